"""The venue as a report sees it: entries with their days, and what later entries say about earlier ones."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from engine.events import Busted
from gateway.errors import ParkettError
from gateway.journal.facts import InstrumentFacts, LongCodes, MemberFacts, PositionRow, PositionsReported, Settled
from gateway.journal.records import Entry, Outcome
from gateway.journal.trades import BustDecided, BustRequested, TradeAmended
from gateway.reports.identities import LongCodeBook
from gateway.reports.streams import Dated, Facts, Reader, Stream, merged

_LATER = (Outcome, LongCodes, Settled, PositionsReported, TradeAmended, BustRequested, BustDecided)

TradeKey = tuple[date, str]  # its day and id


@dataclass(frozen=True)
class Selection:
    """With neither day, the journal's last. With one, the other end is open."""

    first: date | None = None
    last: date | None = None
    member: str = ""
    symbol: str = ""


class Source:
    """A first pass gathers busts, amendments and uploads, so that no report has to hold its rows back for them.

    It also finds a damaged journal before anything is printed. `stream` is the journal that the latest entry came
    from, and `facts` are its own, so a row is the same in its partition's report as in the whole venue's.
    """

    def __init__(self, readers: Mapping[int | None, Reader], selection: Selection) -> None:
        self._readers = readers
        self.member, self.symbol = selection.member, selection.symbol
        self.facts = Facts()
        self.final_facts = Facts()
        self.long_codes = LongCodeBook()
        self.busted: set[TradeKey] = set()
        self.bust_requests: dict[TradeKey, str] = {}  # requested or refused
        self.amendments: dict[TradeKey, list[TradeAmended]] = {}
        self.settlements: list[Settled] = []
        self.positions: list[PositionRow] = []
        self.journals = self._streams(_LATER)
        self.stream = self.journals[0]
        for day, entry in self._dated(self.journals):
            self._note(day, entry)
        self.last_day = max(each.last_day for each in self.journals)
        self.first = selection.first or (date.min if selection.last else self.last_day)
        self.last = min(selection.last or date.max, self.last_day)
        instruments = self.final_facts.instruments.values()
        self._symbols = {each.symbol for each in instruments if self.symbol in (each.symbol, each.segment)}

    def entries(self, *kinds: type) -> Iterator[Dated]:
        """Reference data and these kinds, from the journal's start to the end of the selection."""
        for dated in self._dated(self._streams(kinds)):
            if dated[0] > self.last:
                return
            yield dated

    def selects(self, member: str, symbol: str) -> bool:
        return self.member in ("", member) and self.selects_symbol(symbol)

    def selects_symbol(self, symbol: str) -> bool:
        """An energy segment's name selects all of its contracts."""
        return not self.symbol or symbol in self._symbols

    def check_names(self) -> None:
        """A misspelt name must not pass for a quiet day."""
        if self.member and self.member not in self.final_facts.members:
            raise ParkettError(f"the journal has no member {self.member!r}")
        if self.symbol and not self._symbols:
            raise ParkettError(f"the journal has no instrument or segment {self.symbol!r}")

    def _streams(self, kinds: tuple[type, ...]) -> list[Stream]:
        return [Stream(partition, reader, kinds) for partition, reader in self._readers.items()]

    def _dated(self, streams: list[Stream]) -> Iterator[Dated]:
        if streams[0].partition is not None:
            return self._merged(streams)
        self.stream, self.facts = streams[0], streams[0].facts
        return streams[0].dated()

    def _merged(self, streams: list[Stream]) -> Iterator[Dated]:
        for stream, dated in merged(streams):
            self.stream, self.facts = stream, stream.facts
            yield dated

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
        elif type(entry) is InstrumentFacts or type(entry) is MemberFacts:
            self.final_facts.apply(entry)
