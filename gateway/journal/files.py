"""What the data directory's files share: how a failure is named, and how a file appears whole or not at all."""

import fcntl
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from gateway.journal.interface import JournalError
from gateway.journal.records import FORMAT_VERSION

APPLICATION_ID = int.from_bytes(b"PRKT")
UNFINISHED = ".partial"
_WITHOUT_LOG = b"\1\1"  # the file format's versions in SQLite's header; in WAL mode they are 2
_PRESENCE_S = 1


def failure(verb: str, path: Path | str, error: Exception) -> JournalError:
    return JournalError(f"cannot {verb} the journal {path}: {getattr(error, 'strerror', None) or error}")


@contextmanager
def failing_to(verb: str, path: Path | str) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise failure(verb, path, error) from error
    except UnicodeDecodeError:  # SQLite's own message quotes the damaged schema
        raise JournalError(f"{path} is damaged: its schema cannot be read") from None


def check_version(path: Path | str, version: object) -> None:
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise JournalError(f"{path} has format {version!a:.20}, and this Parkett reads up to {FORMAT_VERSION}")


def check_identity(path: Path, connection: sqlite3.Connection) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise JournalError(f"{path} is not a Parkett journal")
    check_version(path, connection.execute("PRAGMA user_version").fetchone()[0])


def check_own_log(path: Path) -> None:
    """A backup's file has no log. SQLite would apply one that is left from before a restore, and mix the two.

    Not for a database that this process has open, as with `sync`.
    """
    log = path.with_name(f"{path.name}-wal")
    with failing_to("open", path), suppress(FileNotFoundError), path.open("rb") as file:
        if file.read(20)[18:] == _WITHOUT_LOG and log.stat().st_size:
            raise JournalError(
                f"{log} does not belong to {path.name}, which is a backup's; restore into a new or an empty directory"
            )


class Presence:
    """A write to a file that has been deleted or replaced still succeeds, and is gone when the venue stops."""

    def __init__(self, *paths: Path) -> None:
        self._files = {path: path.stat() for path in paths}
        self._due = 0.0

    def check(self) -> None:
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + _PRESENCE_S
        for path, opened in self._files.items():
            if not path.exists() or not os.path.samestat(path.stat(), opened):
                raise JournalError(f"cannot write the journal: {path} has been deleted, moved or replaced")


def connect_read_only(path: Path, is_immutable: bool) -> sqlite3.Connection:
    """Unless it is told that the file cannot change, SQLite makes its log's files even to read."""
    address = f"{path.resolve().as_uri()}?mode=ro{'&immutable=1' if is_immutable else ''}"
    return sqlite3.connect(address, uri=True, isolation_level=None)


def sync(path: Path) -> None:
    """Not for an open database: closing any handle on one drops SQLite's locks."""
    handle = os.open(path, os.O_RDONLY)
    try:
        if hasattr(fcntl, "F_FULLFSYNC"):  # macOS syncs only to the drive's cache without it
            fcntl.fcntl(handle, fcntl.F_FULLFSYNC)
        else:
            os.fsync(handle)
    finally:
        os.close(handle)


def unfinished(path: Path) -> Path:
    """The name to write a file under. What an earlier try has left in its folder is removed."""
    if not path.parent.exists():
        path.parent.mkdir(mode=0o700)
        sync(path.parent.parent)
    for left_over in path.parent.glob(f"*{UNFINISHED}"):
        left_over.unlink()
    return path.with_name(path.name + UNFINISHED)


def publish(path: Path) -> None:
    """Give a finished file its name."""
    draft = path.with_name(path.name + UNFINISHED)
    sync(draft)
    draft.rename(path)
    sync(path.parent)


def lock(directory: Path, resources: ExitStack) -> None:
    """The kernel drops the lock with the process, so a crash leaves nothing to clean up."""
    directory.mkdir(mode=0o700, parents=True, exist_ok=True)
    file = resources.enter_context((directory / "lock").open("a"))
    folder = os.open(directory, os.O_RDONLY)  # too, since someone may take the file for stale and delete it
    resources.callback(os.close, folder)
    try:
        for handle in (file.fileno(), folder):
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise JournalError(f"the data directory {directory} is locked: another venue is running on it") from None
