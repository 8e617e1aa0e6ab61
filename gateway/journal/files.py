"""What the data directory's files share: how a failure is named, and how a file appears whole or not at all."""

import fcntl
import os
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from gateway.journal.interface import JournalError
from gateway.journal.records import FORMAT_VERSION

APPLICATION_ID = int.from_bytes(b"PRKT")
UNFINISHED = ".partial"


def failure(verb: str, path: Path, error: Exception) -> JournalError:
    return JournalError(f"cannot {verb} the journal {path}: {getattr(error, 'strerror', None) or error}")


@contextmanager
def failing_to(verb: str, path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise failure(verb, path, error) from error


def check_version(path: Path, version: object) -> None:
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise JournalError(f"{path} has format {version!a:.20}, and this Parkett reads up to {FORMAT_VERSION}")


def check_identity(path: Path, connection: sqlite3.Connection) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise JournalError(f"{path} is not a Parkett journal")
    check_version(path, connection.execute("PRAGMA user_version").fetchone()[0])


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
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise JournalError(f"the data directory {directory} is locked: another venue is running on it") from None
