"""What a crash or a bad disk leaves in the data directory."""

import asyncio
import shutil
import sqlite3
from contextlib import closing
from datetime import date
from unittest.mock import patch

import pytest
from structlog.testing import capture_logs

from gateway.journal.interface import JournalError
from gateway.journal.sqlite import SqliteJournal
from tests.gateway.journal.test_sqlite import scan

RECORDS = [bytes([number]) * 99_000 for number in range(1, 11)]


def contents(folder):
    """SQLite's shared memory is only a cache of its log."""
    files = [path for path in folder.rglob("*") if path.is_file() and not path.name.endswith("-shm")]
    return {path: path.read_bytes() for path in files}


def crashed(tmp_path, sync=True):
    """A copy taken while the journal is open, and before any checkpoint, so the commits are only in the log."""
    with closing(SqliteJournal(tmp_path / "live", sync)) as journal, patch.object(journal, "_run_checkpoint"):
        for number, record in enumerate(RECORDS, 1):
            asyncio.run(journal.append(number, [record]))
        return shutil.copytree(tmp_path / "live", tmp_path / "crashed")


def flip(path, offset):
    data = bytearray(path.read_bytes())
    data[offset] ^= 1
    path.write_bytes(data)


def refusal(folder):
    before = contents(folder)
    with pytest.raises(JournalError) as caught:
        scan(folder)
    assert contents(folder) == before
    return str(caught.value)


@pytest.mark.parametrize("lost_bytes", [1, 5000, 90_000])
def test_a_torn_last_record_is_dropped(tmp_path, lost_bytes):
    log = crashed(tmp_path) / "journal.sqlite-wal"
    log.write_bytes(log.read_bytes()[:-lost_bytes])
    with capture_logs() as logs:
        assert scan(log.parent) == RECORDS[:9]
    assert [(each["event"], "after commit 9 is torn" in each["reason"]) for each in logs] == [("commits_lost", True)]


def test_a_write_that_the_crash_itself_tore_needs_no_warning(tmp_path):
    log = crashed(tmp_path) / "journal.sqlite-wal"
    log.write_bytes(log.read_bytes()[:-5000])
    (log.parent / "watermark").write_bytes(b"%019d synced\n" % 8)  # as the ninth write left it
    with capture_logs() as logs:
        assert (scan(log.parent), logs) == (RECORDS[:9], [])


def test_damage_further_back_in_the_log_is_named(tmp_path):
    log = crashed(tmp_path) / "journal.sqlite-wal"
    flip(log, log.read_bytes().index(RECORDS[4][:2000]))
    assert "it ends at commit 4, but had reached 9; restore a backup, or delete" in refusal(log.parent)
    (log.parent / "watermark").unlink()
    assert scan(log.parent) == RECORDS[:4]


@pytest.mark.parametrize("lost", [["journal.sqlite-wal"], ["journal.sqlite-wal", "journal.sqlite"]])
def test_a_lost_file_is_named(tmp_path, lost):
    folder = crashed(tmp_path)
    for name in lost:
        (folder / name).unlink()
    assert "it ends at commit 0, but had reached 9" in refusal(folder)


def test_what_a_power_cut_takes_without_syncs_is_a_warning(tmp_path):
    log = crashed(tmp_path, sync=False) / "journal.sqlite-wal"
    log.write_bytes(log.read_bytes()[:-250_000])
    with capture_logs() as logs:
        assert scan(log.parent) == RECORDS[:7]
    assert [each["event"] for each in logs] == ["commits_lost"]


def test_a_newer_format_is_refused_with_its_log_untouched(tmp_path):
    folder = crashed(tmp_path)
    with closing(sqlite3.connect(folder / "journal.sqlite", isolation_level=None)) as connection:
        connection.execute("PRAGMA user_version = 2")
        newer = shutil.copytree(folder, tmp_path / "newer")
    assert "has format 2, and this Parkett reads up to 1" in refusal(newer)


@pytest.fixture
def archived(tmp_path):
    async def fill(journal):
        await journal.append(1, RECORDS)
        for number in (5, 8, 9):
            await journal.save_snapshot(number, b"at %d" % number)
        await journal.archive(date(2026, 3, 4), 4)
        await journal.archive(date(2026, 3, 5), 7)

    with closing(SqliteJournal(tmp_path / "data", sync=True)) as journal:
        asyncio.run(fill(journal))
    return tmp_path / "data"


def snapshot_of(folder):
    with closing(SqliteJournal(folder, sync=True)) as journal:
        return asyncio.run(journal.load_snapshot())


def kept(folder):
    with closing(sqlite3.connect(folder / "journal.sqlite")) as connection:
        return [number for (number,) in connection.execute("SELECT number FROM commits")]


def test_archived_days_leave_the_file_and_are_still_read(archived):
    assert sorted(path.name for path in archived.glob("*/*")) == [
        "2026-03-04_1-4.sqlite", "2026-03-05_5-7.sqlite", "8.snapshot", "9.snapshot",
    ]  # fmt: skip
    assert (kept(archived), scan(archived), snapshot_of(archived)) == ([8, 9, 10], RECORDS, (9, b"at 9"))
    with closing(SqliteJournal(archived, sync=True)) as journal:
        assert [asyncio.run(journal.read(number)) for number in (6, 1, 4, 8)] == [RECORDS[i] for i in (5, 0, 3, 7)]


@pytest.mark.parametrize("suffix", ["", ".partial"])
def test_archiving_that_a_crash_cut_short_is_finished(tmp_path, archived, suffix):
    folder = crashed(tmp_path)
    (folder / "archive").mkdir()
    name = "2026-03-04_1-4.sqlite"
    shutil.copy(archived / "archive" / name, folder / "archive" / (name + suffix))
    with closing(SqliteJournal(folder, sync=True)) as journal:
        asyncio.run(journal.archive(date(2026, 3, 4), 4))
    assert (kept(folder), scan(folder)) == ([5, 6, 7, 8, 9, 10], RECORDS)
    assert [path.name for path in (folder / "archive").iterdir()] == [name]


def test_a_damaged_commit_is_not_archived(tmp_path):
    folder = crashed(tmp_path)
    scan(folder)
    flip(folder / "journal.sqlite", (folder / "journal.sqlite").read_bytes().index(RECORDS[3][:2000]))
    with closing(SqliteJournal(folder, sync=True)) as journal, pytest.raises(JournalError, match="commit 4 fails"):
        asyncio.run(journal.archive(date(2026, 3, 4), 5))
    assert (len(kept(folder)), list(folder.glob("archive/*.sqlite"))) == (10, [])


@pytest.mark.parametrize(
    ("lost", "message"),
    [
        ("archive/2026-03-04_1-4.sqlite", "2026-03-05_5-7.sqlite should start at commit 1"),
        ("archive/2026-03-05_5-7.sqlite", "neither it nor the archive has commits 5-7"),
        ("journal.sqlite", "it ends at commit 0, but the archive has reached 7"),
    ],
)
def test_a_missing_day_is_named(archived, lost, message):
    (archived / lost).unlink()
    assert message in refusal(archived)


def test_a_damaged_day_is_named(archived):
    flip(archived / "archive/2026-03-05_5-7.sqlite", -20)
    assert "2026-03-05_5-7.sqlite is damaged: the block from commit 5 fails its checksum" in refusal(archived)


@pytest.mark.parametrize("name", ["journal.sqlite", "archive/2026-03-05_5-7.sqlite"])
def test_a_schema_that_is_no_longer_text_is_named(archived, name):
    path = archived / name
    path.write_bytes(path.read_bytes().replace(b"CREATE TABLE", b"CREATE T\xc1BLE"))
    assert f"{name} is damaged" in refusal(archived)


def test_a_journal_older_than_its_snapshot_is_refused(archived):
    (archived / "snapshots/9.snapshot").rename(archived / "snapshots/11.snapshot")
    assert "it ends at commit 10, but a snapshot has reached 11" in refusal(archived)


@pytest.mark.parametrize("offset", [0, 19, 23, -1])
def test_a_damaged_snapshot_is_named_and_the_one_before_is_used(archived, offset):
    flip(archived / "snapshots/9.snapshot", offset)
    with capture_logs() as logs:
        assert snapshot_of(archived) == (8, b"at 8")
    assert [(each["event"], "9.snapshot is damaged" in each["reason"]) for each in logs] == [("snapshot_damaged", True)]


def test_a_snapshot_of_a_newer_format_is_refused(archived):
    flip(archived / "snapshots/9.snapshot", 10)
    with pytest.raises(JournalError, match="has format 257"):
        snapshot_of(archived)
