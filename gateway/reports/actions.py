"""What the operator did, with who, when and why."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from gateway.journal.records import OperatorAction
from gateway.reports.cells import timestamp
from gateway.reports.source import Source


class Action(NamedTuple):
    time: str
    who: str
    action: str
    target: str
    reason: str
    details: str


def rows(source: Source) -> Iterator[Action]:
    names = [name for name in (source.member, source.symbol) if name]
    for day, entry in source.entries(OperatorAction):
        if type(entry) is OperatorAction and day >= source.first and all(_mentions(entry, name) for name in names):
            yield Action(timestamp(entry.time_us), entry.who, entry.action, entry.target, entry.reason, entry.details)


def _mentions(action: OperatorAction, name: str) -> bool:
    """As a whole word, or as the start of a trade's id."""
    return re.search(rf"(?<![\w-]){re.escape(name)}(-N?\d+)?(?![\w-])", f"{action.target} {action.details}") is not None
