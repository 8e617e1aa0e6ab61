"""Everything that has happened in a test, in order. The verdicts and the reports are read from it alone."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import StrEnum

from gateway.fix.codec import Message

MAX_LINES = 100_000
MAX_BYTES = 50_000_000


class Source(StrEnum):
    CLIENT = "client"
    VENUE = "venue"
    INSTRUCTION = "instruction"
    NOTE = "note"
    GARBLED = "garbled"


@dataclass(eq=False)
class Connection:
    has_logged_on: bool = False
    is_over: bool = False


@dataclass(frozen=True)
class Line:
    """A message as it crossed the wire, or else a remark."""

    index: int
    source: Source
    text: str = ""
    message: Message | None = None
    connection: Connection | None = None
    is_lost: bool = False  # the tap kept it from the other side
    at: datetime = field(default_factory=lambda: datetime.now(UTC))

    def get(self, tag: int) -> str:
        return "" if self.message is None else self.message.get(tag)

    def is_from(self, source: Source, *msg_types: str) -> bool:
        return self.source is source and self.get(35) in msg_types


Match = Callable[[Line], bool]


class Tape:
    def __init__(self, say: Callable[[str], None]) -> None:
        self.lines: list[Line] = []
        self.session: Connection | None = None  # the one that is logged on
        self.stop_reason = ""  # why the test cannot go on
        self.trouble = ""  # why the client is not logged on
        self._say = say
        self._size = 0
        self._changed = asyncio.Event()

    @property
    def end(self) -> int:
        return len(self.lines)

    def note(self, text: str, source: Source = Source.NOTE, connection: Connection | None = None) -> None:
        self._add(Line(self.end, source, text, None, connection))

    def record(self, source: Source, message: Message, connection: Connection, is_lost: bool) -> None:
        line = Line(self.end, source, "", message, connection, is_lost)
        self._size += len(message.raw)
        if line.is_from(Source.VENUE, "A"):
            connection.has_logged_on, self.session, self.trouble = True, connection, ""
        elif line.is_from(Source.VENUE, "5"):
            self.close(connection)
        self._add(line)
        if line.is_from(Source.CLIENT, "5") and line.get(58):
            self.warn(f"The client logged out: {line.get(58)[:200]}")

    def warn(self, trouble: str) -> None:
        if trouble != self.trouble:  # an engine tries again every second
            self.trouble = trouble
            self.note(trouble)
            self._say(f"  ! {trouble}")

    def close(self, connection: Connection) -> None:
        connection.is_over = True
        if self.session is connection:
            self.session = None
        self._ring()

    def stop(self, reason: str) -> None:
        self.stop_reason = self.stop_reason or reason
        self._ring()

    def find(self, match: Match, since: int) -> Line | None:
        return next(filter(match, self.lines[since:]), None)

    async def change(self) -> None:
        await self._changed.wait()

    def _add(self, line: Line) -> None:
        if self.end >= MAX_LINES or self._size > MAX_BYTES:
            self.stop(f"there were more than {MAX_LINES} messages, or {MAX_BYTES} bytes")
        else:
            self.lines.append(line)
            self._ring()

    def _ring(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()
