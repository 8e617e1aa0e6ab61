"""The embedded journal: SQLite in WAL mode, one row for each commit, with its snapshots and archive beside it.

Writes, checkpoints and the other files each have a thread, so the event loop reads the next batch while the disk
syncs this one.
"""

import asyncio
import sqlite3
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from gateway.journal import files, marker, tail
from gateway.journal.archive import DayWriter
from gateway.journal.files import connect_read_only, failing_to
from gateway.journal.interface import JournalError
from gateway.journal.shelf import FILE_NAME, Shelf
from gateway.journal.snapshot_files import SnapshotFiles
from gateway.journal.table import SCHEMA, insertion
from gateway.journal.watermark import Watermark, Witnesses
from gateway.journal.writer import Writer

T = TypeVar("T")

_CHECKPOINT_BYTES = 1_000_000
_SYNCED_CHECKPOINT_BYTES = 100_000  # a commit's sync waits for a checkpoint's, so these are shorter
# Under steady load only the writer can finish a checkpoint and rewind the WAL. By then little is left to copy.
# A short WAL is soon written in place, which syncs faster than a file that grows.
_WRITER_CHECKPOINT_PAGES = 4000
_DELETED_AT_ONCE = 32  # commits, where it is not known how large they are
_PAGE_BYTES = 4096
_TAIL_RECORD_BYTES = 8192
_TAIL_RECORDS = 16


class SqliteJournal:
    """Owns its data directory until closed. With `sync`, an append survives a power cut; without, a process crash."""

    def __init__(self, directory: Path, sync: bool) -> None:
        self._path = directory / FILE_NAME
        self._log_path = directory / f"{FILE_NAME}-wal"
        self._tail_path = directory / tail.FILE_NAME
        self._tail: tail.Tail | None = None
        self._snapshots = SnapshotFiles(directory)
        self._syncs = sync
        self._unchecked_bytes = 0
        self._checkpoint: Future[None] | None = None
        with ExitStack() as resources, failing_to("open", self._path):
            files.lock(directory, resources)
            marker.check_for_sqlite(directory)
            self._inspect(directory)
            self._writer, reader, self._checkpointer = (self._connect(resources) for _ in range(3))
            self._prepare(sync)
            self._shelf = Shelf(directory, reader)
            self._recover_tail(directory)
            if not sync:
                self._tail = resources.enter_context(closing(tail.Tail(self._tail_path)))
            self._presence = files.Presence(self._path, self._log_path, *[] if sync else [self._tail_path])
            self._watermark = resources.enter_context(closing(Watermark(directory, sync)))
            self._writes = resources.enter_context(closing(Writer(self._writer)))
            self._checkpoint_thread = resources.enter_context(ThreadPoolExecutor(1, "checkpoint"))
            self._file_thread = resources.enter_context(ThreadPoolExecutor(1, "files"))
            self._resources = resources.pop_all()

    async def scan(self, after: int = 0) -> AsyncIterator[bytes]:
        self._empty_tail()
        last = self._shelf.bounds()[1]
        while after < last:
            records = self._shelf.records(after + 1, last)
            after += len(records)
            for record in records:
                yield record

    async def read(self, number: int) -> bytes:
        self._empty_tail()
        return self._shelf.records(number, number)[0]

    async def append(self, first_number: int, records: list[bytes], may_block: bool = False) -> None:
        self._empty_tail()
        try:
            await self._writes.write(*insertion(first_number, records), may_block)
            self._after_write(first_number - 1, records)
        except (sqlite3.Error, OSError) as error:
            raise files.failure("write", self._path, error) from error

    def append_at_once(self, first_number: int, records: list[bytes]) -> bool:
        if self._tail is None or len(records) > 1 or len(records[0]) > _TAIL_RECORD_BYTES or not self._writes.is_idle():
            return False
        try:
            is_full = self._tail.add(first_number, records[0]) >= _TAIL_RECORDS
        except OSError as error:
            raise files.failure("write", self._tail_path, error) from error
        if is_full:
            self._empty_tail()
        return True

    async def load_snapshot(self) -> tuple[int, bytes] | None:
        return self._snapshots.newest()

    async def save_snapshot(self, number: int, snapshot: bytes | memoryview) -> None:
        self._empty_tail()
        with failing_to("write", self._path):
            await _in(self._file_thread, files.sync, self._log_path)  # a snapshot must never outlive its commits
        await _in(self._file_thread, self._snapshots.write, number, snapshot)

    async def archive(self, day: date, last_number: int) -> None:
        self._empty_tail()
        kept, archived = self._shelf.bounds()[0], self._shelf.archive.last_number()
        ends = list(range(archived, kept - 1, -_DELETED_AT_ONCE))[::-1]  # a crash has left these in both places
        if archived < last_number:
            ends += await self._copy_day(day, archived + 1, last_number)
        for end in ends:  # a block at a time, so that commits go between
            self._empty_tail()
            with failing_to("write", self._path):
                await self._writes.write("DELETE FROM commits WHERE number <= ?", [end])

    def close(self) -> None:
        if self._tail is not None:
            with suppress(JournalError, OSError):  # the tail then stays, and the next start reads it
                self._empty_tail()
                self._tail_path.unlink()
            self._tail = None
        self._resources.close()

    def _inspect(self, directory: Path) -> None:
        """Before it is opened to write, which would fold the log into a file that may then be refused."""
        files.check_own_log(self._path)
        witnesses, first, last = Witnesses(directory), 1, 0
        if self._path.exists():
            with closing(connect_read_only(self._path, not self._log_path.exists())) as connection:
                first, last = Shelf(directory, connection).bounds()
        witnesses.check(self._path, first, last + len(tail.StoredTail(directory).after(last)))

    def _recover_tail(self, directory: Path) -> None:
        if self._tail_path.exists():
            last = self._shelf.bounds()[1]
            if records := tail.StoredTail(directory).after(last):
                self._writer.execute(*insertion(last + 1, records))
            self._tail_path.unlink()
            files.sync(directory)  # what lay beyond a gap must not come back, once its numbers are used again

    def _empty_tail(self) -> None:
        """Before anything is handed to the writer's thread, so that thread is idle whenever the tail has commits."""
        if self._tail is not None and (records := self._tail.records):
            first_number = self._tail.first_number
            try:
                self._writer.execute(*insertion(first_number, records))
                self._tail.rewind()
                self._after_write(first_number + len(records) - 2, records)
            except (sqlite3.Error, OSError) as error:
                raise files.failure("write", self._path, error) from error

    def _after_write(self, number_before: int, records: list[bytes]) -> None:
        self._presence.check()
        self._watermark.set(number_before)
        self._checkpoint_after(max(sum(map(len, records)), _PAGE_BYTES))

    def _connect(self, resources: ExitStack) -> sqlite3.Connection:
        connection = sqlite3.connect(self._path, isolation_level=None, check_same_thread=False)
        resources.callback(connection.close)
        connection.execute("PRAGMA fullfsync = ON")  # macOS syncs only to the drive's cache without it
        return connection

    def _prepare(self, sync: bool) -> None:
        writer = self._writer
        if writer.execute("PRAGMA journal_mode = WAL").fetchone()[0] != "wal":
            raise JournalError(f"{self._path} is on a file system that cannot hold SQLite's write-ahead log")
        if not writer.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            writer.executescript(SCHEMA)
            files.sync(self._path.parent.resolve().parent)  # the directory may be new too
        writer.execute(f"PRAGMA synchronous = {'FULL' if sync else 'NORMAL'}")
        writer.execute(f"PRAGMA wal_autocheckpoint = {_WRITER_CHECKPOINT_PAGES}")
        writer.execute("PRAGMA secure_delete = OFF")  # or archiving would write each day a second time

    async def _copy_day(self, day: date, number: int, last: int) -> list[int]:
        """Returns the last number of each block."""
        ends: list[int] = []
        writer = await _in(self._file_thread, DayWriter, self._shelf.archive.folder, day, number, last)
        try:
            while number <= last:
                records = self._shelf.records(number, last)
                await _in(self._file_thread, writer.add, number, records)
                number += len(records)
                ends.append(number - 1)
            await _in(self._file_thread, writer.finish)
        finally:
            self._file_thread.submit(writer.close)
        return ends

    def _checkpoint_after(self, written_bytes: int) -> None:
        self._unchecked_bytes += written_bytes
        if self._checkpoint is not None and self._checkpoint.done():
            self._checkpoint.result()
            self._checkpoint = None
        due_bytes = _SYNCED_CHECKPOINT_BYTES if self._syncs else _CHECKPOINT_BYTES
        if self._checkpoint is None and self._unchecked_bytes >= due_bytes:
            self._unchecked_bytes = 0
            self._checkpoint = self._checkpoint_thread.submit(self._run_checkpoint)

    def _run_checkpoint(self) -> None:
        self._checkpointer.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()


def _in(thread: ThreadPoolExecutor, function: Callable[..., T], *arguments: Any) -> asyncio.Future[T]:
    return asyncio.get_running_loop().run_in_executor(thread, function, *arguments)
