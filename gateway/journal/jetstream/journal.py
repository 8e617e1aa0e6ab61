"""The journal on JetStream. A process opens it, follows it as a standby, and may append once it has taken over."""

from collections import deque
from collections.abc import AsyncIterator
from contextlib import aclosing
from datetime import date
from pathlib import Path

from gateway.journal import marker
from gateway.journal.interface import JournalError
from gateway.journal.jetstream.commits import Commits, FencedError
from gateway.journal.jetstream.connection import Cluster, Connection
from gateway.journal.jetstream.frames import damaged
from gateway.journal.jetstream.lease import Lease
from gateway.journal.jetstream.snapshots import Snapshots

_KEPT_BYTES = 8_000_000
_KEPT_RUNS = 1024


class _Recent:
    """Runs of records, so that a resend does not go to a server for each."""

    def __init__(self) -> None:
        self._runs: deque[tuple[int, list[bytes], int]] = deque()
        self._bytes = 0

    def add(self, first: int, records: list[bytes]) -> None:
        size = sum(map(len, records))
        self._runs.appendleft((first, records, size))
        self._bytes += size
        while len(self._runs) > 1 and (self._bytes > _KEPT_BYTES or len(self._runs) > _KEPT_RUNS):
            self._bytes -= self._runs.pop()[2]

    def get(self, number: int) -> bytes | None:
        for first, records, _ in self._runs:
            if first <= number < first + len(records):
                return records[number - first]
        return None


class JetStreamJournal:
    """`directory` holds only scratch files, and the marker that says where the journal is."""

    def __init__(self, cluster: Cluster, directory: Path, lease_s: float) -> None:
        self.connection = Connection(cluster)
        self.commits = Commits(self.connection)
        self.lease = Lease(self.connection, lease_s, lambda: self.commits.reached)
        self._snapshots = Snapshots(self.connection)
        self._directory = directory
        self._is_primary = False
        self._written, self._read = _Recent(), _Recent()

    async def open(self) -> None:
        """Waits for the servers. A stream that is refused is left as it was."""
        marked = marker.check_for_stream(self._directory)
        exists = await self.commits.exists()
        self._check_not_moving()
        if marked and not self.commits.sequence:
            raise JournalError(
                f"the stream {self.commits.name} is {'empty' if exists else 'not there'}, but {self._directory} has "
                f"belonged to a venue on the stream {marked}; check journal.servers and journal.stream, or restore a "
                "backup, or use a new data directory to begin afresh"
            )
        witnesses = {
            "a snapshot": max(await self._snapshots.numbers(), default=0),
            "its primary": await self.lease.witnessed(),
        }
        await self.commits.ensure()
        for witness, number in witnesses.items():
            await self.commits.check_end(number, witness)
        await self._snapshots.ensure()
        await self.lease.ensure()

    async def fence(self) -> None:
        """With the lease. Whoever wrote before can then store nothing more, so the journal's end is final."""
        while not self._is_primary:
            await self.commits.check_end(self.lease.previous.commit, "its primary")
            self._check_not_moving()
            await self.lease.held()  # after finding the end, or a process that was paused could fence its successor
            try:
                await self.commits.append(self.commits.reached + 1, [])
            except FencedError:  # the old primary's last commit came between
                continue
            self._is_primary = True
        self.leave_marker()

    def leave_marker(self) -> None:
        if self.commits.sequence:
            marker.write(self._directory, self.commits.name)

    async def scan(self, after: int = 0) -> AsyncIterator[bytes]:
        if not self._is_primary:
            await self.commits.find_end()
        async for records in self.commits.groups(after, self.commits.reached):
            for record in records:
                yield record

    async def read(self, number: int) -> bytes:
        if self._is_primary and not self.lease.is_released:
            await self.lease.held()  # a deposed primary must not go on with a resend
        if (record := self._written.get(number) or self._read.get(number)) is not None:
            return record
        if not 1 <= number <= self.commits.reached:
            raise damaged(self.commits.name, f"commit {number} is missing")
        async with aclosing(self.commits.groups(number - 1, self.commits.reached)) as groups:
            records = await anext(groups)
        self._read.add(number, records)
        return records[0]

    async def append(self, first_number: int, records: list[bytes], may_block: bool = False) -> None:
        if not self._is_primary:
            raise JournalError(f"cannot write to the stream {self.commits.name}: this process has not taken over")
        await self.commits.append(first_number, records)
        self._written.add(first_number, records)

    def append_at_once(self, first_number: int, records: list[bytes]) -> bool:
        return False

    async def load_snapshot(self) -> tuple[int, bytes] | None:
        return await self._snapshots.newest()

    async def save_snapshot(self, number: int, snapshot: bytes | memoryview) -> None:
        await self._snapshots.write(number, snapshot)

    async def archive(self, day: date, last_number: int) -> None:
        """The stream keeps every day."""

    def close(self) -> None:
        """It holds nothing but `connection`, which only its own loop can close."""

    def _check_not_moving(self) -> None:
        if self.commits.is_moving:
            raise JournalError(
                f"a move to the stream {self.commits.name} is unfinished; run `parkett journal move` again"
            )
