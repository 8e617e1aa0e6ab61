"""The venue's turns: timers, requests, the operator. Each is sealed, and handed on to be committed."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, Final, Protocol, TypeVar

from msgspec.structs import replace

from gateway.errors import ParkettError
from gateway.fix.session import Now
from gateway.journal.interface import Journal
from gateway.journal.records import Commit, Stopped, encode_commit
from gateway.venue.batch import WORK_PER_TURN, Batch
from gateway.venue.commits import Commits
from gateway.venue.delays import Delays
from gateway.venue.inbox import Inbox
from gateway.venue.link import Link
from gateway.venue.meters import Meters
from gateway.venue.pace import CROWD
from gateway.venue.switchboard import Switchboard

T = TypeVar("T")
_Action = tuple[Callable[[Batch], Awaitable[Any]], asyncio.Future[Any]]

_ENCODE: Final = encode_commit
_TICK_S: Final = 0.1
_SESSION_TIMERS_US: Final = 50_000  # under a tick, so every tick runs them, but not every busy turn


class StoppingError(ParkettError):
    def __init__(self) -> None:
        super().__init__("the venue is stopping")


class Core(Protocol):
    """What the pipeline drives, apart from the sessions."""

    def begin_quietly(self, batch: Batch) -> bool:
        """Begin a turn in which nothing is due. False if something is, and `begin_turn` must run."""

    async def begin_turn(self, batch: Batch) -> None: ...

    def settle_at_once(self, batch: Batch, must: bool) -> bool:
        """False if something is left for `settle`."""

    def settle(self, batch: Batch) -> Awaitable[None]: ...

    def commit_of(self, batch: Batch) -> Commit: ...

    def end_turn(self, batch: Batch, stored_bytes: int) -> None:
        """The state is now what the journal will give, once this turn is committed."""

    def seconds_to_timer(self, now: Now) -> float: ...


class _Lone:
    """A link that had the last turn to itself, and its replies at once. Its next turn need not wait for others."""

    def __init__(self, link: Link, core: Core, switchboard: Switchboard) -> None:
        self.link = link
        self.core = core
        self.switchboard = switchboard


class Pipeline:
    def __init__(self, journal: Journal, real_time: Callable[[], Now], max_unsent_bytes: int) -> None:
        self.next_commit = 1
        self.meters = Meters()
        self._inbox = Inbox()
        self.commits = Commits(journal, real_time, self._inbox, self.meters)
        self.on_ended: Callable[[], None] | None = None  # after the last commit of a clean stop
        self._real_time = real_time
        self._max_unsent_bytes = max_unsent_bytes
        self._wake = self._inbox.wake
        self._deferred: list[Callable[[Batch], None]] = []
        self._actions: list[_Action] = []
        self._awaited: set[asyncio.Future[Any]] = set()
        self._lone: _Lone | None = None
        self._failure: Exception | None = None
        self._stopping = False
        self._last_tick_us = 0
        self.delays = Delays(self.commits.deliver, real_time)

    def new_link(self) -> Link:
        return Link(self._notice, self._fail, self._max_unsent_bytes)

    def defer(self, action: Callable[[Batch], None]) -> None:
        self._deferred.append(action)
        self._wake.ring()

    async def perform(self, action: Callable[[Batch], Awaitable[T]]) -> T:
        """Run an action in the next turn, after that turn's requests. Returns once its effects are journalled."""
        if self._stopping:
            raise StoppingError
        future: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._actions.append((action, future))
        self._awaited.add(future)
        future.add_done_callback(self._awaited.discard)
        self._wake.ring()
        return await future

    def stop(self) -> None:
        """Take one last turn, which logs every session out."""
        self._stopping = True
        self._wake.ring()

    def is_stopping(self) -> bool:
        return self._stopping

    async def run(self, core: Core, switchboard: Switchboard) -> None:
        try:
            async with asyncio.TaskGroup() as group:
                group.create_task(self.commits.run())
                ticker = group.create_task(self._tick(core))
                await self._take_turns(core, switchboard)
                ticker.cancel()
                self.commits.end()
            if self.on_ended is not None:
                self.on_ended()
        finally:
            self._stopping = True
            for future in list(self._awaited):
                _resolve(future, None, StoppingError())

    def _notice(self, link: Link) -> None:
        self._inbox.add(link)
        lone, self._lone = self._lone, None
        if lone is not None and lone.link is link and link.is_receiving and self._wake.is_awaited():
            try:
                self._take_turn_at_once(lone)
            except Exception as error:
                self._fail(error)
        else:
            self._inbox.ask_for_turn(link, self.commits.is_syncing())

    def _fail(self, error: Exception) -> None:
        self._failure = error
        self._wake.ring()

    async def _tick(self, core: Core) -> None:
        while True:
            await asyncio.sleep(max(0.001, min(_TICK_S, core.seconds_to_timer(self._real_time()))))
            self._wake.ring()

    async def _take_turns(self, core: Core, switchboard: Switchboard) -> None:
        is_first, is_last = True, False
        while not is_last:
            await self._wake.wait()
            if self._failure is not None:
                raise self._failure
            is_last = self._stopping
            batch = Batch(self.next_commit, self._real_time())
            if not core.begin_quietly(batch):
                await core.begin_turn(batch)
            # Taken before the reading, so that an action follows whatever arrived before it.
            actions, self._actions = self._actions, []
            links = self._inbox.links
            self._read(batch, switchboard, is_last or bool(actions))
            if not core.settle_at_once(batch, self.commits.pace.is_a_stream):
                await core.settle(batch)
            if actions or is_last or batch.now.steady_us - self._last_tick_us >= _SESSION_TIMERS_US:
                await self._attend(batch, core, switchboard, actions, is_last)
            is_stored = self._end_turn(batch, core, is_first, is_last)
            self._lone = _Lone(links[0], core, switchboard) if is_stored and len(links) == 1 else None
            is_first = False
            if self.commits.holds_up(batch):
                await self.commits.wait(batch)
            if self._inbox.links:
                self._wake.ring()

    def _take_turn_at_once(self, lone: _Lone) -> None:
        """This saves waking the task, which is about 7% of a round trip."""
        batch = Batch(self.next_commit, self._real_time())
        if lone.core.begin_quietly(batch):
            self._read(batch, lone.switchboard, False)
            lone.core.settle_at_once(batch, True)
            self._lone = lone if self._end_turn(batch, lone.core, False, False) else None
        if self._inbox.links:
            self._wake.ring()

    def _read(self, batch: Batch, switchboard: Switchboard, reads_all: bool) -> None:
        if self.delays.is_busy:
            self.delays.note_losses()
        if self._deferred:
            deferred, self._deferred = self._deferred, []
            for note in deferred:
                note(batch)
        links, self._inbox.links = self._inbox.links, []
        unfinished: list[Link] = []
        count = len(links) - CROWD if len(links) > CROWD and not self.commits.is_syncing() else len(links)
        for at, link in enumerate(links):
            if (batch.work >= WORK_PER_TURN or at >= count) and not reads_all:
                self._inbox.links.append(link)  # ahead of those that have had their share
            else:
                link.is_noticed = False
                if not switchboard.read(batch, link):
                    unfinished.append(link)
        for link in unfinished:
            self._notice(link)

    async def _attend(
        self, batch: Batch, core: Core, switchboard: Switchboard, actions: list[_Action], is_last: bool
    ) -> None:
        """To the operator, and to the sessions' timers."""
        for action, future in actions:
            try:
                batch.after_commit.append(partial(_resolve, future, await action(batch), None))
            except ParkettError as error:
                batch.after_commit.append(partial(_resolve, future, None, error))
        if is_last:
            switchboard.log_everyone_out(batch, "shutdown: the venue is stopping")
        elif batch.now.steady_us - self._last_tick_us >= _SESSION_TIMERS_US:
            self._last_tick_us = batch.now.steady_us
            switchboard.tick(batch)
        await core.settle(batch)

    def _end_turn(self, batch: Batch, core: Core, is_first: bool, is_last: bool) -> bool:
        """True if the turn is already committed."""
        batch.seal()
        if self.delays.is_busy:
            self.delays.hold(batch)
        if is_last:
            batch.entries.append(Stopped())
        is_stored = False
        # The first turn is stored even if empty, or a crash would pass for the clean stop before it.
        if batch.entries or is_first:
            records = batch.records = _encode(batch, core.commit_of(batch))
            is_stored = self.commits.store_at_once(batch)
            batch.entries.clear()  # now, while they are still in the processor's cache
            self.next_commit += len(records)
        stored_bytes = 0
        for record in batch.records:
            stored_bytes += len(record)
        core.end_turn(batch, stored_bytes)
        self.commits.add(batch, is_stored)
        return is_stored


def _encode(batch: Batch, commit: Commit) -> list[bytes]:
    if not batch.full_records:
        return [_ENCODE(commit)]
    return [*[_ENCODE(replace(commit, entries=entries)) for entries in batch.full_records], _ENCODE(commit)]


def _resolve(future: asyncio.Future[T], result: T, error: Exception | None) -> None:
    if future.done():  # the caller has gone
        return
    if error is None:
        future.set_result(result)
    else:
        future.set_exception(error)
