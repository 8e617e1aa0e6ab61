"""The latest small commits, with `durability = "os"`."""

import asyncio
import os
import shutil
import zlib
from contextlib import closing
from datetime import date

import pytest
from structlog.testing import capture_logs

from gateway.journal.interface import JournalError
from gateway.journal.reading import JournalReader
from gateway.journal.sqlite import SqliteJournal
from tests.gateway.journal.test_damage import contents, flip
from tests.gateway.journal.test_mishaps import back_up
from tests.gateway.journal.test_sqlite import scan, tamper
from tests.support.wire import BUY


def records(count):
    """Ever shorter, so that the file keeps the remains of earlier ones."""
    return [bytes([number]) * (200 - number) for number in range(1, count + 1)]


def frame(number, record):
    """As docs/journal-format.md gives it."""
    return number.to_bytes(8) + len(record).to_bytes(4) + zlib.crc32(record, number).to_bytes(4) + record


def read(folder, after=0):
    with JournalReader(folder) as reader:
        found = list(reader.records(after))
        assert reader.last_number == after + len(found)
        return found


def add(journal, some, first_number=1):
    for number, record in enumerate(some, first_number):
        assert journal.append_at_once(number, [record])


@pytest.fixture
def journal(tmp_path):
    with closing(SqliteJournal(tmp_path / "live", sync=False)) as journal:
        yield journal


@pytest.fixture
def crash(tmp_path):
    return lambda name="crashed": shutil.copytree(tmp_path / "live", tmp_path / name)


def test_a_crash_after_any_commit_keeps_them_all(journal, crash):
    for number, record in enumerate(records(35), 1):
        add(journal, [record], number)
        folder = crash(str(number))
        with capture_logs() as logs:
            assert read(folder) == scan(folder) == read(folder) == records(number)
        assert logs == [] and not (folder / "tail").exists()


def test_a_reader_starts_anywhere_and_sees_nothing_later(journal, tmp_path):
    add(journal, records(20))
    assert [read(tmp_path / "live", after) for after in range(21)] == [records(20)[after:] for after in range(21)]
    with JournalReader(tmp_path / "live") as reader:
        add(journal, records(40)[20:], 21)
        assert list(reader.records()) == records(20)


def test_the_format(journal, crash, tmp_path):
    add(journal, [b"one", b"two"])
    assert (tmp_path / "live/tail").read_bytes() == frame(1, b"one") + frame(2, b"two") + bytes(16)
    (crash() / "tail").write_bytes(frame(1, b"un") + frame(2, b"deux") + frame(3, b"trois"))
    assert scan(tmp_path / "crashed") == [b"un", b"deux", b"trois"]


def test_a_members_text_never_passes_for_a_commit(journal, crash):
    add(journal, [b"text" + frame(18, b"forged"), *records(15), b"same"])
    assert scan(crash())[16:] == [b"same"]


@pytest.mark.parametrize("lost_bytes", [1, 197, 200])
def test_a_torn_commit_is_dropped(journal, crash, lost_bytes):
    add(journal, records(3))
    path = crash() / "tail"
    os.truncate(path, path.stat().st_size - 16 - lost_bytes)
    assert read(path.parent) == scan(path.parent) == records(2)


@pytest.mark.parametrize("offset", [7, 11, 15, 16], ids=["number", "length", "checksum", "record"])
def test_nothing_is_read_from_a_damaged_commit_on(journal, crash, offset):
    add(journal, records(3))
    folder = crash()
    flip(folder / "tail", 16 + 199 + offset)
    assert scan(folder) == records(1)


def test_what_a_power_cut_has_left_beyond_a_gap_never_returns(journal, crash):
    add(journal, records(18))
    folder = crash()
    tamper(folder, "DELETE FROM commits WHERE number > 14")
    with capture_logs() as logs, closing(SqliteJournal(folder, sync=True)) as again:
        asyncio.run(again.append(15, [b"a", b"b"]))
    assert [each["event"] for each in logs] == ["commits_lost"]
    assert scan(folder) == [*records(14), b"a", b"b"]


def test_a_refusal_leaves_the_tail(journal, crash):
    add(journal, records(3))
    folder = crash()
    tamper(folder, "PRAGMA user_version = 2")
    before = contents(folder)
    with pytest.raises(JournalError, match="has format 2"):
        scan(folder)
    assert contents(folder) == before and folder / "tail" in before


def test_other_commits_and_reads_go_between(journal, crash):
    some = records(6)
    add(journal, some[:2])
    asyncio.run(journal.append(3, some[2:4]))
    add(journal, some[4:], 5)
    assert scan(crash()) == some
    assert asyncio.run(journal.read(6)) == some[5]


@pytest.mark.parametrize("step", ["snapshot", "archive"])
def test_no_snapshot_or_archived_day_depends_on_the_tail(journal, crash, step):
    add(journal, records(3))
    asyncio.run(journal.save_snapshot(3, b"state") if step == "snapshot" else journal.archive(date(2026, 3, 4), 2))
    folder = crash()
    (folder / "tail").unlink()
    assert scan(folder) == records(3)


def test_a_clean_stop_leaves_no_tail(journal, tmp_path):
    add(journal, records(3))
    journal.close()
    assert not (tmp_path / "live/tail").exists()
    assert scan(tmp_path / "live") == records(3)


def test_the_tail_stays_if_sqlite_will_not_take_it(journal, tmp_path):
    folder = tmp_path / "live"
    tamper(folder, "CREATE TRIGGER full BEFORE INSERT ON commits BEGIN SELECT raise(ABORT, 'no room'); END")
    with pytest.raises(JournalError, match=r"cannot write .*no room"):
        add(journal, records(16))
    journal.close()
    tamper(folder, "DROP TRIGGER full")
    assert scan(folder) == records(16)


def test_a_deleted_tail_stops_the_journal(journal, tmp_path):
    (tmp_path / "live/tail").unlink()
    with pytest.raises(JournalError, match="tail has been deleted, moved or replaced"):
        add(journal, records(16))
    assert read(tmp_path / "live") == records(16)


def test_a_backup_has_the_latest_order(start, tmp_path):
    venue = start(("[fix]", 'durability = "os"\n[fix]'))
    red = venue.logon("RED1")
    red.order("the-latest", BUY, 1, 99), red.read()
    assert b"the-latest" in (tmp_path / "data/tail").read_bytes()
    back_up(tmp_path / "data", tmp_path / "backup")
    assert b"the-latest" in b"".join(scan(tmp_path / "backup"))
