"""Wakes one waiting task. It is asyncio's Event, less what a turn cannot afford."""

import asyncio
from collections.abc import Callable


class Bell:
    def __init__(self) -> None:
        self._has_rung = False
        self._new_future: Callable[[], asyncio.Future[None]] | None = None  # finding the loop is a system call
        self._waiter: asyncio.Future[None] | None = None

    def ring(self) -> None:
        self._has_rung = True
        waiter, self._waiter = self._waiter, None
        if waiter is not None and not waiter.done():
            waiter.set_result(None)

    def is_awaited(self) -> bool:
        """The task is asleep, and nothing has rung."""
        return self._waiter is not None and not self._waiter.done()

    async def wait(self) -> None:
        """Until it has rung since the last wait. The loop always runs once, so that the sockets are read."""
        if self._has_rung:
            await asyncio.sleep(0)
        else:
            if self._new_future is None:
                self._new_future = asyncio.get_running_loop().create_future
            self._waiter = self._new_future()
            await self._waiter
        self._has_rung = False
