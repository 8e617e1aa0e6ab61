"""What the partitions tell each other, and how they all come to the same kills, whatever the order of hearing.

Each partition numbers its own directives. Only its latest on each subject is kept, and a kill and its release are
two subjects: a partition that missed both must still cancel the orders. A release names the kills that its
partition knew of, and lifts no others. So no clocks are compared, and a kill beats a release made at the same time.
"""

from datetime import date

from gateway.controls.kill import OPERATOR, Key, key_of
from gateway.journal.records import Directive, KillSwitched, Placed, Suspended

_Subject = tuple[object, ...]


class Directives:
    def __init__(self) -> None:
        self._by_origin: dict[int, dict[int, Directive]] = {}  # by number, ascending
        self._latest: dict[_Subject, Directive] = {}
        self._blocks: dict[tuple[type, Key], dict[_Subject, Directive]] = {}

    def seen(self) -> dict[int, int]:
        return {origin: self.highest(origin) for origin in self._by_origin}

    def highest(self, origin: int) -> int:
        return next(reversed(self._by_origin.get(origin, {})), 0)

    def find(self, origin: int, number: int) -> Directive | None:
        return self._by_origin.get(origin, {}).get(number)

    def after(self, origin: int, number: int) -> list[Directive]:
        found = []
        for each in reversed(self._by_origin.get(origin, {}).values()):
            if each.number <= number:
                break
            found.append(each)
        return found[::-1]

    def entries(self) -> list[Directive]:
        return [each for origin in sorted(self._by_origin) for each in self._by_origin[origin].values()]

    def add(self, directive: Directive) -> Directive | None:
        """Its number must be its origin's highest. Returns the one that it replaces."""
        entry, subject = directive.action, _subject(directive)
        numbered, replaced = self._by_origin.setdefault(directive.origin, {}), self._latest.get(subject)
        if replaced is not None:
            del numbered[replaced.number]
        numbered[directive.number] = self._latest[subject] = directive
        if not isinstance(entry, Placed):
            self._blocks.setdefault((type(entry), key_of(entry)), {})[subject] = directive
        return replaced

    def lifted_by(self, entry: KillSwitched | Suspended) -> dict[int, int]:
        """For a new directive. A suspension replaces those before it."""
        if isinstance(entry, KillSwitched) and entry.killed:
            return {}
        lifts: dict[int, int] = {}
        for each in self._blocks.get((type(entry), key_of(entry)), {}).values():
            if blocks(each.action):
                lifts[each.origin] = max(each.number, lifts.get(each.origin, 0))
        return lifts

    def killers(self, key: Key) -> set[str]:
        return {each.by for each in self._in_force(KillSwitched, key) if isinstance(each, KillSwitched)}

    def suspension(self, key: Key) -> Suspended | None:
        """Of two that were made at the same time, the longer."""
        found = [each for each in self._in_force(Suspended, key) if isinstance(each, Suspended)]
        return max(found, key=lambda each: (each.last_day or date.max, each.reason), default=None)

    def _in_force(self, kind: type, key: Key) -> list[KillSwitched | Suspended | Placed]:
        known = self._blocks.get((kind, key), {}).values()
        return [each.action for each in known if blocks(each.action) and not any(_lifts(one, each) for one in known)]


def blocks(entry: KillSwitched | Suspended | Placed) -> bool:
    return entry.killed if isinstance(entry, KillSwitched) else isinstance(entry, Suspended) and entry.is_suspended


def _lifts(later: Directive, block: Directive) -> bool:
    """The operator lifts anyone's kill, and a member only its own."""
    return later.lifts.get(block.origin, 0) >= block.number and _author(later) in (OPERATOR, _author(block))


def _author(directive: Directive) -> str:
    return directive.action.by if isinstance(directive.action, KillSwitched) else OPERATOR


def _subject(directive: Directive) -> _Subject:
    entry = directive.action
    if isinstance(entry, Placed):
        return directive.origin, entry.symbol
    return directive.origin, type(entry), key_of(entry), _author(directive), blocks(entry)
