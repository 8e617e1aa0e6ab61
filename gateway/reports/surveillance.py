"""The post-trade review (TR 5.2). It lists what deserves a look, and judges nothing."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from gateway.reports import ledger
from gateway.reports.cells import Amount, price, timestamp
from gateway.reports.ledger import Trade
from gateway.reports.source import Source


class Finding(NamedTuple):
    day: date
    finding: str
    symbol: str
    member: str  # of a trade, its buyer
    counterparty: str
    trade_id: str
    time: str
    price: Amount | None
    quantity: int
    share_pct: float | None
    detail: str


def rows(source: Source) -> Iterator[Finding]:
    for day, trades in ledger.daily_trades(source):
        bought: Counter[tuple[str, str]] = Counter()
        sold: Counter[tuple[str, str]] = Counter()
        volumes: Counter[str] = Counter()
        for trade in trades:
            if trade.is_busted:
                continue
            if trade.involves(source.member):
                yield from _about(trade)
            if trade.negotiation is None:
                symbol = trade.instrument.symbol
                bought[symbol, trade.buy.member] += trade.quantity
                sold[symbol, trade.sell.member] += trade.quantity
                volumes[symbol] += trade.quantity
        for (symbol, member), quantity in sorted((bought + sold).items(), key=_largest_first):
            if source.member in ("", member):
                share = round(100 * quantity / (2 * volumes[symbol]), 2)  # a trade has two sides
                detail = f"bought {bought[symbol, member]}, sold {sold[symbol, member]}"
                yield Finding(day, "concentration", symbol, member, "", "", "", None, quantity, share, detail)


def _about(trade: Trade) -> Iterator[Finding]:
    if trade.buy.member == trade.sell.member:
        yield _finding(trade, "self_trade", f"bought as {trade.buy.capacity}, sold as {trade.sell.capacity}")
    if trade.negotiation is not None and trade.negotiation.flags:
        yield _finding(trade, "negotiated_price", " ".join(trade.negotiation.flags))


def _finding(trade: Trade, name: str, detail: str) -> Finding:
    return Finding(
        trade.day, name, trade.instrument.symbol, trade.buy.member, trade.sell.member, trade.id,
        timestamp(trade.time_us), price(trade.price), trade.quantity, None, detail,
    )  # fmt: skip


def _largest_first(item: tuple[tuple[str, str], int]) -> tuple[str, int, str]:
    (symbol, member), quantity = item
    return symbol, -quantity, member
