"""Finds a record, in the journal's file or in the archive, and hands it over only if it is sound."""

import sqlite3
import zlib
from pathlib import Path

from gateway.journal.archive import Archive
from gateway.journal.files import check_identity, check_version, failing_to
from gateway.journal.interface import JournalError

FILE_NAME = "journal.sqlite"
_CHUNK_BYTES = 256_000
_CHUNK_RECORDS = 500


class Shelf:
    def __init__(self, directory: Path, connection: sqlite3.Connection) -> None:
        self.path = directory / FILE_NAME
        self.archive = Archive(directory)
        self._connection = connection

    def bounds(self) -> tuple[int, int]:
        """The first and last number in the journal's file; 1 and 0 while it is new."""
        with failing_to("open", self.path):
            if not self._connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                return 1, 0
            check_identity(self.path, self._connection)
            query = "SELECT (SELECT min(number) FROM commits), (SELECT max(number) FROM commits)"
            first, last = self._connection.execute(query).fetchone()
        return first or 1, last or 0

    def records(self, first: int, last: int) -> list[bytes]:
        """The first of these, and some more. A read left open would keep the venue from rewinding its log."""
        query = "SELECT number, version, checksum, record FROM commits WHERE number BETWEEN ? AND ? ORDER BY number"
        found: list[bytes] = []
        size = 0
        with failing_to("read", self.path):
            rows = self._connection.execute(query, (first, min(last, first + _CHUNK_RECORDS - 1)))
            try:
                for number, version, checksum, record in rows:
                    if number != first + len(found):
                        break
                    if not isinstance(record, bytes) or zlib.crc32(record) != checksum:
                        raise JournalError(f"{self.path} is damaged: commit {number} fails its checksum")
                    check_version(self.path, version)
                    found.append(record)
                    size += len(record)
                    if size >= _CHUNK_BYTES:
                        break
            finally:
                rows.close()
        # A day is in the archive before it leaves the file, so looking in this order misses nothing.
        found = found or self.archive.records_from(first)[: last - first + 1]
        if not found:
            raise JournalError(f"{self.path} is damaged: commit {first} is missing")
        return found
