"""What an operator can do to a data directory by mistake, and what the commands then say."""

import asyncio
import os
import shutil
import signal
import subprocess
from contextlib import closing

import pytest

from gateway.journal import upkeep
from gateway.journal.interface import JournalError
from gateway.journal.reading import JournalReader
from gateway.journal.sqlite import SqliteJournal
from tests.gateway.journal.test_damage import flip, refusal
from tests.support.busy_days import until
from tests.support.venues import PARKETT, environment, parkett
from tests.support.wire import BUY


def back_up(directory, target):
    with JournalReader(directory) as reader:
        return upkeep.back_up(reader, target)


def test_deleting_the_lock_file_lets_no_second_venue_in(tmp_path):
    with closing(SqliteJournal(tmp_path, sync=False)):
        (tmp_path / "lock").unlink()
        with pytest.raises(JournalError, match="another venue is running"):
            SqliteJournal(tmp_path, sync=False)


@pytest.mark.parametrize("name", ["journal.sqlite", "journal.sqlite-wal"])
@pytest.mark.parametrize("is_replaced", [False, True])
def test_nothing_is_acknowledged_into_a_file_that_is_gone(tmp_path, monkeypatch, name, is_replaced):
    monkeypatch.setattr("gateway.journal.files._PRESENCE_S", 0)
    with closing(SqliteJournal(tmp_path, sync=False)) as journal:
        asyncio.run(journal.append(1, [b"a"]))
        (tmp_path / name).rename(tmp_path / "moved")
        if is_replaced:
            shutil.copy(tmp_path / "moved", tmp_path / name)
        with pytest.raises(JournalError, match=f"{name} has been deleted, moved or replaced"):
            asyncio.run(journal.append(2, [b"b"]))


def test_a_backup_copied_over_a_crashed_directory_is_refused(venue, red, tmp_path):
    back_up(tmp_path / "data", tmp_path / "backup")
    red.order("a", BUY, 1, 99), red.replies()
    crashed = shutil.copytree(tmp_path / "data", tmp_path / "crashed")
    shutil.copytree(tmp_path / "backup", crashed, dirs_exist_ok=True)
    assert "journal.sqlite-wal does not belong to journal.sqlite" in refusal(crashed)
    assert "does not belong" in parkett("journal", "verify", "--data-dir", crashed).stderr


def test_verify_finds_damage_that_only_a_write_would_meet_and_a_backup_mends_it(venue, tmp_path):
    venue.stop()
    flip(tmp_path / "data/journal.sqlite", 39)  # the header's count of free pages
    with pytest.raises(JournalError, match=r"journal\.sqlite is damaged: .*a backup mends it"):
        upkeep.verify(tmp_path / "data")
    (tmp_path / "mount").mkdir(mode=0o755)
    assert back_up(tmp_path / "data", tmp_path / "mount").commits == 2
    assert (tmp_path / "mount/journal.sqlite").stat().st_mode & 0o077 == 0


def test_a_damaged_day_fails_a_sessions_log_and_a_backup_names_the_original(venue, red, tmp_path):
    venue.advance(86_400)
    until(venue, lambda: list(tmp_path.glob("data/archive/*.sqlite")))
    for _ in range(5):  # its commits leave the journal's file in a write of their own
        venue.post("news", {"headline": "filler"})
    (day,) = tmp_path.glob("data/archive/*.sqlite")
    flip(day, -20)
    result = parkett("admin", "log", "RED1", "--port", venue.http_port, "--token", venue.token)
    assert (result.returncode, "the answer broke off" in result.stderr) == (1, True)
    with pytest.raises(JournalError, match=f"^{day} is damaged"):
        back_up(tmp_path / "data", tmp_path / "backup")


def test_a_backup_that_is_terminated_leaves_nothing(venue, tmp_path):
    venue.stop()
    (tmp_path / "mount").mkdir(), (tmp_path / "data/snapshots").mkdir()
    os.mkfifo(snapshot := tmp_path / "data/snapshots/1.snapshot")  # the backup waits here
    command = [PARKETT, "journal", "backup", tmp_path / "mount", "--data-dir", tmp_path / "data"]
    with subprocess.Popen(command, env=environment()) as process, snapshot.open("wb"):
        assert list((tmp_path / "mount").iterdir())
        process.terminate()
        assert process.wait(20) == 128 + signal.SIGTERM
    assert list((tmp_path / "mount").iterdir()) == []
