"""Reads a data directory's journal without its lock and without changing it, so the venue may be running."""

import os
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Self, get_args

from msgspec import DecodeError

from gateway.journal import marker
from gateway.journal.archive import ArchivedDay
from gateway.journal.files import connect_read_only, failing_to
from gateway.journal.interface import JournalError
from gateway.journal.records import Commit, Entry, Received, Sent, decoder_of
from gateway.journal.shelf import FILE_NAME, Shelf
from gateway.journal.snapshot_files import SnapshotFiles
from gateway.journal.table import insertion
from gateway.journal.tail import StoredTail
from gateway.journal.watermark import Witnesses

_ALL_BUT_MESSAGES = frozenset(get_args(Entry)) - {Received, Sent}


class JournalReader:
    """Sees the commits that there were when it was opened, so that several passes agree."""

    def __init__(self, directory: Path, may_have_moved: bool = False) -> None:
        self._path = path = directory / FILE_NAME
        self.name = str(directory)
        self._snapshots = SnapshotFiles(directory)
        if not may_have_moved:
            marker.check_for_sqlite(directory)
        with ExitStack() as resources, failing_to("open", path):
            if not path.is_file():
                raise JournalError(f"{directory} has no journal: no venue has run on this data directory")
            witnesses = Witnesses(directory)
            tail = StoredTail(directory)
            is_read_only = not os.access(directory, os.W_OK) and not path.with_name(f"{FILE_NAME}-wal").exists()
            self._connection = connect_read_only(path, is_read_only)
            resources.callback(self._connection.close)
            self._shelf = Shelf(directory, self._connection)
            first, self._shelved = self._shelf.bounds()
            self._tail = tail.after(self._shelved)
            self.last_number = self._shelved + len(self._tail)
            witnesses.check(path, first, self.last_number)
            resources.pop_all()

    def commits(self, kinds: Collection[type] = _ALL_BUT_MESSAGES, after: int = 0) -> Iterator[Commit]:
        """Every commit after this number, in order, with only these kinds of entry. The others are not decoded."""
        wanted = frozenset(kinds)
        decode = decoder_of(wanted).decode
        for number, record in enumerate(self.records(after), after + 1):
            try:
                commit: Commit = decode(record)
            except (DecodeError, UnicodeDecodeError) as error:
                problem = f"commit {number} cannot be read, and may be from a newer Parkett"
                raise JournalError(f"{self.name}: {problem}: {error}") from None
            commit.entries = [entry for entry in commit.entries if type(entry) in wanted]
            yield commit

    def records(self, after: int = 0) -> Iterator[bytes]:
        while after < self._shelved:
            records = self._shelf.records(after + 1, self._shelved)
            after += len(records)
            yield from records
        yield from self._tail[after - self._shelved :]

    def snapshots(self) -> list[int]:
        """Their commits' numbers, newest first."""
        return self._snapshots.numbers()

    def snapshot(self, number: int) -> bytes | None:
        """None if a running venue has replaced it."""
        return self._snapshots.read(number)

    def newest_snapshot(self) -> tuple[int, bytes] | None:
        return self._snapshots.newest()

    def snapshot_name(self, number: int) -> str:
        return str(self._snapshots.path(number))

    def archived_days(self) -> list[ArchivedDay]:
        return self._shelf.archive.days()

    def check_storage(self) -> None:
        """Damage to a free page or to the tree hides from a read, and stops a later write."""
        with failing_to("read", self._path):
            (finding,) = self._connection.execute("PRAGMA quick_check(1)").fetchone()
        if finding != "ok":
            raise JournalError(
                f"{self._path} is damaged: {finding.splitlines()[-1]}; its commits are sound, so a backup mends it"
            )

    def copy_file(self, path: Path) -> None:
        """The journal as it now stands, but for its archive, as an SQLite file."""
        self._connection.execute("VACUUM INTO ?", (str(path),))
        with closing(sqlite3.connect(path, isolation_level=None)) as copy:
            last = Shelf(path.parent, copy).bounds()[1]
            if records := self._tail[last - self._shelved :]:
                copy.execute(*insertion(last + 1, records))

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
