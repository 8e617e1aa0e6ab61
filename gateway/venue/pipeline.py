"""The venue's two loops. One takes turns: timers, requests, the operator. The other commits them and only then
lets their replies go. Turns that finish during one sync share the next: that is the group commit.
"""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, Final, Protocol, TypeVar

from msgspec.structs import replace

from gateway.errors import ParkettError
from gateway.fix.session import Now
from gateway.journal.interface import Journal
from gateway.journal.records import Commit, Stopped, encode_commit
from gateway.venue.batch import WORK_PER_TURN, Batch, Write
from gateway.venue.bell import Bell
from gateway.venue.clock import steady_us
from gateway.venue.delays import Delays
from gateway.venue.link import Link
from gateway.venue.meters import Meters
from gateway.venue.pace import CROWD, Pace
from gateway.venue.resend import Stream
from gateway.venue.switchboard import Switchboard

T = TypeVar("T")
_Action = tuple[Callable[[Batch], Awaitable[Any]], asyncio.Future[Any]]

_ENCODE: Final = encode_commit
_MAX_WAITING_BATCHES: Final = 16
_TRICKLE_BYTES: Final = 4096
_TRICKLE_LINKS: Final = 16
_TRICKLE_WORK: Final = 32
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
        self.confirm: Callable[[], Awaitable[None]] | None = None  # waits until this process may still answer
        self.on_ended: Callable[[], None] | None = None  # after the last commit of a clean stop
        self._journal = journal
        self._real_time = real_time
        self._max_unsent_bytes = max_unsent_bytes
        self._wake = Bell()
        self._noticed: list[Link] = []
        self._deferred: list[Callable[[Batch], None]] = []
        self._actions: list[_Action] = []
        self._awaited: set[asyncio.Future[Any]] = set()
        self._sealed: list[Batch] = []
        self._has_sealed = Bell()
        self._has_room = Bell()
        self._committing: list[Batch] = []
        self._has_trickle = False
        self._pace = Pace()
        self._lone: _Lone | None = None
        self._is_over = False
        self._failure: Exception | None = None
        self._stopping = False
        self._last_tick_us = 0
        self.delays = Delays(self._deliver, real_time)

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

    def unreleased(self) -> list[Batch]:
        return self._committing + self._sealed

    def stop(self) -> None:
        """Take one last turn, which logs every session out."""
        self._stopping = True
        self._wake.ring()

    def is_stopping(self) -> bool:
        return self._stopping

    async def run(self, core: Core, switchboard: Switchboard) -> None:
        try:
            async with asyncio.TaskGroup() as group:
                group.create_task(self._commit())
                ticker = group.create_task(self._tick(core))
                await self._take_turns(core, switchboard)
                ticker.cancel()
                self._is_over = True
                self._has_sealed.ring()
            if self.on_ended is not None:
                self.on_ended()
        finally:
            self._stopping = True
            for future in list(self._awaited):
                _resolve(future, None, StoppingError())

    def _notice(self, link: Link) -> None:
        if not link.is_noticed:
            link.is_noticed = True
            self._noticed.append(link)
        lone, self._lone = self._lone, None
        if lone is not None and lone.link is link and link.is_receiving and self._wake.is_awaited():
            try:
                self._take_turn_at_once(lone)
            except Exception as error:
                self._fail(error)
            return
        # While a commit syncs no reply can leave, so a trickle waits for it, and shares one turn.
        if not self._committing or len(self._noticed) >= _TRICKLE_LINKS or link.unread_bytes() >= _TRICKLE_BYTES:
            self._wake.ring()
        else:
            self._has_trickle = True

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
            links = self._noticed
            self._read(batch, switchboard, is_last or bool(actions))
            if not core.settle_at_once(batch, False):
                await core.settle(batch)
            if actions or is_last or batch.now.steady_us - self._last_tick_us >= _SESSION_TIMERS_US:
                await self._attend(batch, core, switchboard, actions, is_last)
            is_stored = self._end_turn(batch, core, is_first, is_last)
            self._lone = _Lone(links[0], core, switchboard) if is_stored and len(links) == 1 else None
            is_first = False
            while len(self._sealed) >= _MAX_WAITING_BATCHES:
                await self._has_room.wait()
            if self._noticed:
                self._wake.ring()

    def _take_turn_at_once(self, lone: _Lone) -> None:
        """This saves waking the task, which is about 7% of a round trip."""
        batch = Batch(self.next_commit, self._real_time())
        if lone.core.begin_quietly(batch):
            self._read(batch, lone.switchboard, False)
            lone.core.settle_at_once(batch, True)
            self._lone = lone if self._end_turn(batch, lone.core, False, False) else None
        if self._noticed:
            self._wake.ring()

    def _read(self, batch: Batch, switchboard: Switchboard, reads_all: bool) -> None:
        if self.delays.is_busy:
            self.delays.note_losses()
        if self._deferred:
            deferred, self._deferred = self._deferred, []
            for note in deferred:
                note(batch)
        links, self._noticed = self._noticed, []
        unfinished: list[Link] = []
        count = len(links) - CROWD if len(links) > CROWD and not self._committing else len(links)
        for at, link in enumerate(links):
            if (batch.work >= WORK_PER_TURN or at >= count) and not reads_all:
                self._noticed.append(link)  # ahead of those that have had their share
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
            is_stored = not self._sealed and not self._committing and self._commit_at_once(batch)
            batch.entries.clear()  # now, while they are still in the processor's cache
            self.next_commit += len(records)
        stored_bytes = 0
        for record in batch.records:
            stored_bytes += len(record)
        core.end_turn(batch, stored_bytes)
        if is_stored:
            batch.committed()
        elif batch.records or batch.writes or batch.after_commit:
            self._sealed.append(batch)
        if self._sealed:
            self._pace.note_turn(batch.work)
        if self._sealed or self._has_trickle:
            self._has_trickle = self._has_trickle and bool(self._committing and self._noticed)
            self._has_sealed.ring()
        return is_stored

    def _commit_at_once(self, batch: Batch) -> bool:
        began_us = steady_us()
        if not self._journal.append_at_once(batch.first_number, batch.records):
            return False
        stored_us = steady_us()
        self._write(batch.writes)
        self.meters.commits.add(stored_us - began_us, 1)
        self.meters.count(batch, self._real_time().steady_us)
        return True

    async def _commit(self) -> None:
        while self._sealed or not self._is_over:
            if not self._sealed or self._awaits_more():
                await self._has_sealed.wait()
                continue
            batches, self._sealed = self._sealed, []
            self._has_room.ring()
            self._pace.note_commit()
            records = [record for batch in batches for record in batch.records]
            self._committing = batches
            if records:
                began_us = steady_us()
                await self._journal.append(batches[0].first_number, records)
                self.meters.commits.add(steady_us() - began_us, 1)
            if self.confirm is not None:
                await self.confirm()
            writes = [write for batch in batches for write in batch.writes]
            self._write(writes)
            released_us = self._real_time().steady_us
            for batch in batches:
                self.meters.count(batch, released_us)
                batch.committed()
            self._committing = []
            if self._pace.is_a_stream(self._has_trickle) and not self._sealed:
                self._pace.rest()
                asyncio.get_running_loop().call_soon(self._wake.ring)  # once the sockets have been read
            elif self._noticed or self._has_trickle:
                self._wake.ring()
            if len(writes) > 2 * CROWD:  # twice, so that the loop has read what these bring back
                await asyncio.sleep(0)
                await asyncio.sleep(0)

    def _awaits_more(self) -> bool:
        """One small turn waits for what came during the last sync, which would otherwise wait through two more."""
        awaits_trickle = self._has_trickle and len(self._sealed) == 1 and self._sealed[0].work < _TRICKLE_WORK
        return (awaits_trickle or self._pace.awaits_crowd(len(self._noticed))) and not self._is_over

    def _write(self, writes: list[Write]) -> None:
        for link, output, seq in writes:
            if isinstance(output, bytes) and len(writes) > 1:
                link.gather(output, seq)
            else:
                link.flush()
                self._deliver(link, output, seq)
        for write in writes:
            write[0].flush()

    def _deliver(self, link: Link, output: bytes | Stream | None, seq: int) -> None:
        if isinstance(output, bytes):
            link.write(output, seq)
        elif output is None:
            link.close()
        else:
            link.write(output.chunks(self._journal, self._real_time), seq)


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
