"""Verifies a journal of either kind, and backs one up. Neither needs the venue to stop."""

import shutil
import tempfile
from contextlib import closing
from pathlib import Path
from typing import NamedTuple, get_args

from msgspec import DecodeError

from gateway.journal import archive
from gateway.journal.files import UNFINISHED, connect_read_only, failing_to, sync
from gateway.journal.images import decode_snapshot
from gateway.journal.interface import JournalError
from gateway.journal.reading import JournalReader
from gateway.journal.records import Entry
from gateway.journal.shelf import FILE_NAME, Shelf
from gateway.journal.snapshot_files import SnapshotFiles


class Findings(NamedTuple):
    commits: int
    entries: int
    archived_days: int
    snapshots: int


def verify(directory: Path) -> Findings:
    with JournalReader(directory) as reader:
        return verify_reader(reader)


def verify_reader(reader: JournalReader) -> Findings:
    """Read and decode everything. Raises JournalError at the first damage."""
    entries = sum(len(commit.entries) for commit in reader.commits(get_args(Entry)))
    reader.check_storage()
    sound = 0
    for number in reader.snapshots():
        if (body := reader.snapshot(number)) is not None:
            try:
                decode_snapshot(body)
            except DecodeError as error:
                raise JournalError(f"{reader.snapshot_name(number)} cannot be read: {error}") from None
            sound += 1
    return Findings(reader.last_number, entries, len(reader.archived_days()), sound)


def back_up(reader: JournalReader, target: Path) -> Findings:
    """Make `target` a data directory with everything committed so far. It appears only once it is verified."""
    with failing_to(f"back up, to {target},", reader.name):
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise JournalError(f"{target} is already there; name a new or an empty directory")
        target = target.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        # An empty directory may be a mount point, which nothing can be renamed to.
        home = target if target.exists() else target.parent
        with tempfile.TemporaryDirectory(UNFINISHED, f"{target.name}-", home) as name:
            draft = Path(name) / "data"
            draft.mkdir(mode=0o700)
            _copy(reader, draft)
            try:
                findings = verify(draft)
            except JournalError:
                verify_reader(reader)  # names the original, if the damage is not the copy's own
                raise
            for path in [*draft.rglob("*"), draft]:
                sync(path)
            if home == target:
                for path in sorted(draft.iterdir(), key=lambda each: each.name == FILE_NAME):
                    path.rename(target / path.name)
            else:
                draft.rename(target)
        sync(home)
    return findings


def _copy(reader: JournalReader, draft: Path) -> None:
    """In this order, so that the copy has the snapshot's commit, and every day that has left the journal's file."""
    if (snapshot := reader.newest_snapshot()) is not None:
        SnapshotFiles(draft).write(*snapshot)
    reader.copy_file(draft / FILE_NAME)
    (draft / FILE_NAME).chmod(0o600)  # a directory that was already there may be open to all
    with closing(connect_read_only(draft / FILE_NAME, True)) as connection:
        first = Shelf(draft, connection).bounds()[0]
    for day in reader.archived_days():
        if day.first < first:
            (draft / archive.FOLDER).mkdir(mode=0o700, exist_ok=True)
            shutil.copyfile(day.path, draft / archive.FOLDER / day.path.name)
