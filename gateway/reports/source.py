"""The journal as a report sees it: entries with their days, and what later entries say about earlier ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from engine.events import Busted
from gateway.errors import ParkettError
from gateway.journal.facts import (
    InstrumentFacts,
    LongCodes,
    MemberFacts,
    OtrRules,
    PositionRow,
    PositionsReported,
    Settled,
    VenueFacts,
)
from gateway.journal.reading import JournalReader
from gateway.journal.records import Entry, Outcome
from gateway.journal.trades import BustDecided, BustRequested, TradeAmended
from gateway.reports.days import Days
from gateway.reports.identities import LongCodeBook

_FACTS = (VenueFacts, InstrumentFacts, MemberFacts)
_LATER = (Outcome, LongCodes, Settled, PositionsReported, TradeAmended, BustRequested, BustDecided)

TradeKey = tuple[date, str]  # its day and id


@dataclass(frozen=True)
class Selection:
    """With neither day, the journal's last. With one, the other end is open."""

    first: date | None = None
    last: date | None = None
    member: str = ""
    symbol: str = ""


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


class Source:
    """A first pass gathers busts, amendments and uploads, so that no report has to hold its rows back for them.

    It also finds a damaged journal before anything is printed.
    """

    def __init__(self, reader: JournalReader, selection: Selection) -> None:
        self._reader = reader
        self.member, self.symbol = selection.member, selection.symbol
        self.facts = Facts()
        self.long_codes = LongCodeBook()
        self.busted: set[TradeKey] = set()
        self.bust_requests: dict[TradeKey, str] = {}  # requested or refused
        self.amendments: dict[TradeKey, list[TradeAmended]] = {}
        self.settlements: list[Settled] = []
        self.positions: list[PositionRow] = []
        self.last_day = date.min
        for day, entry in self._dated(_LATER):
            self._note(day, entry)
        self.final_facts = self.facts
        self.first = selection.first or (date.min if selection.last else self.last_day)
        self.last = min(selection.last or date.max, self.last_day)
        instruments = self.facts.instruments.values()
        self._symbols = {each.symbol for each in instruments if self.symbol in (each.symbol, each.segment)}
        self._check_names()

    def entries(self, *kinds: type) -> Iterator[tuple[date, Entry]]:
        """Reference data and these kinds, from the journal's start to the end of the selection."""
        for dated in self._dated(kinds):
            if dated[0] > self.last:
                return
            yield dated

    def selects(self, member: str, symbol: str) -> bool:
        return self.member in ("", member) and self.selects_symbol(symbol)

    def selects_symbol(self, symbol: str) -> bool:
        """An energy segment's name selects all of its contracts."""
        return not self.symbol or symbol in self._symbols

    def _dated(self, kinds: tuple[type, ...]) -> Iterator[tuple[date, Entry]]:
        days, self.facts = Days(), Facts()
        untimed: list[Entry] = []  # a commit can span midnight, so these take the time of whatever follows them
        time_us = None
        for commit in self._reader.commits(_FACTS + kinds):
            entry: Any
            for entry in commit.entries:
                time_us = getattr(entry, "time_us", None)
                if time_us is None:
                    untimed.append(entry)
                    continue
                if untimed:
                    yield from self._untimed(untimed, days, time_us)
                yield days.of(time_us), entry
            time_us = commit.venue_time_us
            if untimed:
                yield from self._untimed(untimed, days, time_us)
        if time_us is not None:
            self.last_day = days.of(time_us)

    def _untimed(self, entries: list[Entry], days: Days, time_us: int) -> Iterator[tuple[date, Entry]]:
        for entry in entries:
            if type(entry) is VenueFacts:
                days.set_zone(entry.timezone)
        for entry in entries:
            yield days.of(time_us), entry
            self.facts.apply(entry)  # afterwards, so that a report closes the day before on that day's facts
        entries.clear()

    def _note(self, day: date, entry: Entry) -> None:
        if type(entry) is Outcome:
            for event in entry.events:
                if type(event) is Busted:
                    self.busted.add((day, f"{entry.symbol}-{event.number}"))
        elif type(entry) is LongCodes:
            self.long_codes.upload(day, entry.codes)
        elif type(entry) is TradeAmended:
            self.amendments.setdefault((day, entry.trade_id), []).append(entry)
        elif type(entry) is BustRequested:
            self.bust_requests[day, entry.trade_id] = "requested"
        elif type(entry) is BustDecided and not entry.ground:
            self.bust_requests[day, entry.trade_id] = "refused"
        elif type(entry) is Settled:
            self.settlements.append(entry)
        elif type(entry) is PositionsReported:
            self.positions += entry.rows

    def _check_names(self) -> None:
        """A misspelt name must not pass for a quiet day."""
        if self.member and self.member not in self.facts.members:
            raise ParkettError(f"the journal has no member {self.member!r}")
        if self.symbol and not self._symbols:
            raise ParkettError(f"the journal has no instrument or segment {self.symbol!r}")
