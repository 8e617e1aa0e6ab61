"""Commits the turns, and only then lets their replies go. Turns that end during one sync share the next."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Final

from gateway.fix.session import Now
from gateway.journal.interface import Journal
from gateway.venue.batch import Batch, Write
from gateway.venue.bell import Bell
from gateway.venue.clock import steady_us
from gateway.venue.inbox import Inbox
from gateway.venue.link import Link
from gateway.venue.meters import Meters
from gateway.venue.pace import CROWD, Pace, rest
from gateway.venue.resend import Stream

_MAX_WAITING_BATCHES: Final = 16
_TRICKLE_WORK: Final = 32


class Commits:
    def __init__(self, journal: Journal, real_time: Callable[[], Now], inbox: Inbox, meters: Meters) -> None:
        self.confirm: Callable[[], Awaitable[None]] | None = None  # waits until this process may still answer
        self.pace = Pace()
        self._journal = journal
        self._real_time = real_time
        self._inbox = inbox
        self._meters = meters
        self._sealed: list[Batch] = []
        self._committing: list[Batch] = []
        self._has_sealed = Bell()
        self._has_room = Bell()
        self._is_over = False

    def is_syncing(self) -> bool:
        return bool(self._committing)

    def unreleased(self) -> list[Batch]:
        return self._committing + self._sealed

    def store_at_once(self, batch: Batch) -> bool:
        """And answer it. False if it must be added instead."""
        if self._sealed or self._committing:
            return False
        began_us = steady_us()
        if not self._journal.append_at_once(batch.first_number, batch.records):
            return False
        stored_us = steady_us()
        self._write(batch.writes)
        self._meters.commits.add(stored_us - began_us, 1)
        self._meters.count(batch, self._real_time().steady_us)
        return True

    def add(self, batch: Batch, is_stored: bool) -> None:
        """Every turn, as it ends."""
        if is_stored:
            batch.committed()
        elif batch.records or batch.writes or batch.after_commit:
            self._sealed.append(batch)
        inbox = self._inbox
        if self._sealed:
            self.pace.note_turn(batch.work)
        if self._sealed or inbox.has_trickle:
            inbox.has_trickle = inbox.has_trickle and bool(self._committing and inbox.links)
            self._has_sealed.ring()

    def holds_up(self, batch: Batch) -> bool:
        """Whether the turn after this one must `wait`."""
        return len(self._sealed) >= _MAX_WAITING_BATCHES or self._rests_after(batch)

    async def wait(self, batch: Batch) -> None:
        while len(self._sealed) >= _MAX_WAITING_BATCHES:
            await self._has_room.wait()
        if self._rests_after(batch):
            await self._commit(is_alone=True)
            rest()

    def end(self) -> None:
        """The last turn has been added."""
        self._is_over = True
        self._has_sealed.ring()

    async def run(self) -> None:
        while self._sealed or not self._is_over:
            if not self._sealed or self._awaits_more():
                await self._has_sealed.wait()
            elif await self._commit(is_alone=False) > 2 * CROWD:
                await asyncio.sleep(0)
                await asyncio.sleep(0)  # twice, so that the loop has read what the replies bring back

    def deliver(self, link: Link, output: bytes | Stream | None, seq: int) -> None:
        if isinstance(output, bytes):
            link.write(output, seq)
        elif output is None:
            link.close()
        else:
            link.write(output.chunks(self._journal, self._real_time), seq)

    def _rests_after(self, batch: Batch) -> bool:
        return bool(self._sealed) and not self._committing and self.pace.rests_after(batch.work, len(self._inbox.links))

    def _awaits_more(self) -> bool:
        """One small turn waits for what came during the last sync, which would otherwise wait through two more."""
        inbox = self._inbox
        awaits_trickle = inbox.has_trickle and len(self._sealed) == 1 and self._sealed[0].work < _TRICKLE_WORK
        return (awaits_trickle or self.pace.awaits_crowd(len(inbox.links))) and not self._is_over

    async def _commit(self, is_alone: bool) -> int:
        """Returns the number of writes. `is_alone` if no turn is taken meanwhile."""
        batches, self._sealed = self._sealed, []
        self._has_room.ring()
        self.pace.note_commit()
        records = [record for batch in batches for record in batch.records]
        self._committing = batches
        if records:
            began_us = self._real_time().steady_us
            await self._journal.append(batches[0].first_number, records, is_alone)
            self.pace.sync_us = self._real_time().steady_us - began_us
            self._meters.commits.add(self.pace.sync_us, 1)
        if is_alone:
            await asyncio.sleep(0)  # to learn whether more has come, before the replies can cause any
        if self.confirm is not None:
            await self.confirm()
        return self._answer(batches)

    def _answer(self, batches: list[Batch]) -> int:
        writes = [write for batch in batches for write in batch.writes]
        self._write(writes)
        released_us = self._real_time().steady_us
        work = 0
        for batch in batches:
            self._meters.count(batch, released_us)
            batch.committed()
            work += batch.work
        self._committing = []
        inbox = self._inbox
        self.pace.note_sync(work, bool(inbox.links or self._sealed))
        if inbox.links or inbox.has_trickle:
            inbox.wake.ring()
        return len(writes)

    def _write(self, writes: list[Write]) -> None:
        for link, output, seq in writes:
            if isinstance(output, bytes) and len(writes) > 1:
                link.gather(output, seq)
            else:
                link.flush()
                self.deliver(link, output, seq)
        for write in writes:
            write[0].flush()
