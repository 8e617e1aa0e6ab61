"""Moves a data directory's journal to an empty stream.

The directory is marked before the first commit is copied, and the stream says that it is unfinished until the last
message. So at no moment can a venue start on both, or on half of it, and a move that was cut short can be run again.
"""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from gateway.journal import files, marker
from gateway.journal.interface import JournalError
from gateway.journal.jetstream.commits import Commits
from gateway.journal.jetstream.connection import Cluster, Connection
from gateway.journal.jetstream.lease import Lease
from gateway.journal.jetstream.reading import PATIENCE_S
from gateway.journal.jetstream.snapshots import Snapshots
from gateway.journal.reading import JournalReader
from gateway.journal.shelf import FILE_NAME
from gateway.journal.upkeep import verify_reader

_GROUP_BYTES = 250_000  # a resend fetches a whole group


async def move(directory: Path, cluster: Cluster) -> int:
    """Returns the number of commits."""
    files.check_own_log(directory / FILE_NAME)
    with ExitStack() as resources:
        if (directory / FILE_NAME).exists():
            with files.failing_to("open", directory):
                files.lock(directory, resources)
        source = resources.enter_context(JournalReader(directory, may_have_moved=True))
        if (marked := marker.read(directory)) not in (None, cluster.stream):
            raise JournalError(f"{directory} has already been moved to the stream {marked}")
        verify_reader(source)
        connection = Connection(cluster, PATIENCE_S)
        try:
            await _move(source, directory, connection, marked is not None)
        finally:
            await connection.close()
        return source.last_number


async def _move(source: JournalReader, directory: Path, connection: Connection, is_marked: bool) -> None:
    commits, snapshots = Commits(connection), Snapshots(connection)
    await commits.exists()
    is_done = commits.sequence > 0 and not commits.is_moving
    if (is_done and commits.reached != source.last_number) or not await _is_start_of(commits, source):
        raise JournalError(
            f"the stream {commits.name} is not empty: it has {commits.reached} commits; choose another stream"
        )
    if not commits.sequence:
        if is_marked:
            raise JournalError(
                f"{directory} has been moved before, and lacks whatever was committed since; restore a later backup, "
                f"or delete {directory / marker.FILE_NAME} to move it as it is"
            )
        if await snapshots.numbers() or await Lease(connection, 0, lambda: 0).witnessed():
            raise JournalError(f"an earlier stream {commits.name} has left its snapshots or its lease; name a new one")
    await commits.ensure()
    await snapshots.ensure()
    if not commits.sequence:
        await commits.append(1, [], is_moving=True)  # claims the stream, against a venue that starts meanwhile
    marker.write(directory, commits.name)
    if is_done:
        return
    for group in _grouped(source.records(commits.reached)):
        await commits.append(commits.reached + 1, group, is_moving=True)
    if not await _is_start_of(commits, source):
        raise JournalError(f"the stream {commits.name} does not give back what was written to it")
    if (snapshot := source.newest_snapshot()) is not None:
        await snapshots.write(*snapshot)
    await commits.append(commits.reached + 1, [])


async def _is_start_of(commits: Commits, source: JournalReader) -> bool:
    originals = source.records()
    async for records in commits.groups(0, commits.reached):
        if any(record != next(originals, None) for record in records):
            return False
    return True


def _grouped(records: Iterator[bytes]) -> Iterator[list[bytes]]:
    group, size = [], 0
    for record in records:
        group.append(record)
        size += len(record)
        if size >= _GROUP_BYTES:
            yield group
            group, size = [], 0
    if group:
        yield group
