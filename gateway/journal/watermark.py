"""Tells a torn last write from a journal that has lost more.

SQLite drops its log from the first damaged page on, and says nothing. So the number of the last commit before the
latest write is kept in a file of its own. It is never synced: if it falls behind, it only says less.
"""

import os
import re
from pathlib import Path

import structlog

from gateway.journal.archive import Archive
from gateway.journal.files import failing_to
from gateway.journal.interface import JournalError
from gateway.journal.snapshot_files import SnapshotFiles

log = structlog.get_logger()

FILE_NAME = "watermark"
_CONTENT = re.compile(rb"(\d{19}) (synced|cached)\n")


class Watermark:
    def __init__(self, directory: Path, is_synced: bool) -> None:
        self._handle = os.open(directory / FILE_NAME, os.O_WRONLY | os.O_CREAT, 0o644)
        self._template = b"%019d synced\n" if is_synced else b"%019d cached\n"

    def set(self, number: int) -> None:
        os.pwrite(self._handle, self._template % number, 0)

    def close(self) -> None:
        os.close(self._handle)


class Witnesses:
    """What the other files say that the journal once had. Ask them before the journal, since all only grow."""

    def __init__(self, directory: Path) -> None:
        self._directory = directory
        with failing_to("open", directory):
            path = directory / FILE_NAME
            self._mark = _CONTENT.match(path.read_bytes() if path.exists() else b"")
            self._snapshots = SnapshotFiles(directory).numbers()
            self._archived = Archive(directory).last_number()

    def check(self, path: Path, first: int, last: int) -> None:
        """`first` and `last` are the journal file's numbers."""
        if first > self._archived + 1 and first > (archived := Archive(self._directory).last_number()) + 1:
            raise JournalError(f"{path} is damaged: neither it nor the archive has commits {archived + 1}-{first - 1}")
        for witness, number in (("the archive", self._archived), ("a snapshot", max(self._snapshots, default=0))):
            if number > last:
                raise JournalError(f"{path} is damaged: it ends at commit {last}, but {witness} has reached {number}")
        if self._mark is None:
            return
        marked = int(self._mark[1])
        if marked == last:  # the mark is set only once the write after it has returned
            loss = f"the write after commit {last} is torn, though it had been stored, and may have been answered"
            log.warning("commits_lost", reason=f"{path}: {loss}")
        elif marked > last:
            loss = f"it ends at commit {last}, but had reached {marked}"
            if self._mark[2] == b"synced":
                raise JournalError(
                    f"{path} is damaged: {loss}; restore a backup, or delete {self._directory / FILE_NAME} "
                    "to go on without what was lost"
                )
            log.warning("commits_lost", reason=f'{path} was written with durability = "os": {loss}')
