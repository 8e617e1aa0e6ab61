"""The file by which a data directory says that its venue's journal is on JetStream.

Without it, one forgotten setting would serve an old or an empty book as if it were the venue's.
"""

import os
from pathlib import Path

from gateway.journal.files import UNFINISHED, failing_to, sync
from gateway.journal.interface import JournalError
from gateway.journal.shelf import FILE_NAME as JOURNAL_FILE

FILE_NAME = "jetstream"


def read(directory: Path) -> str | None:
    """The stream's name."""
    path = directory / FILE_NAME
    with failing_to("open", directory):
        return path.read_text("ascii", "replace").strip() if path.is_file() else None


def write(directory: Path, stream: str) -> None:
    if read(directory) != stream:
        draft = directory / f"{FILE_NAME}.{os.urandom(4).hex()}{UNFINISHED}"  # a standby may share the directory
        with failing_to("write", directory):
            draft.write_text(f"{stream}\n")
            sync(draft)
            draft.rename(directory / FILE_NAME)
            sync(directory)


def check_for_sqlite(directory: Path) -> None:
    if (stream := read(directory)) is not None:
        raise JournalError(
            f"the journal of {directory} is on JetStream, in the stream {stream}; use a configuration with "
            'journal.kind = "jetstream", or a backup of that stream'
        )


def check_for_stream(directory: Path) -> str | None:
    """Makes the directory if need be. Returns the stream that it has belonged to."""
    with failing_to("open", directory):
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not os.access(directory, os.W_OK):
        raise JournalError(f"the data directory {directory} cannot be written to")
    stream = read(directory)
    if stream is None and (directory / JOURNAL_FILE).exists():
        raise JournalError(
            f"{directory} has a journal on SQLite; bring it to JetStream with `parkett journal move`, "
            "or use another data directory"
        )
    return stream
