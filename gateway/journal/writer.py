"""A thread for one SQLite connection's writes. It costs the event loop far less for each than an executor does."""

import asyncio
import contextlib
import sqlite3
import threading
from queue import SimpleQueue
from typing import Final

from gateway.journal.table import Values

_PATIENCE_S: Final = 0.002  # then the loop goes on, so a disk that hangs never stops it


class _Write:
    def __init__(self, statement: str, values: Values) -> None:
        self.statement = statement
        self.values = values
        self.is_done = False
        self.failure: Exception | None = None
        self.lock: threading.Lock | None = None  # held until it is done, if the loop blocks for it
        self.future: asyncio.Future[None] | None = None  # if a task waits for it

    def wake(self) -> None:
        if self.future is not None and not self.future.done():
            self.future.set_result(None)


class Writer:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._execute = connection.cursor().execute
        self._last: _Write | None = None
        self._writes: SimpleQueue[_Write | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="journal", daemon=True)
        self._thread.start()

    def is_idle(self) -> bool:
        """Only then may another thread use the connection."""
        return self._last is None or self._last.is_done

    async def write(self, statement: str, values: Values, may_block: bool = False) -> None:
        write = self._last = _Write(statement, values)
        if may_block:
            write.lock = threading.Lock()
            write.lock.acquire()
        self._writes.put(write)
        if write.lock is None or not write.lock.acquire(True, _PATIENCE_S):
            write.future = asyncio.get_running_loop().create_future()
            if write.is_done:  # the thread may have looked for the future already
                write.wake()
            await write.future
        if write.failure is not None:
            raise write.failure

    def close(self) -> None:
        self._writes.put(None)
        self._thread.join()

    def _run(self) -> None:
        while (write := self._writes.get()) is not None:
            try:
                self._execute(write.statement, write.values)
            except Exception as error:
                write.failure = error
            write.is_done = True
            if write.future is not None:
                with contextlib.suppress(RuntimeError):  # the loop has closed
                    write.future.get_loop().call_soon_threadsafe(write.wake)
            elif write.lock is not None:
                write.lock.release()
