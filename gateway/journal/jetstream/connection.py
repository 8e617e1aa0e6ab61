"""A connection to one server of a NATS cluster at a time, and the patience to outlast its elections.

It reconnects by itself. nats-py would keep what is published meanwhile, and would stay with a server that is alive
but cut off from the others.
"""

import asyncio
import contextlib
import json
import ssl
import time
from collections import deque
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple, TypeVar

import structlog
from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.errors import Error as NatsError
from nats.errors import NoServersError, SecureConnWantedError

from gateway.journal.interface import JournalError

log = structlog.get_logger()

T = TypeVar("T")
Document = dict[str, Any]

TIMEOUT_S = 2.0
_CONNECT_S = 2
_PING_S: Any = 0.3  # a server that hangs must be left well within the lease. nats-py takes more than its int
_RETRY_S = 0.05
_OUTAGE_S = 0.5  # a shorter one is not worth a word
_MOVE_ON_S = 4
_HEADER_BYTES = 512  # they count towards the largest message
_LARGEST_BYTES = 2**20  # even where more is allowed, so that the lease never waits long behind one
_PASSING_STATUSES = (408, 429, 503)
_PASSING_ERRORS = (10005, 10009, 10059, 10118)  # no peers, no leader, no stream yet, offline
_IN_FLIGHT = 10164


@dataclass(frozen=True)
class Cluster:
    servers: list[str]
    stream: str
    replicas: int
    tls: ssl.SSLContext | None = None
    credentials: dict[str, Any] = field(default_factory=dict, repr=False)


class UnavailableError(Exception):
    """Worth trying again. A write may have been stored all the same."""


class NoRespondersError(UnavailableError):
    """Nobody who is connected listens on that subject."""


class _Request(NamedTuple):
    answered: asyncio.Future[list[Msg]]
    replies: list[Msg]
    is_last: Callable[[Msg], bool] | None


class Connection:
    """With no `patience_s`, it waits for JetStream for ever."""

    def __init__(self, cluster: Cluster, patience_s: float | None = None) -> None:
        self.cluster = cluster
        self.trouble = ""  # why JetStream is out of reach, while it is
        self._patience_s = patience_s
        self._client: Client | None = None
        self._server = -1
        self._connected_at = 0.0
        self._should_move = False
        self._connecting = asyncio.Lock()
        self._closing: set[asyncio.Task[None]] = set()
        self._inbox = ""
        self._numbers = count()
        self._requests: dict[str, _Request] = {}
        self._answering = ""
        self._stuck = 0

    async def largest_payload(self) -> int:
        return min((await self._connected()).max_payload, _LARGEST_BYTES) - _HEADER_BYTES

    async def answer_on(self, subject: str) -> None:
        """For as long as this process runs and is connected."""
        self._answering = subject
        if self._client is not None and self._client.is_connected:
            await self._client.subscribe(subject, cb=_answer)

    async def request(
        self, subject: str, payload: bytes = b"", headers: dict[str, str] | None = None, timeout_s: float = TIMEOUT_S,
        is_last: Callable[[Msg], bool] | None = None,
    ) -> list[Msg]:  # fmt: skip
        """One reply, or all up to the one that `is_last`."""
        client = self._client
        if client is None or self._should_move or not client.is_connected:
            client = await self._connected()
        loop, inbox = asyncio.get_running_loop(), f"{self._inbox}.{next(self._numbers)}"
        request = self._requests[inbox] = _Request(loop.create_future(), [], is_last)
        deadline = loop.call_later(timeout_s, _time_out, request, timeout_s)
        try:
            await client.publish(subject, payload, inbox, headers)
            return await request.answered
        except NatsError as error:
            raise UnavailableError(_in_words(error)) from None
        finally:
            deadline.cancel()
            del self._requests[inbox]

    async def call(
        self, subject: str, payload: bytes = b"", headers: dict[str, str] | None = None, timeout_s: float = TIMEOUT_S,
        allowed: tuple[int, ...] = (),
    ) -> Document | None:  # fmt: skip
        """JetStream's answer; None if it is one of the `allowed` errors."""
        (reply,) = await self.request(subject, payload, headers, timeout_s)
        try:
            answer: Document = json.loads(reply.data)
            error = answer.get("error")
        except (ValueError, AttributeError):
            raise UnavailableError(f"something other than JetStream answers on {subject}") from None
        if error is None:
            return answer
        if error.get("err_code") in allowed:
            return None
        if error.get("err_code") == _IN_FLIGHT:  # the server's own words would suggest a conflict
            raise UnavailableError("an earlier write is not stored yet: JetStream may have no quorum")
        if error.get("code") in _PASSING_STATUSES or error.get("err_code") in _PASSING_ERRORS:
            raise UnavailableError(error.get("description"))
        raise JournalError(f"JetStream refuses {subject}: {error.get('description')}")

    async def persist(self, attempt: Callable[[], Awaitable[T]]) -> T:
        """Try until JetStream answers, and say meanwhile that it does not."""
        failed_at, is_stuck = 0.0, False
        try:
            while True:
                try:
                    result = await attempt()
                except UnavailableError as error:
                    failed_at = failed_at or time.monotonic()
                    if not is_stuck and time.monotonic() - failed_at >= _OUTAGE_S:
                        is_stuck = True
                        self._stuck += 1
                    self._note_failure(str(error), failed_at, is_stuck)
                    await asyncio.sleep(_RETRY_S * (2 if is_stuck else 1))
                else:
                    if self.trouble and self._stuck == is_stuck:
                        self.trouble = ""
                        log.info("journal_available", stream=self.cluster.stream)
                    return result
        finally:
            self._stuck -= is_stuck

    async def close(self) -> None:
        self._let_go()
        if self._closing:
            await asyncio.wait(self._closing)

    def _note_failure(self, reason: str, failed_at: float, is_stuck: bool) -> None:
        now = time.monotonic()
        if self._patience_s is not None and (self._client is None or now - failed_at >= self._patience_s):
            raise JournalError(f"cannot reach the stream {self.cluster.stream}: {reason}") from None
        if is_stuck and self._patience_s is None:
            if not self.trouble:
                log.warning("journal_unavailable", stream=self.cluster.stream, reason=reason)
            self.trouble = reason
        if now - max(failed_at, self._connected_at) >= _MOVE_ON_S:
            self._should_move = True

    async def _connected(self) -> Client:
        """A new connection is made before the old one ends, or a standby would take this process for dead."""
        async with self._connecting:
            if self._client is not None and self._client.is_connected and not self._should_move:
                return self._client
            self._should_move = False
            servers, problems, is_refused = self.cluster.servers, [], False
            for _ in servers:
                self._server = (self._server + 1) % len(servers)
                try:
                    return await self._open(servers[self._server])
                except (OSError, NatsError) as error:
                    problems.append(f"{servers[self._server]}: {_in_words(error)}")
                    is_refused = is_refused or _is_refusal(error)
            if is_refused and not self._connected_at:
                raise JournalError(f"cannot connect to NATS: {'; '.join(problems)}")
            raise UnavailableError("; ".join(problems))

    async def _open(self, server: str) -> Client:
        client = Client()
        causes: deque[Exception] = deque(maxlen=1)

        async def on_error(error: Exception) -> None:
            causes.append(error)
            if "permissions violation" in str(error):
                self._fail_all(JournalError, f"NATS refuses this user: {_in_words(error)}")

        async def on_closed() -> None:
            if client is self._client:
                self._fail_all(UnavailableError, f"the connection to {server} has ended")

        try:
            await client.connect(
                server, name=f"parkett {self.cluster.stream}", error_cb=on_error, closed_cb=on_closed,
                allow_reconnect=False, max_reconnect_attempts=1, reconnect_time_wait=0, connect_timeout=_CONNECT_S,
                ping_interval=_PING_S, max_outstanding_pings=3, pending_size=0, tls=self.cluster.tls,
                **self.cluster.credentials,
            )  # fmt: skip
            inbox = client.new_inbox()
            await client.subscribe(f"{inbox}.*", cb=self._on_reply)
            if self._answering:
                await client.subscribe(self._answering, cb=_answer)
        except BaseException as error:
            self._close_soon(client)
            if isinstance(error, NoServersError) and causes:
                raise causes[-1] from None
            raise
        self._let_go()
        self._client, self._inbox, self._connected_at = client, inbox, time.monotonic()
        return client

    def _let_go(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            self._fail_all(UnavailableError, "the connection has moved to another server")
            self._close_soon(client)

    def _close_soon(self, client: Client) -> None:
        task = asyncio.create_task(_close(client))
        self._closing.add(task)
        task.add_done_callback(self._closing.discard)

    async def _on_reply(self, reply: Msg) -> None:
        request = self._requests.get(reply.subject)
        if request is None or request.answered.done():
            return
        if status_of(reply) == "503":
            request.answered.set_exception(NoRespondersError("no server leads it: JetStream has no quorum, or is off"))
            return
        request.replies.append(reply)
        if request.is_last is None or request.is_last(reply):
            request.answered.set_result(request.replies)

    def _fail_all(self, kind: type[Exception], reason: str) -> None:
        for request in self._requests.values():
            if not request.answered.done():
                request.answered.set_exception(kind(reason))


def status_of(reply: Msg) -> str:
    return reply.headers.get("Status", "") if reply.headers else ""


def _time_out(request: _Request, timeout_s: float) -> None:
    if not request.answered.done():
        request.answered.set_exception(UnavailableError(f"no answer in {timeout_s:g} s: JetStream may have no quorum"))


async def _answer(question: Msg) -> None:
    with contextlib.suppress(NatsError):
        await question.respond(b"")


async def _close(client: Client) -> None:
    with contextlib.suppress(OSError, NatsError, RuntimeError):
        async with asyncio.timeout(1):
            await client.close()


def _is_refusal(error: Exception) -> bool:
    """The settings are at fault, so waiting would not help."""
    return isinstance(error, (ssl.SSLError, SecureConnWantedError)) or "authorization" in str(error).lower()


def _in_words(error: Exception) -> str:
    if isinstance(error, SecureConnWantedError):
        return "it does not offer TLS"
    if isinstance(error, ConnectionRefusedError):
        return "connection refused"
    words = getattr(error, "verify_message", "") or getattr(error, "strerror", "") or str(error) or "no answer"
    return words.removeprefix("nats: ").strip("'")
