"""The order-to-trade report: each day's ratios, and the ladder of warnings and fees over a calendar year (P24 7)."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from gateway.journal.facts import InstrumentFacts, OtrRules
from gateway.journal.records import Outcome
from gateway.reports.cells import Amount, amount
from gateway.reports.otr import OtrCounter, OtrRow
from gateway.reports.ratios import scope_name
from gateway.reports.source import Source
from gateway.reports.sums import summed


class LadderRow(NamedTuple):
    day: date
    member: str
    symbol: str
    market: str
    orders: int
    executed: int
    order_volume: int
    traded_volume: int
    otr_count: float | None
    otr_volume: float | None
    max_count: int | None
    max_volume: int | None
    breach: bool
    breach_day: int | None
    sanction: str
    fee: Amount | None


def rows(source: Source) -> Iterator[LadderRow]:
    """Each partition is counted as it counts itself. A member has one ladder over them all."""
    counters, ladder = {each.partition: OtrCounter() for each in source.journals}, _Ladder(source)
    today = date.min
    last_us: dict[int | None, int] = {}

    def days_end() -> Iterator[LadderRow]:
        found = [row for partition, time_us in last_us.items() for row in counters[partition].rows(time_us)]
        yield from ladder.climb(summed(found, ladder.rules) if len(last_us) > 1 else found)
        last_us.clear()

    for day, entry in source.entries(Outcome):
        if day != today:  # before the entry, so that a day is judged by the limits that it ended with
            yield from days_end()
            today = day
        partition = source.stream.partition
        counters[partition].apply(entry)
        if type(entry) is Outcome:
            last_us[partition] = entry.time_us
        elif type(entry) is InstrumentFacts:
            ladder.follow(entry)
    yield from days_end()


class _Ladder:
    def __init__(self, source: Source) -> None:
        self.rules: dict[tuple[str, str], OtrRules] = {}
        self._source = source
        self._breach_days: Counter[tuple[int, str, bool]] = Counter()
        self._selected_scope = source.symbol

    def follow(self, facts: InstrumentFacts) -> None:
        self.rules[facts.market, scope_name(facts)] = facts.otr
        if facts.symbol == self._source.symbol:
            self._selected_scope = scope_name(facts)  # a contract's ratio is its segment's

    def climb(self, day_rows: list[OtrRow]) -> Iterator[LadderRow]:
        """Every breach counts, selected or not. The fee is on a member's first row only, so that the column adds up."""
        self._breach_days.update({self._key(row) for row in day_rows if row.breach})
        charged: set[str] = set()
        for row in filter(self._is_selected, day_rows):
            if not row.breach:
                yield LadderRow(*row, None, "", None)
                continue
            rules, number = self.rules[row.market, row.symbol], self._breach_days[self._key(row)]
            if rules.fee and number > rules.warnings:
                yield LadderRow(*row, number, "fee", None if row.member in charged else amount(rules.fee))
                charged.add(row.member)
            else:
                yield LadderRow(*row, number, "warning" if rules.warnings else "", None)

    def _key(self, row: OtrRow) -> tuple[int, str, bool]:
        """A breach on a market with no ladder brings no other market's fee nearer."""
        rules = self.rules[row.market, row.symbol]
        return row.day.year, row.member, bool(rules.warnings or rules.fee)

    def _is_selected(self, row: OtrRow) -> bool:
        source = self._source
        if row.day < source.first or source.member not in ("", row.member):
            return False
        return source.selects_symbol(row.symbol) or row.symbol == self._selected_scope
