"""One journal's entries with their days, and several partitions' as one."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from heapq import merge
from operator import itemgetter
from typing import Any, Protocol

from gateway.journal.facts import InstrumentFacts, MemberFacts, OtrRules, VenueFacts
from gateway.journal.interface import JournalError
from gateway.journal.records import Commit, Entry
from gateway.reports.days import Days

_FACTS = (VenueFacts, InstrumentFacts, MemberFacts)

Dated = tuple[date, Entry]


class Reader(Protocol):
    def commits(self, kinds: Collection[type]) -> Iterator[Commit]: ...


class Facts:
    """Reference data, as of the entry that was read last."""

    def __init__(self) -> None:
        self.instruments: dict[str, InstrumentFacts] = {}
        self.members: dict[str, MemberFacts] = {}
        self.member_of: dict[str, str] = {}  # by session, kept after the session is removed

    def apply(self, entry: Entry) -> None:
        if type(entry) is InstrumentFacts:
            self.instruments[entry.symbol] = entry
        elif type(entry) is MemberFacts:
            self.members[entry.id] = entry
            self.member_of.update(dict.fromkeys(entry.sessions, entry.id))

    def instrument(self, symbol: str) -> InstrumentFacts:
        """A journal may begin before reference data was kept in it."""
        return self.instruments.get(symbol) or InstrumentFacts(symbol, "", "", Decimal(1), OtrRules())

    def clearing_member(self, member: str) -> str:
        facts = self.members.get(member)
        return member if facts is None else facts.clearing_member


class Stream:
    """One pass over a journal. `last_day` and `venues` are known at its end."""

    def __init__(self, partition: int | None, reader: Reader, kinds: tuple[type, ...]) -> None:
        self.partition = partition
        self.facts = Facts()
        self.last_day = date.min
        self.venues: list[VenueFacts] = []
        self.real_time_us = 0  # of the latest entry of `ordered`
        self._commits = reader.commits(_FACTS + kinds)
        self._days = Days()
        self._untimed_us = 0

    def dated(self) -> Iterator[Dated]:
        return self._dated(self._commits)

    def ordered(self) -> Iterator[tuple[tuple[date, int, int], "Stream", Dated]]:
        """Real time decides between equal venue times, which are the rule on a manual clock."""
        with naming(self.partition):
            for dated in self._dated(map(self._noted, self._commits)):
                yield (dated[0], getattr(dated[1], "time_us", self._untimed_us), self.real_time_us), self, dated

    def _noted(self, commit: Commit) -> Commit:
        self.real_time_us = commit.real_time_us
        return commit

    def _dated(self, commits: Iterator[Commit]) -> Iterator[Dated]:
        days = self._days
        untimed: list[Entry] = []  # a commit can span midnight, so these take the time of whatever follows them
        time_us = None
        for commit in commits:
            entry: Any
            for entry in commit.entries:
                time_us = getattr(entry, "time_us", None)
                if time_us is None:
                    untimed.append(entry)
                    continue
                if untimed:
                    yield from self._untimed(untimed, time_us)
                yield days.of(time_us), entry
            time_us = commit.venue_time_us
            if untimed:
                yield from self._untimed(untimed, time_us)
        if time_us is not None:
            self.last_day = days.of(time_us)

    def _untimed(self, entries: list[Entry], time_us: int) -> Iterator[Dated]:
        self._untimed_us = time_us
        for entry in entries:
            if type(entry) is VenueFacts:
                self._days.set_zone(entry.timezone)
                self.venues.append(entry)
        for entry in entries:
            yield self._days.of(time_us), entry
            self.facts.apply(entry)  # afterwards, so that a report closes the day before on that day's facts
        entries.clear()


def merged(streams: list[Stream]) -> Iterator[tuple[Stream, Dated]]:
    """By day and then by time. Each journal keeps its own order, and only its next entry is held."""
    for _, stream, dated in merge(*[each.ordered() for each in streams], key=itemgetter(0)):
        yield stream, dated


@contextmanager
def naming(partition: int | None) -> Iterator[None]:
    try:
        yield
    except JournalError as error:
        if partition is None:
            raise
        raise JournalError(f"partition {partition}: {error}") from None
