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
from structlog.typing import EventDict, Processor

from gateway.errors import printable

_MAX_WAITING_LINES = 10_000
_FLUSH_S = 1


class _Writer:
    def __init__(self) -> None:
        self._lines: queue.Queue[str | None] = queue.Queue(_MAX_WAITING_LINES)
        self._dropped = 0
        self._thread = threading.Thread(target=self._run, name="log", daemon=True)
        self._thread.start()

    def write(self, line: str | None) -> None:
        try:
            self._lines.put_nowait(line)
            self._dropped = 0
        except queue.Full:
            self._dropped += 1

    def note_dropped(self, logger: object, level: str, event: EventDict) -> EventDict:
        if self._dropped:
            event["lines_dropped"] = self._dropped
        return event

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
def logging_to_stderr(log_format: str = "auto", level: str = "info") -> Iterator[None]:
    """`auto` is text on a terminal, and otherwise JSON lines."""
    is_text = sys.stderr.isatty() if log_format == "auto" else log_format == "text"
    # repr keeps clients' text inert
    terminal = structlog.dev.ConsoleRenderer(
        colors=_has_colour(), repr_native_str=True, sort_keys=False, exception_formatter=structlog.dev.plain_traceback
    )
    rendering: list[Processor] = [_inert_traceback, terminal] if is_text else [structlog.processors.JSONRenderer()]
    relay = _Relay(logging.ERROR)  # a stranger can cause uvicorn's warnings at will
    with contextlib.closing(_Writer()) as writer:
        structlog.configure(
            processors=[
                structlog.processors.add_log_level,
                structlog.processors.TimeStamper("iso"),
                structlog.processors.format_exc_info,  # with no local variables, which may hold a secret
                writer.note_dropped,
                *rendering,
            ],
            wrapper_class=structlog.make_filtering_bound_logger(logging.getLevelNamesMapping()[level.upper()]),
            logger_factory=structlog.WriteLoggerFactory(cast(TextIO, writer)),
        )
        logging.root.addHandler(relay)
        try:
            yield
        finally:
            logging.root.removeHandler(relay)


class _Relay(logging.Handler):
    """Makes events of uvicorn's and asyncio's own errors."""

    def emit(self, record: logging.LogRecord) -> None:
        reason = record.getMessage().strip()
        structlog.get_logger().error("library_error", source=record.name, reason=reason, exc_info=record.exc_info)


def _has_colour() -> bool:
    return sys.stderr.isatty() and not os.environ.get("NO_COLOR")


def _inert_traceback(logger: object, level: str, event: EventDict) -> EventDict:
    """An exception may quote a client. Indented, its lines cannot pass for events."""
    if "exception" in event:
        event["exception"] = "\n".join(f"    {printable(line)}" for line in event["exception"].split("\n"))
    return event
