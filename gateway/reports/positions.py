"""The daily position report for energy contracts (HX 2.7)."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from heapq import merge
from typing import NamedTuple

from gateway.journal.facts import PositionRow, Settled
from gateway.reports import ledger
from gateway.reports.cells import Amount, price, readable
from gateway.reports.identities import purpose
from gateway.reports.source import Source

_ONE_DAY = timedelta(days=1)


class Position(NamedTuple):
    day: date
    member: str
    client: str
    symbol: str
    purpose: str
    parent: str
    delivery_start: date | None
    delivery_end: date | None
    exchange_mw: int
    cleared_otc_mw: int
    correction_mw: int
    otc_mw: int
    net_mw: int
    exchange_mwh: int
    cleared_otc_mwh: int
    correction_mwh: int
    otc_mwh: int
    net_mwh: int
    settlement_price: Amount | None
    settlement_day: date | None


def rows(source: Source) -> Iterator[Position]:
    """For every calendar day, since a position is held and delivered on days off too."""
    book = _Book(source)
    day = date.max  # the first that is yet to be reported
    # A figure may be given for an earlier day. The sort is stable, so the later of two for one day wins.
    given: list[PositionRow | Settled] = [*source.positions, *source.settlements]
    for change in merge(_traded(source), sorted(given, key=_day), key=_day):
        if change.day > source.last:
            break
        yield from book.daily(day, change.day - _ONE_DAY)
        day = change.day
        book.apply(change)
    yield from book.daily(day, source.last)


def _day(change: PositionRow | Settled) -> date:
    return change.day


def _traded(source: Source) -> Iterator[PositionRow]:
    for trade in ledger.trades(source, date.min):
        if trade.instrument.segment and not trade.is_busted:
            for leg, quantity in ((trade.buy, trade.quantity), (trade.sell, -trade.quantity)):
                client, symbol = readable(leg.audit.client) if leg.audit else "", trade.instrument.symbol
                yield PositionRow(trade.day, leg.member, client, symbol, purpose(leg.audit), "exchange", quantity)


class _Book:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._held: dict[tuple[str, str, str, str], Counter[str]] = defaultdict(Counter)  # MW of each kind
        self._parents: dict[tuple[str, str], str] = {}
        self._settled: dict[str, tuple[Amount | None, date]] = {}

    def apply(self, change: PositionRow | Settled) -> None:
        if isinstance(change, Settled):
            self._settled.update({symbol: (price(each), change.day) for symbol, each in change.prices.items()})
            return
        if change.parent:
            self._parents[change.member, change.client] = change.parent
        if self._source.selects(change.member, change.symbol):
            held = self._held[change.member, change.client, change.symbol, change.purpose]
            held[change.kind] = change.quantity + (0 if change.kind == "otc" else held[change.kind])

    def daily(self, first: date, last: date) -> Iterator[Position]:
        for ordinal in range(max(first, self._source.first).toordinal(), last.toordinal() + 1):
            yield from self._on(date.fromordinal(ordinal))

    def _on(self, day: date) -> Iterator[Position]:
        for key in sorted(self._held):
            member, client, symbol, _ = key
            held, facts = self._held[key], self._source.final_facts.instrument(symbol)
            if not any(held.values()) or (facts.delivery_end or date.max) < day:
                del self._held[key]
                continue
            exchange, cleared, correction, otc = held["exchange"], held["cleared_otc"], held["correction"], held["otc"]
            net, hours = exchange + cleared + correction + otc, facts.hours
            yield Position(
                day, *key, self._parents.get((member, client), ""), facts.delivery_start, facts.delivery_end, exchange,
                cleared, correction, otc, net, exchange * hours, cleared * hours, correction * hours, otc * hours,
                net * hours, *self._settled.get(symbol, (None, None)),
            )  # fmt: skip
