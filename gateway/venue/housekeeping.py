"""Decides when a snapshot is due, has it taken and stored, and then moves the days that are over to the archive."""

import asyncio
from collections.abc import Callable
from contextlib import closing
from datetime import date
from functools import partial

import structlog

from gateway.journal.interface import Journal, JournalError, SnapshotNotStoredError
from gateway.orders.tickets import Tickets
from gateway.settings.venue import Settings
from gateway.venue.batch import Batch
from gateway.venue.forking import Child, ChildFailedError

log = structlog.get_logger()

_TAKEN_IN_TURN = 2000  # up to so many orders and ClOrdIDs, encoding them takes no longer than a fork
# After a fork, trading pays a page fault for nearly every page of the book. So a deep one has fewer snapshots.
_BYTES_FOR_AN_OPEN_ORDER = 200

EndedDay = tuple[date, int]  # with its last commit


class Housekeeper:
    def __init__(self, journal: Journal, settings: Settings, encode: Callable[[], bytes], tickets: Tickets) -> None:
        self._journal = journal
        self._snapshot_bytes = settings.journal.snapshot_bytes
        self._archives = settings.journal.kind == "sqlite"
        self._folder = settings.journal_dir
        self._tickets = tickets
        self._encode = encode
        self._number = 0  # of the last commit that a snapshot covers, or that one was tried at
        self._size = 0  # that snapshot's
        self._bytes_since = 0
        self._is_busy = False
        self._child: Child | None = None
        self._taken: asyncio.Queue[tuple[int, bytes | Child, EndedDay | None] | None] = asyncio.Queue(2)
        self._to_archive: EndedDay | None = None
        self._has_day = asyncio.Event()

    def resume(self, number: int, size: int, bytes_since: int, ended_day: EndedDay | None) -> None:
        """From the snapshot that recovery has read."""
        self._number, self._size, self._bytes_since = number, size, bytes_since
        self._archive_soon(ended_day)

    def after_turn(self, batch: Batch, stored_bytes: int, ended_day: EndedDay | None) -> None:
        self._bytes_since += stored_bytes
        is_new_day = ended_day is not None and self._number <= ended_day[1]
        if self._is_busy or not (is_new_day or self._is_due()):
            return
        self._number, self._bytes_since = batch.number, 0
        taken: bytes | Child
        if self._tickets.size() <= _TAKEN_IN_TURN:
            taken = self._encode()
        else:
            try:
                taken = self._child = Child(self._encode, self._folder)
            except (ChildFailedError, OSError) as error:
                log.warning("snapshot_failed", commit=batch.number, reason=str(error))
                return
        self._is_busy = True
        # Not a closure over the batch: that cycle would keep its records until the collector next runs.
        batch.after_commit.append(partial(self._taken.put_nowait, (batch.number, taken, ended_day)))

    async def run(self) -> None:
        """Until `stop`. A snapshot under way is finished first; archiving starts again at the next start."""
        try:
            async with asyncio.TaskGroup() as group:
                archiving = group.create_task(self._archive())
                while (taken := await self._taken.get()) is not None:
                    await self._store(*taken)
                    self._is_busy = False
                archiving.cancel()
        finally:
            if self._child is not None:
                self._child.close()

    def stop(self) -> None:
        self._taken.put_nowait(None)

    def _is_due(self) -> bool:
        """A snapshot waits for as much journal as the last one was large, so snapshots at most double the writing."""
        least = max(self._snapshot_bytes, self._size)
        return self._bytes_since >= least and self._bytes_since >= _BYTES_FOR_AN_OPEN_ORDER * len(self._tickets.by_id)

    async def _store(self, number: int, taken: bytes | Child, ended_day: EndedDay | None) -> None:
        try:
            snapshot = await self._collect(taken)
            await self._journal.save_snapshot(number, snapshot)
        except (ChildFailedError, SnapshotNotStoredError) as error:  # the only cost is a longer restart
            log.warning("snapshot_failed", commit=number, reason=str(error))
            return
        self._size = len(snapshot)
        log.info("snapshot", commit=number, bytes=self._size)
        self._archive_soon(ended_day)

    async def _collect(self, taken: bytes | Child) -> bytes | memoryview:
        if isinstance(taken, bytes):
            return taken
        self._child = None
        with closing(taken):
            try:
                return await taken.result()
            except OSError as error:
                raise JournalError(f"cannot write a snapshot in {self._folder}: {error.strerror}") from None

    def _archive_soon(self, ended_day: EndedDay | None) -> None:
        if self._archives and ended_day != self._to_archive:
            self._to_archive = ended_day
            self._has_day.set()

    async def _archive(self) -> None:
        while True:
            await self._has_day.wait()
            self._has_day.clear()
            if (ended_day := self._to_archive) is not None:
                await self._journal.archive(*ended_day)
                log.info("archived", day=str(ended_day[0]), last_commit=ended_day[1])
