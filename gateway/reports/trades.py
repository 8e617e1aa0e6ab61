"""The list of trades, in the book and negotiated."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from gateway.reports import ledger
from gateway.reports.cells import Amount, money, price, timestamp
from gateway.reports.ledger import Leg, Trade
from gateway.reports.source import Source

_WAIVERS = ("", *"abcdefghij")  # TR 17.4.2.4


class TradeRow(NamedTuple):
    day: date
    time: str
    trade_id: str
    kind: str
    status: str
    symbol: str
    isin: str
    price: Amount | None
    quantity: int
    value: Amount
    currency: str
    aggressor: str
    buyer: str
    buy_order_id: int | None
    buy_cl_ord_id: str
    buy_capacity: str
    buy_account: str
    buy_text: str
    buy_internal_id: str
    buy_settlement_location: str
    seller: str
    sell_order_id: int | None
    sell_cl_ord_id: str
    sell_capacity: str
    sell_account: str
    sell_text: str
    sell_internal_id: str
    sell_settlement_location: str
    amended: bool
    settlement_date: date | None
    waiver: str
    flags: str


def rows(source: Source) -> Iterator[TradeRow]:
    for trade in ledger.trades(source, source.first):
        if trade.involves(source.member):
            facts, deal = trade.instrument, trade.negotiation
            yield TradeRow(
                trade.day, timestamp(trade.time_us), trade.id, "negotiated" if deal else "book", _status(source, trade),
                facts.symbol, facts.isin, price(trade.price), trade.quantity, money(trade.value), facts.currency,
                trade.aggressor or "", *_side(trade.buy), *_side(trade.sell), trade.is_amended,
                deal.proposal.settlement_date if deal else None, _WAIVERS[deal.proposal.waiver] if deal else "",
                " ".join(deal.flags) if deal else "",
            )  # fmt: skip


def _status(source: Source, trade: Trade) -> str:
    if trade.is_busted:
        return "busted"
    request = source.bust_requests.get((trade.day, trade.id))
    return "done" if request is None else f"bust_{request}"


def _side(leg: Leg) -> tuple[str, int | None, str, str, str, str, str, str]:
    return (
        leg.member, leg.order_id, leg.cl_ord_id, leg.capacity, leg.account, leg.text, leg.internal_id,
        leg.settlement_location,
    )  # fmt: skip
