import asyncio
import sqlite3
from contextlib import closing

import pytest

from gateway.journal.interface import JournalError
from gateway.journal.sqlite import SqliteJournal


def scan(folder):
    async def collect():
        with closing(SqliteJournal(folder, sync=True)) as journal:
            return [record async for record in journal.scan()]

    return asyncio.run(collect())


def tamper(folder, statement):
    with closing(sqlite3.connect(folder / "journal.sqlite", isolation_level=None)) as connection:
        connection.execute(statement)


@pytest.fixture
def folder(tmp_path):
    with closing(SqliteJournal(tmp_path, sync=True)) as journal:
        asyncio.run(journal.append(1, [b"one", b"two"]))
        asyncio.run(journal.append(3, [b"three"]))
    return tmp_path


@pytest.mark.parametrize("may_block", [False, True])
def test_an_append_is_whole_or_nothing(folder, may_block):
    tamper(folder, "DELETE FROM commits WHERE number = 2")
    with closing(SqliteJournal(folder, sync=False)) as journal:
        with pytest.raises(JournalError, match="cannot write"):
            asyncio.run(journal.append(2, [b"new", b"collides"], may_block))
        with pytest.raises(JournalError, match="commit 2 is missing"):
            asyncio.run(journal.read(2))
        assert asyncio.run(journal.read(3)) == b"three"


def test_a_write_that_hangs_blocks_the_loop_only_for_a_moment(folder):
    async def append_behind_a_lock(journal, other):
        other.execute("BEGIN IMMEDIATE")
        appending = asyncio.create_task(journal.append(4, [b"four"], may_block=True))
        await asyncio.sleep(0)
        assert not appending.done()
        other.execute("COMMIT")
        await appending

    other = sqlite3.connect(folder / "journal.sqlite", isolation_level=None)
    with closing(other), closing(SqliteJournal(folder, sync=True)) as journal:
        asyncio.run(append_behind_a_lock(journal, other))
    assert scan(folder)[3:] == [b"four"]


def test_records_come_back_in_order(folder):
    assert scan(folder) == [b"one", b"two", b"three"]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE commits SET record = x'00' WHERE number = 2", "commit 2 fails its checksum"),
        ("DELETE FROM commits WHERE number = 2", "commit 2 is missing"),
        ("PRAGMA user_version = 2", "has format 2, and this Parkett reads up to 1"),
        ("PRAGMA application_id = 1", "is not a Parkett journal"),
    ],
)
def test_a_journal_that_cannot_be_trusted_is_named_and_left_as_it_is(folder, statement, message):
    tamper(folder, statement)
    before = (folder / "journal.sqlite").read_bytes()
    with pytest.raises(JournalError, match=message):
        scan(folder)
    assert (folder / "journal.sqlite").read_bytes() == before


def test_a_file_that_is_no_database(tmp_path):
    (tmp_path / "journal.sqlite").write_text("notes " * 100)
    with pytest.raises(JournalError, match="not a database"):
        scan(tmp_path)
