"""The embedded journal: SQLite in WAL mode, one row for each commit.

Writes and checkpoints each have a thread, so the event loop reads the next batch while the disk syncs this one.
"""

import asyncio
import fcntl
import sqlite3
import zlib
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

from gateway.journal.interface import JournalError
from gateway.journal.records import FORMAT_VERSION

FILE_NAME = "journal.sqlite"
_APPLICATION_ID = int.from_bytes(b"PRKT")
_CHECKPOINT_BYTES = 4_000_000
# Under steady load only the writer can finish a checkpoint and rewind the WAL. By then little is left to copy.
_WRITER_CHECKPOINT_PAGES = 16_000
_SCHEMA = f"""
BEGIN;
CREATE TABLE commits (
    number INTEGER PRIMARY KEY, version INTEGER NOT NULL, checksum INTEGER NOT NULL, record BLOB NOT NULL
);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


class SqliteJournal:
    """Owns its data directory until closed. With `sync`, an append survives a power cut; without, a process crash."""

    def __init__(self, directory: Path, sync: bool) -> None:
        self._path = directory / FILE_NAME
        self._unchecked_bytes = 0
        self._checkpoint: Future[None] | None = None
        with ExitStack() as resources, failing_to("open", self._path):
            _lock(directory, resources)
            self._writer, self._reader, self._checkpointer = (self._connect(resources) for _ in range(3))
            self._prepare()
            self._writer.execute(f"PRAGMA synchronous = {'FULL' if sync else 'NORMAL'}")
            self._writer.execute(f"PRAGMA wal_autocheckpoint = {_WRITER_CHECKPOINT_PAGES}")
            self._write_thread = resources.enter_context(ThreadPoolExecutor(1, "journal"))
            self._checkpoint_thread = resources.enter_context(ThreadPoolExecutor(1, "checkpoint"))
            self._resources = resources.pop_all()

    async def scan(self) -> AsyncIterator[bytes]:
        with failing_to("read", self._path):
            rows = self._reader.execute("SELECT number, version, checksum, record FROM commits ORDER BY number")
            for expected, row in enumerate(rows, 1):
                yield verified(self._path, expected, row)

    async def read(self, number: int) -> bytes:
        with failing_to("read", self._path):
            query = "SELECT number, version, checksum, record FROM commits WHERE number = ?"
            return verified(self._path, number, self._reader.execute(query, (number,)).fetchone())

    async def append(self, first_number: int, records: list[bytes]) -> None:
        values: list[int | bytes] = []
        for number, record in enumerate(records, first_number):
            values += (number, FORMAT_VERSION, zlib.crc32(record), record)
        # One statement is one transaction, and needs the interpreter lock back only once.
        statement = "INSERT INTO commits VALUES " + ", ".join(["(?, ?, ?, ?)"] * len(records))
        with failing_to("write", self._path):
            await asyncio.get_running_loop().run_in_executor(self._write_thread, self._write, statement, values)
            self._checkpoint_after(sum(max(len(record), 4096) for record in records))

    def close(self) -> None:
        self._resources.close()

    def _connect(self, resources: ExitStack) -> sqlite3.Connection:
        connection = sqlite3.connect(self._path, isolation_level=None, check_same_thread=False)
        resources.callback(connection.close)
        connection.execute("PRAGMA fullfsync = ON")  # macOS syncs only to the drive's cache without it
        return connection

    def _prepare(self) -> None:
        writer = self._writer
        is_new = writer.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] == 0
        if not is_new:
            check_identity(self._path, writer)
        if writer.execute("PRAGMA journal_mode = WAL").fetchone()[0] != "wal":
            raise JournalError(f"{self._path} is on a file system that cannot hold SQLite's write-ahead log")
        if is_new:
            writer.executescript(_SCHEMA)

    def _write(self, statement: str, values: list[int | bytes]) -> None:
        self._writer.execute(statement, values)

    def _checkpoint_after(self, written_bytes: int) -> None:
        self._unchecked_bytes += written_bytes
        if self._checkpoint is not None and self._checkpoint.done():
            self._checkpoint.result()
            self._checkpoint = None
        if self._checkpoint is None and self._unchecked_bytes >= _CHECKPOINT_BYTES:
            self._unchecked_bytes = 0
            self._checkpoint = self._checkpoint_thread.submit(self._run_checkpoint)

    def _run_checkpoint(self) -> None:
        self._checkpointer.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()


def check_identity(path: Path, connection: sqlite3.Connection) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise JournalError(f"{path} is not a Parkett journal")
    _check_version(path, connection.execute("PRAGMA user_version").fetchone()[0])


def verified(path: Path, number: int, row: tuple[int, int, int, bytes] | None) -> bytes:
    if row is None or row[0] != number:
        raise JournalError(f"{path} is damaged: commit {number} is missing")
    _, version, checksum, record = row
    if not isinstance(record, bytes) or zlib.crc32(record) != checksum:
        raise JournalError(f"{path} is damaged: commit {number} fails its checksum")
    _check_version(path, version)
    return record


@contextmanager
def failing_to(verb: str, path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise JournalError(f"cannot {verb} the journal {path}: {error}") from error


def _check_version(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise JournalError(f"{path} has format {version}, and this Parkett reads up to {FORMAT_VERSION}")


def _lock(directory: Path, resources: ExitStack) -> None:
    """The kernel drops the lock with the process, so a crash leaves nothing to clean up."""
    directory.mkdir(mode=0o700, parents=True, exist_ok=True)
    file = resources.enter_context((directory / "lock").open("a"))
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise JournalError(f"the data directory {directory} is locked: another venue is running on it") from None
