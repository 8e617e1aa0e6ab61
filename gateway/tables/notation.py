"""How one file writes its numbers and dates."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notation:
    """The options are binding. What the file's other cells show settles only the values that read two ways."""

    decimal: str | None = None
    dates: str | None = None
    marks_seen: frozenset[str] = frozenset()
    orders_seen: frozenset[str] = frozenset()
    comma_separated: bool = False
