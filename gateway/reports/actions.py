"""What the operator did, with who, when and why."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from gateway.journal.records import OperatorAction
from gateway.reports.cells import timestamp
from gateway.reports.source import Source

_TOGETHER_US = 60_000_000  # of real time, since venue clocks may stand still, race or differ


class Action(NamedTuple):
    time: str
    who: str
    action: str
    target: str
    reason: str
    details: str
    partitions: str


class _Deed(NamedTuple):
    real_time_us: int
    place: int
    action: OperatorAction
    partitions: list[int]


def rows(source: Source) -> Iterator[Action]:
    if source.journals[0].partition is None:
        return (_row(action, []) for action in _selected(source))
    return (_row(deed.action, deed.partitions) for deed in _joined(source))


def _selected(source: Source) -> Iterator[OperatorAction]:
    names = [name for name in (source.member, source.symbol) if name]
    for day, entry in source.entries(OperatorAction):
        if type(entry) is OperatorAction and day >= source.first and all(_mentions(entry, name) for name in names):
            yield entry


def _joined(source: Source) -> list[_Deed]:
    """A command that goes to several partitions, such as a market's halt, is journalled by each."""
    everyone = [each.partition for each in source.journals]
    copies = [
        _Deed(source.stream.real_time_us, place, action, [source.stream.partition or 0])
        for place, action in enumerate(_selected(source))
    ]
    deeds: list[_Deed] = []
    lacking: dict[tuple[object, ...], list[_Deed]] = defaultdict(list)  # by partition and wording, the latest last
    for copy in sorted(copies):
        action, (partition,) = copy.action, copy.partitions
        wording = action.who, action.action, action.target, action.reason, action.details
        earlier = lacking[partition, wording]
        if earlier and copy.real_time_us - earlier[-1].real_time_us <= _TOGETHER_US:
            earlier.pop().partitions.append(partition)
            continue
        deeds.append(copy)
        for other in everyone:
            if other != partition:
                lacking[other, wording].append(copy)
    return sorted(deeds, key=lambda deed: deed.place)


def _row(action: OperatorAction, partitions: list[int]) -> Action:
    where = " ".join(map(str, sorted(partitions)))
    return Action(
        timestamp(action.time_us), action.who, action.action, action.target, action.reason, action.details, where
    )


def _mentions(action: OperatorAction, name: str) -> bool:
    """As a whole word, or as the start of a trade's id."""
    return re.search(rf"(?<![\w-]){re.escape(name)}(-N?\d+)?(?![\w-])", f"{action.target} {action.details}") is not None
