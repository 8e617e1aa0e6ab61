"""Each instrument's prices and turnover for a day. Negotiated trades set no price, so they are totalled apart."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gateway.reports import ledger
from gateway.reports.cells import EXACT, Amount, money, price
from gateway.reports.ledger import Trade
from gateway.reports.source import Source


class StatisticsRow(NamedTuple):
    day: date
    symbol: str
    market: str
    currency: str
    open: Amount | None
    high: Amount | None
    low: Amount | None
    close: Amount | None
    average: Amount | None
    volume: int
    turnover: Amount
    trades: int
    negotiated_volume: int
    negotiated_turnover: Amount
    negotiated_trades: int
    busted_trades: int


class _Tally:
    def __init__(self) -> None:
        self.open = self.high = self.low = self.close = self.volume = self.trades = self._weighted = 0
        self.turnover = Decimal(0)

    def add(self, trade: Trade) -> None:
        self.open, self.close = self.open or trade.price, trade.price
        self.high, self.low = max(self.high, trade.price), min(self.low or trade.price, trade.price)
        self.volume += trade.quantity
        self.trades += 1
        self._weighted += trade.price * trade.quantity
        self.turnover = EXACT.add(self.turnover, trade.value)

    @property
    def average(self) -> int:
        return (2 * self._weighted + self.volume) // (2 * self.volume) if self.volume else 0  # half up


def rows(source: Source) -> Iterator[StatisticsRow]:
    for day, trades in ledger.daily_trades(source):
        tallies: dict[tuple[str, str, str], tuple[_Tally, ...]] = defaultdict(lambda: (_Tally(), _Tally(), _Tally()))
        for trade in trades:
            if trade.involves(source.member):
                facts = trade.instrument
                book, negotiated, busted = tallies[facts.symbol, facts.market, facts.currency]
                (busted if trade.is_busted else negotiated if trade.negotiation else book).add(trade)
        for key in sorted(tallies):
            book, negotiated, busted = tallies[key]
            yield StatisticsRow(
                day, *key, price(book.open), price(book.high), price(book.low), price(book.close), price(book.average),
                book.volume, money(book.turnover), book.trades, negotiated.volume, money(negotiated.turnover),
                negotiated.trades, busted.trades,
            )  # fmt: skip
