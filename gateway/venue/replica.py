"""A venue whose journal is on JetStream: a standby until it has the lease, and then the primary until it loses it."""

import asyncio
import time
from collections.abc import Callable

import structlog

from gateway.fix.session import Now
from gateway.journal.interface import JournalError
from gateway.journal.jetstream.frames import Assembler
from gateway.journal.jetstream.journal import JetStreamJournal
from gateway.venue.recovery import Recovery
from gateway.venue.venue import Venue

log = structlog.get_logger()

_FOLLOW_S = 0.025
_WATCH_S = 0.25
_STOP_S = 3


class Replica:
    def __init__(self, venue: Venue, journal: JetStreamJournal, real_time: Callable[[], Now]) -> None:
        self.has_taken_over = False
        self.is_primary = False  # and open for business
        self.has_ended = False
        self.journal = journal
        self._venue = venue
        self._real_time = real_time
        self._recovery = Recovery(venue)
        self._has_waited = False
        self._tasks: list[asyncio.Task[None]] = []
        self._handover: asyncio.Task[None] | None = None

    async def take_over(self, group: asyncio.TaskGroup, on_standby: Callable[[], None]) -> int:
        """Follow the journal until this process has the lease, and has fenced. Returns the last commit's number."""
        journal, commits, recovery = self.journal, self.journal.commits, self._recovery
        await journal.open()
        await recovery.load(journal)
        recovery.check()  # now, while a mistake in the configuration costs nothing
        journal.leave_marker()
        cursor = await commits.cursor_at(recovery.number + 1)

        def on_waiting() -> None:
            if not self._has_waited:
                self._has_waited = True
                log.info("standby", stream=commits.name, commits=recovery.number, primary=journal.lease.previous.host)
                on_standby()

        following = group.create_task(self._follow(cursor))
        await journal.lease.acquire(on_waiting)
        began, previous = time.monotonic(), journal.lease.previous
        following.cancel()
        self._tasks = [group.create_task(journal.lease.keep()), group.create_task(self._watch_the_stop())]
        await journal.fence()
        while cursor.reached < commits.reached:
            await self._advance(cursor)
        recovery.finish(self._real_time)
        self._venue.pipeline.commits.confirm = journal.lease.held
        self.has_taken_over = True
        if self._has_waited or previous.holder:
            reason = "its lease has lapsed" if previous.holder else "it has given up its lease"
            took_ms = round((time.monotonic() - began) * 1000)
            log.warning("took_over", previous=previous.host, reason=reason, commits=recovery.number, took_ms=took_ms)
        return recovery.number

    def hand_over(self) -> None:
        """Nothing more will be committed, so a standby need not wait for the lease to lapse."""
        self.has_ended = True
        if self._handover is None:
            for keeping in self._tasks[:1]:
                keeping.cancel()
            self._handover = asyncio.create_task(self.journal.lease.release())

    def stop(self) -> None:
        for task in self._tasks:
            task.cancel()

    async def close(self) -> None:
        self.hand_over()
        await asyncio.gather(*filter(None, [self._handover]), return_exceptions=True)
        await self.journal.connection.close()

    async def _follow(self, cursor: Assembler) -> None:
        is_marked = cursor.sequence > 0
        while True:
            await self._advance(cursor)
            if not is_marked and cursor.sequence:
                is_marked = True
                self.journal.leave_marker()
            await asyncio.sleep(0 if self.journal.commits.is_behind else _FOLLOW_S)

    async def _advance(self, cursor: Assembler) -> None:
        before = cursor.reached
        records = await self.journal.commits.advance(cursor)
        for record in records[max(self._recovery.number - before, 0) :]:
            self._recovery.apply(record)

    async def _watch_the_stop(self) -> None:
        """A stop must not wait for ever for its last commit."""
        waited_s = 0.0
        while waited_s < _STOP_S:
            await asyncio.sleep(_WATCH_S)
            if self._venue.pipeline.is_stopping() and (trouble := self.journal.connection.trouble):
                waited_s += _WATCH_S
        raise JournalError(f"stopped without JetStream, so the next start counts as one after a crash: {trouble}")
