"""Days that are over: a file for each, which never changes, with its records in compressed blocks."""

import re
import sqlite3
import zlib
from bisect import bisect_right
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import NamedTuple

from msgspec import DecodeError, msgpack

from gateway.journal.files import APPLICATION_ID, check_identity, connect_read_only, failing_to, publish, unfinished
from gateway.journal.interface import JournalError
from gateway.journal.records import FORMAT_VERSION

FOLDER = "archive"
_NAME = re.compile(r"\d{4}-\d\d-\d\d_(\d+)-(\d+)\.sqlite", re.ASCII)
_SCHEMA = f"""
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE blocks (first INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, records BLOB NOT NULL);
"""
_decode_block = msgpack.Decoder(list[bytes]).decode


class ArchivedDay(NamedTuple):
    first: int
    last: int
    path: Path


class Archive:
    def __init__(self, directory: Path) -> None:
        self.folder = directory / FOLDER
        self._days: list[ArchivedDay] = []
        self._block: tuple[int, list[bytes]] = (0, [])  # the last one read, with its first number

    def days(self) -> list[ArchivedDay]:
        """As the folder now has them, oldest first."""
        named = [(_NAME.fullmatch(path.name), path) for path in self.folder.glob("*.sqlite")]
        self._days = sorted([ArchivedDay(int(match[1]), int(match[2]), path) for match, path in named if match])
        return self._days

    def last_number(self) -> int:
        """0 if it is empty. Raises JournalError if a day is missing."""
        last = 0
        for day in self.days():
            if day.first != last + 1:
                raise JournalError(f"{self.folder} is damaged: {day.path.name} should start at commit {last + 1}")
            last = day.last
        return last

    def records_from(self, number: int) -> list[bytes]:
        """To the end of its block; nothing if the archive does not have it."""
        first, records = self._block
        if not first <= number < first + len(records):
            day = _day_with(number, self._days) or _day_with(number, self.days())
            if day is None:
                return []
            first, records = self._block = _read_block(day.path, number)
        return records[number - first :]


class DayWriter:
    """Until `finish`, readers do not see the file."""

    def __init__(self, folder: Path, day: date, first: int, last: int) -> None:
        self._path = folder / f"{day}_{first}-{last}.sqlite"
        with failing_to("write", self._path):
            self._connection = sqlite3.connect(unfinished(self._path), isolation_level=None, check_same_thread=False)
            self._connection.executescript(_SCHEMA)

    def add(self, first: int, records: list[bytes]) -> None:
        block = zlib.compress(msgpack.encode(records), 1)
        with failing_to("write", self._path):
            self._connection.execute("INSERT INTO blocks VALUES (?, ?, ?)", (first, _checksum(first, block), block))

    def finish(self) -> None:
        with failing_to("write", self._path):
            self._connection.close()
            publish(self._path)

    def close(self) -> None:
        self._connection.close()


def _day_with(number: int, days: list[ArchivedDay]) -> ArchivedDay | None:
    index = bisect_right(days, number, key=lambda day: day.first) - 1
    return days[index] if index >= 0 and number <= days[index].last else None


def _checksum(first: int, block: bytes) -> int:
    return zlib.crc32(block, zlib.crc32(first.to_bytes(8)))


def _read_block(path: Path, number: int) -> tuple[int, list[bytes]]:
    with failing_to("read", path), closing(connect_read_only(path, True)) as connection:
        check_identity(path, connection)
        query = "SELECT first, checksum, records FROM blocks WHERE first BETWEEN 1 AND ? ORDER BY first DESC LIMIT 1"
        row = connection.execute(query, (number,)).fetchone()
    if row is not None:
        first, checksum, block = row
        if not isinstance(block, bytes) or _checksum(first, block) != checksum:
            raise JournalError(f"{path} is damaged: the block from commit {first} fails its checksum")
        try:
            records = _decode_block(zlib.decompress(block))
        except (zlib.error, DecodeError) as error:
            raise JournalError(f"{path} is damaged: the block from commit {first} cannot be read: {error}") from None
        if number < first + len(records):
            return first, records
    raise JournalError(f"{path} is damaged: commit {number} is missing")
