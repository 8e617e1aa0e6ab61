"""What each account bought and sold in a day, under the member that clears it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gateway.reports import ledger
from gateway.reports.cells import EXACT, Amount, money
from gateway.reports.ledger import Trade
from gateway.reports.source import Source


class ClearingRow(NamedTuple):
    day: date
    clearing_member: str
    member: str
    account: str
    symbol: str
    currency: str
    bought: int
    sold: int
    net_quantity: int
    bought_value: Amount
    sold_value: Amount
    net_value: Amount  # what the account receives


@dataclass(slots=True)
class _Total:
    quantity: int = 0
    value: Decimal = Decimal(0)

    def add(self, trade: Trade) -> None:
        self.quantity += trade.quantity
        self.value = EXACT.add(self.value, trade.value)


def rows(source: Source) -> Iterator[ClearingRow]:
    for day, trades in ledger.daily_trades(source):
        totals: dict[tuple[str, str, str, str, str], tuple[_Total, _Total]] = defaultdict(lambda: (_Total(), _Total()))
        for trade in trades:
            facts = trade.instrument
            for side, leg in enumerate((trade.buy, trade.sell)):
                if not trade.is_busted and source.member in ("", leg.member):
                    totals[leg.clearing_member, leg.member, leg.account, facts.symbol, facts.currency][side].add(trade)
        for key in sorted(totals):
            bought, sold = totals[key]
            yield ClearingRow(
                day, *key, bought.quantity, sold.quantity, bought.quantity - sold.quantity, money(bought.value),
                money(sold.value), money(EXACT.subtract(sold.value, bought.value)),
            )  # fmt: skip
