"""Reads a journal on JetStream without its lease and without changing it, so the venue may be running."""

import asyncio
import sqlite3
import threading
from collections.abc import Coroutine, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

from gateway.journal.archive import ArchivedDay
from gateway.journal.interface import JournalError
from gateway.journal.jetstream.commits import Commits
from gateway.journal.jetstream.connection import Cluster, Connection
from gateway.journal.jetstream.lease import Lease
from gateway.journal.jetstream.snapshots import Snapshots
from gateway.journal.reading import JournalReader
from gateway.journal.table import INSERT, SCHEMA, row

T = TypeVar("T")

PATIENCE_S = 20  # JetStream may take 9 s to begin an election


class StreamReader(JournalReader):
    """Its connection has a thread, which answers the server's pings however long the caller takes."""

    def __init__(self, cluster: Cluster) -> None:
        self.name = f"the stream {cluster.stream}"
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="reader", daemon=True)
        self._thread.start()
        self._nats = Connection(cluster, PATIENCE_S)
        self._commits, self._store = Commits(self._nats), Snapshots(self._nats)
        try:
            if not self._run(self._commits.exists()):
                raise JournalError(f"JetStream has no stream {cluster.stream}: no venue has run on it")
            if self._commits.is_moving:
                raise JournalError(f"a move to {self.name} is unfinished; run `parkett journal move` again")
        except BaseException:
            self.close()
            raise
        self.last_number = self._commits.reached

    def records(self, after: int = 0) -> Iterator[bytes]:
        return self._between(after, self.last_number)

    def check_storage(self) -> None:
        """Whether the stream has lost its end, which no read would show."""
        lease = Lease(self._nats, 0, lambda: 0)
        witnesses = {"its primary": self._run(lease.witnessed()), "a snapshot": max(self.snapshots(), default=0)}
        for witness, number in witnesses.items():
            self._run(self._commits.check_end(number, witness))

    def snapshots(self) -> list[int]:
        return self._run(self._store.numbers())

    def snapshot(self, number: int) -> bytes | None:
        return self._run(self._store.read(number))

    def newest_snapshot(self) -> tuple[int, bytes] | None:
        return self._run(self._store.newest())

    def snapshot_name(self, number: int) -> str:
        return self._store.name_of(number)

    def archived_days(self) -> list[ArchivedDay]:
        return []

    def copy_file(self, path: Path) -> None:
        self._run(self._commits.find_end())
        records = enumerate(self._between(0, self._commits.reached), 1)
        with closing(sqlite3.connect(path)) as copy, copy:
            copy.executescript(SCHEMA)
            copy.executemany(INSERT, (row(number, each) for number, each in records))

    def close(self) -> None:
        if not self._loop.is_closed():
            self._run(self._end())
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()

    def _between(self, after: int, last: int) -> Iterator[bytes]:
        if after < last:
            cursor = self._run(self._commits.cursor_at(after + 1))
            while (before := cursor.reached) < last:
                yield from self._run(self._commits.advance(cursor))[max(after - before, 0) : last - before]

    async def _end(self) -> None:
        await self._nats.close()
        if others := asyncio.all_tasks() - {asyncio.current_task()}:
            for task in others:
                task.cancel()
            await asyncio.wait(others, timeout=1)

    def _run(self, work: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()
