"""Reads a data directory's journal without its lock and without changing it, so the venue may be running."""

import functools
import operator
import os
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self, get_args

from msgspec import DecodeError, Struct, defstruct, msgpack

from gateway.journal.interface import JournalError
from gateway.journal.records import Commit, Entry, Received, Sent
from gateway.journal.sqlite import FILE_NAME, check_identity, failing_to, verified

_EVERY_KIND: tuple[type[Struct], ...] = get_args(Entry)
_ALL_BUT_MESSAGES = frozenset(_EVERY_KIND) - {Received, Sent}
_CHUNK_BYTES = 100_000


class JournalReader:
    """Sees the commits that there were when it was opened, so that several passes agree."""

    def __init__(self, directory: Path) -> None:
        self._path = directory / FILE_NAME
        with ExitStack() as resources, failing_to("open", self._path):
            if not self._path.is_file():
                raise JournalError(f"{directory} has no journal: no venue has run on this data directory")
            self._connection = sqlite3.connect(_address(self._path), uri=True, isolation_level=None)
            resources.callback(self._connection.close)
            self._count = 0
            if self._connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:  # else just being made
                check_identity(self._path, self._connection)
                self._count = self._connection.execute("SELECT max(number) FROM commits").fetchone()[0] or 0
            resources.pop_all()

    def commits(self, kinds: Collection[type] = _ALL_BUT_MESSAGES) -> Iterator[Commit]:
        """Every commit in order, with only these kinds of entry. The others are not decoded."""
        wanted = frozenset(kinds)
        decode = _decoder(wanted).decode
        number = 0
        while number < self._count:
            for record in self._records_after(number):
                number += 1
                try:
                    commit: Commit = decode(record)
                except DecodeError as error:
                    problem = f"commit {number} cannot be read, and may be from a newer Parkett"
                    raise JournalError(f"{self._path}: {problem}: {error}") from None
                commit.entries = [entry for entry in commit.entries if type(entry) in wanted]
                yield commit

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _records_after(self, number: int) -> list[bytes]:
        """A chunk at a time: a read left open behind a slow pipe would keep the venue from rewinding its log."""
        query = "SELECT number, version, checksum, record FROM commits WHERE number > ? AND number <= ? ORDER BY number"
        records, size = [], 0
        with failing_to("read", self._path):
            rows = self._connection.execute(query, (number, self._count))
            for expected, row in enumerate(rows, number + 1):
                records.append(verified(self._path, expected, row))
                size += len(row[3])
                if size >= _CHUNK_BYTES:
                    break
            rows.close()
        return records or [verified(self._path, number + 1, None)]


def _address(path: Path) -> str:
    # SQLite makes its log's files even to read. Where it cannot, as in a backup, and no log is left, it needs none.
    is_archived = not os.access(path.parent, os.W_OK) and not path.with_name(f"{path.name}-wal").exists()
    return f"{path.resolve().as_uri()}?mode=ro{'&immutable=1' if is_archived else ''}"


@functools.cache
def _decoder(wanted: frozenset[type]) -> msgpack.Decoder[Any]:
    """An unwanted kind is read as a record with its tag and no fields, which skips over the rest."""
    kinds = [
        kind if kind in wanted else defstruct(kind.__name__, [], tag=kind.__struct_config__.tag, array_like=True)
        for kind in _EVERY_KIND
    ]
    entries = list[functools.reduce(operator.or_, kinds)]  # type: ignore[misc,valid-type]
    return msgpack.Decoder(defstruct("Commit", [("entries", entries)], bases=(Commit,)))
