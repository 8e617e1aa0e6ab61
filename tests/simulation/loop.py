"""An event loop with no sockets and no threads, whose time passes only as it runs."""

import asyncio
import math

_MAX_BUSY_ROUNDS = 200_000


class VirtualLoop(asyncio.BaseEventLoop):
    """Each round of callbacks takes `round_us`, so that bytes and crashes also arrive in the middle of a turn."""

    def __init__(self, round_us):
        super().__init__()
        self.now_us = 0
        self._round_us = round_us
        self._busy_rounds = 0
        self._clock_resolution = 1e-7
        self._selector = self

    def time(self):
        return self.now_us / 1e6

    def select(self, timeout):
        self._busy_rounds = 0 if timeout else self._busy_rounds + 1
        if timeout is None or self._busy_rounds > _MAX_BUSY_ROUNDS:
            raise RuntimeError("every task waits for ever" if timeout is None else "a task spins")
        self.now_us += math.ceil(timeout * 1e6) or self._round_us
        return []

    def run_in_executor(self, executor, func, *args):
        raise RuntimeError(f"{func} in a thread would not replay")

    def _process_events(self, event_list):
        """There are no sockets."""

    def _write_to_self(self):
        """There is no other thread to wake it from."""

    def _asyncgen_finalizer_hook(self, agen):
        """The garbage collector chooses its moment, so it must not schedule anything."""
