import shutil
import sqlite3
from contextlib import closing

import pytest
from msgspec import msgpack

from gateway.journal.interface import JournalError
from gateway.journal.reading import JournalReader
from gateway.journal.records import Received, Sent, SequenceReset
from gateway.journal.sqlite import SqliteJournal
from tests.gateway.reports.floor import Floor


def read(directory):
    with JournalReader(directory) as reader:
        return list(reader.commits())


def test_messages_are_left_out(tmp_path):
    floor = Floor(tmp_path / "a #1?")
    floor.write(Received("A1", 2, [b"in"]), SequenceReset("A1"), Sent("A1", 1, [b"out" * 400_000], False))
    floor.write(SequenceReset("B1"))
    floor.save()
    assert [each.entries for each in read(floor.directory)[1:]] == [[SequenceReset("A1")], [SequenceReset("B1")]]


def test_beside_a_running_venue_and_after_its_crash(tmp_path):
    floor = Floor(tmp_path / "live")
    with closing(SqliteJournal(floor.directory, sync=False)) as journal:
        floor.save(journal)
        with JournalReader(floor.directory) as reader:
            floor.write(SequenceReset("A1"))
            floor.save(journal)
            assert len(list(reader.commits())) == 1
        assert len(read(floor.directory)) == 2
        crashed = shutil.copytree(floor.directory, tmp_path / "crashed")  # the commits are only in the log
    before = (crashed / "journal.sqlite").read_bytes()
    assert len(read(crashed)) == 2
    assert (crashed / "journal.sqlite").read_bytes() == before


def test_a_read_only_copy(tmp_path):
    Floor(tmp_path).save()
    tmp_path.chmod(0o500)
    try:
        assert len(read(tmp_path)) == 1
    finally:
        tmp_path.chmod(0o700)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("UPDATE commits SET record = x'00' WHERE number = 2", "commit 2 fails its checksum"),
        ("DELETE FROM commits WHERE number = 2", "commit 2 is missing"),
        ("UPDATE commits SET version = 99", "has format 99"),
        ("PRAGMA user_version = 99", "has format 99"),
        ("PRAGMA application_id = 1", "is not a Parkett journal"),
    ],
)
def test_damage(tmp_path, damage, message):
    Floor(tmp_path).list().save()
    with closing(sqlite3.connect(tmp_path / "journal.sqlite", isolation_level=None)) as connection:
        connection.execute(damage)
    with pytest.raises(JournalError, match=message):
        read(tmp_path)


def test_an_unknown_entry(tmp_path):
    floor = Floor(tmp_path)
    floor.commits.append(msgpack.encode([0, 0, 0, [[999]]]))
    floor.save()
    with pytest.raises(JournalError, match="commit 2 cannot be read"):
        read(tmp_path)


def test_no_journal(tmp_path):
    with pytest.raises(JournalError, match="has no journal"):
        read(tmp_path)
    assert not list(tmp_path.iterdir())
    (tmp_path / "journal.sqlite").write_text("something else, and long enough to have a header" * 9)
    with pytest.raises(JournalError, match="not a database"):
        read(tmp_path)
