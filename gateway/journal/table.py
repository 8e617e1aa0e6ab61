"""The one table of the journal's SQLite file."""

import zlib

from gateway.journal.files import APPLICATION_ID
from gateway.journal.records import FORMAT_VERSION

Values = list[int | bytes]

INSERT = "INSERT INTO commits VALUES (?, ?, ?, ?)"
SCHEMA = f"""
BEGIN;
CREATE TABLE commits (
    number INTEGER PRIMARY KEY, version INTEGER NOT NULL, checksum INTEGER NOT NULL, record BLOB NOT NULL
);
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


def row(number: int, record: bytes) -> Values:
    return [number, FORMAT_VERSION, zlib.crc32(record), record]


def insertion(first_number: int, records: list[bytes]) -> tuple[str, Values]:
    """One statement is one transaction, and needs the interpreter lock back only once."""
    values: Values = []
    for number, record in enumerate(records, first_number):
        values += row(number, record)
    return INSERT + ", (?, ?, ?, ?)" * (len(records) - 1), values
