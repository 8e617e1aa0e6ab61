"""Which process is the primary: the one named by a key that only a compare-and-set can change.

The lease decides when to take over; the fence in the stream of commits is what makes that safe. No two clocks are
compared. A standby counts, on its own, the time in which it could read the key, saw no renewal, and had no answer from
the holder. NATS knows at once that a process has died, so that wait is short; a silent one may only be busy.
"""

import asyncio
import contextlib
import secrets
import socket
import time
from collections.abc import Callable
from functools import partial

import msgspec

from gateway.journal.jetstream.commits import FencedError
from gateway.journal.jetstream.connection import Connection, NoRespondersError, UnavailableError
from gateway.journal.jetstream.streams import Stream

_RENEW_S = 0.1
_LOOK_S = 0.05
_GONE_S = 0.5  # the lapse, once NATS has no connection from the holder
_SURE_S = 0.45  # after a renewal is sent, nobody else can have the lease for so long
_ANSWER_S = 0.2
_WRITE_S = 1
_RELEASE_S = 2


class Tenure(msgspec.Struct):
    holder: str = ""  # empty once it is given up
    host: str = ""
    commit: int = 0  # the stream has at least so many


class Lease:
    """`reached` gives the last commit that this process knows to be stored."""

    def __init__(self, connection: Connection, lease_s: float, reached: Callable[[], int]) -> None:
        bucket = f"{connection.cluster.stream}-lease"
        self.previous = Tenure()  # as last read
        self.is_released = False
        self._connection = connection
        self._stream = Stream(connection, f"KV_{bucket}")
        self._subjects, self._key = [f"$KV.{bucket}.>"], f"$KV.{bucket}.primary"
        self._lease_s = lease_s
        self._reached = reached
        self._id, self._host = secrets.token_hex(8), socket.gethostname()
        self._revision = 0
        self._is_mine = False
        self._renewed_at = -float("inf")  # when the last one that succeeded was sent
        self._renewal = asyncio.Event()
        self._seen_at: float | None = None
        self._silent_s = self._gone_s = 0.0

    async def ensure(self) -> None:
        settings = {"max_msgs_per_subject": 1, "allow_rollup_hdrs": True, "deny_delete": True}
        await self._connection.persist(partial(self._stream.ensure, {"subjects": self._subjects} | settings))

    async def witnessed(self) -> int:
        """The last commit that a primary has said to be stored. Not for the process that has the lease."""
        if await self._connection.persist(self._stream.info) is not None:
            await self._connection.persist(self._read)
        return self.previous.commit

    async def acquire(self, on_waiting: Callable[[], None]) -> None:
        """`on_waiting` is called whenever another process may still have it."""
        await self._connection.answer_on(self._subject_of(self._id))
        while not await self._connection.persist(partial(self._contend, on_waiting)):  # noqa: ASYNC110
            await asyncio.sleep(_LOOK_S)
        self._is_mine = True

    async def keep(self) -> None:
        """Until cancelled. Raises FencedError once another process has had it."""
        while True:
            await asyncio.sleep(self._renewed_at + _RENEW_S - time.monotonic())
            await self._connection.persist(partial(self._renew, self._id))

    async def held(self) -> None:
        """Returns once this process is sure to have had it at some moment since the call, and not long ago."""
        asked_at = now = time.monotonic()
        while now - self._renewed_at >= (self._lease_s * 0.9 if self._renewed_at >= asked_at else _SURE_S):
            await self._renewal.wait()
            now = time.monotonic()

    async def release(self) -> None:
        """After `keep` has ended. If this fails, the lease lapses instead."""
        if self._is_mine:
            self._is_mine, self.is_released = False, True
            with contextlib.suppress(TimeoutError, FencedError):
                async with asyncio.timeout(_RELEASE_S):
                    await self._connection.persist(partial(self._renew, ""))

    def _subject_of(self, holder: str) -> str:
        return f"parkett.{self._connection.cluster.stream}.alive.{holder}"

    async def _contend(self, on_waiting: Callable[[], None]) -> bool:
        revision, seen_at, self._seen_at = self._revision, self._seen_at, None  # a failure starts the count again
        await self._read()
        if self.previous.holder not in ("", self._id):
            is_gone, is_silent = await self._ask_holder()
            now = self._seen_at = time.monotonic()
            if seen_at is None or revision != self._revision or not is_silent:
                self._silent_s = self._gone_s = 0
            else:
                watched_s = min(now - seen_at, _ANSWER_S + 2 * _LOOK_S)  # this process may have been paused itself
                self._silent_s += watched_s
                self._gone_s = self._gone_s + watched_s if is_gone else 0
            if not is_gone:
                on_waiting()
            if self._gone_s < _GONE_S and self._silent_s < self._lease_s:
                return False
        return await self._write(self._id)

    async def _ask_holder(self) -> tuple[bool, bool]:
        """Whether its connection is gone, and whether it is silent."""
        try:
            await self._connection.request(self._subject_of(self.previous.holder), timeout_s=_ANSWER_S)
        except UnavailableError as error:
            return isinstance(error, NoRespondersError), True
        return False, False

    async def _renew(self, holder: str) -> None:
        while not await self._write(holder):
            mine = self._revision
            await self._read()
            if self._revision < mine and self._revision:
                self._revision = mine
                raise UnavailableError("a server that is behind has answered for the lease")
            if self.previous.holder != self._id and self._revision:  # or a renewal that timed out was stored
                self._is_mine = False
                taker = self.previous.host or "another host"
                raise FencedError(f"this process has lost its lease: a standby on {taker} has taken over")
            if self._revision == mine:
                raise UnavailableError("an earlier renewal of the lease is still in flight")

    async def _read(self) -> None:
        message = await self._stream.get(last_by_subj=self._key)
        self._revision = 0 if message is None else message.sequence
        try:
            self.previous = msgspec.json.decode(b"" if message is None else message.data, type=Tenure)
        except msgspec.DecodeError:  # there is none, or someone has deleted it
            self.previous = Tenure()

    async def _write(self, holder: str) -> bool:
        sent_at, tenure = time.monotonic(), Tenure(holder, self._host, max(self._reached(), self.previous.commit))
        headers = {"Nats-Expected-Last-Subject-Sequence": str(self._revision)}
        revision = await self._stream.publish(self._key, msgspec.json.encode(tenure), headers, _WRITE_S)
        if revision is not None:
            self._revision = revision
            if holder:
                self._renewed_at = sent_at
                self._renewal.set()
                self._renewal.clear()
        return revision is not None
