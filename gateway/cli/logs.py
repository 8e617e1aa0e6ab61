"""The venue's log, on standard error. A reader that stalls or dies loses lines; it never stops trading."""

import contextlib
import logging
import os
import queue
import sys
import threading
from collections.abc import Iterator
from typing import TextIO, cast

import structlog

_MAX_WAITING_LINES = 10_000
_FLUSH_S = 1


class _Writer:
    def __init__(self) -> None:
        self._lines: queue.Queue[str | None] = queue.Queue(_MAX_WAITING_LINES)
        self._thread = threading.Thread(target=self._run, name="log", daemon=True)
        self._thread.start()

    def write(self, line: str | None) -> None:
        with contextlib.suppress(queue.Full):
            self._lines.put_nowait(line)

    def flush(self) -> None:
        """The thread writes unbuffered."""

    def close(self) -> None:
        self.write(None)
        self._thread.join(_FLUSH_S)

    def _run(self) -> None:
        for line in iter(self._lines.get, None):
            data = line.encode(errors="backslashreplace")
            with contextlib.suppress(OSError):  # there is nowhere left to report it
                while data:
                    data = data[os.write(2, data) :]


@contextlib.contextmanager
def logging_to_stderr() -> Iterator[None]:
    """For reading on a terminal, and otherwise as JSON lines."""
    with contextlib.closing(_Writer()) as writer:
        logging.basicConfig(level=logging.ERROR, stream=writer)  # uvicorn's and asyncio's own errors
        terminal = structlog.dev.ConsoleRenderer(
            repr_native_str=True, sort_keys=False
        )  # repr keeps clients' text inert
        structlog.configure(
            processors=[
                structlog.processors.add_log_level,
                structlog.processors.TimeStamper("iso"),
                terminal if sys.stderr.isatty() else structlog.processors.JSONRenderer(),
            ],
            logger_factory=structlog.WriteLoggerFactory(cast(TextIO, writer)),
        )
        yield
