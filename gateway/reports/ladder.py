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
    counter, ladder = OtrCounter(), _Ladder(source)
    today, last_us = date.min, None
    for day, entry in source.entries(Outcome):
        if day != today:  # before the entry, so that a day is judged by the limits that it ended with
            if last_us is not None:
                yield from ladder.climb(counter.rows(last_us))
            today, last_us = day, None
        counter.apply(entry)
        if type(entry) is Outcome:
            last_us = entry.time_us
        elif type(entry) is InstrumentFacts:
            ladder.rules[entry.market, scope_name(entry)] = entry.otr
    if last_us is not None:
        yield from ladder.climb(counter.rows(last_us))


class _Ladder:
    def __init__(self, source: Source) -> None:
        self.rules: dict[tuple[str, str], OtrRules] = {}
        self._source = source
        self._breach_days: Counter[tuple[int, str, bool]] = Counter()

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
        # A contract's ratio is its segment's.
        return source.selects_symbol(row.symbol) or row.symbol == scope_name(source.facts.instrument(source.symbol))
