"""A thread for one SQLite connection's writes. It costs the event loop far less for each than an executor does."""

import asyncio
import contextlib
import sqlite3
import threading
import zlib
from queue import SimpleQueue
from typing import Final

from gateway.journal.records import FORMAT_VERSION

Values = list[int | bytes]

_INSERT_ONE: Final = f"INSERT INTO commits VALUES (?, {FORMAT_VERSION}, ?, ?)"
_CRC32: Final = zlib.crc32


class Writer:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._execute = connection.cursor().execute
        self._waiting = 0
        self._jobs: SimpleQueue[tuple[str, Values, asyncio.Future[None]] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="journal", daemon=True)
        self._thread.start()

    def insert_here(self, number: int, record: bytes) -> bool:
        """On the caller's thread. False if this one is not idle."""
        if self._waiting:
            return False
        self._execute(_INSERT_ONE, (number, _CRC32(record), bytearray(record)))  # for bytes, sqlite3 seeks an adapter
        return True

    async def write(self, statement: str, values: Values) -> None:
        written: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._waiting += 1
        self._jobs.put((statement, values, written))
        await written

    def close(self) -> None:
        self._jobs.put(None)
        self._thread.join()

    def _run(self) -> None:
        while (job := self._jobs.get()) is not None:
            statement, values, written = job
            failure = None
            try:
                self._execute(statement, values)
            except Exception as error:
                failure = error
            with contextlib.suppress(RuntimeError):  # the loop has closed
                written.get_loop().call_soon_threadsafe(self._finish, written, failure)

    def _finish(self, written: asyncio.Future[None], failure: Exception | None) -> None:
        self._waiting -= 1
        if written.cancelled():
            return
        if failure is None:
            written.set_result(None)
        else:
            written.set_exception(failure)
