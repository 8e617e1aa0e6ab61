"""Every trade as it finally stands, for the reports that are built on trades."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby

from engine.events import Traded
from engine.orders import Side
from gateway.journal.facts import InstrumentFacts
from gateway.journal.records import Outcome
from gateway.journal.trades import Audit, Confirmed, Party, TradeAmended
from gateway.reports.cells import EXACT, readable
from gateway.reports.orders import Order, Orders
from gateway.reports.source import Source


@dataclass(slots=True)
class Leg:
    member: str
    clearing_member: str
    order_id: int | None
    cl_ord_id: str
    capacity: str
    account: str
    text: str
    audit: Audit | None
    internal_id: str = ""
    settlement_location: str = ""

    def amend(self, change: TradeAmended) -> None:
        for name in ("capacity", "account", "text", "internal_id", "settlement_location"):
            if (value := getattr(change, name)) is not None:
                setattr(self, name, readable(value))


@dataclass(slots=True)
class Trade:
    day: date
    time_us: int
    id: str
    instrument: InstrumentFacts
    price: int
    quantity: int
    buy: Leg
    sell: Leg
    aggressor: Side | None = None
    negotiation: Confirmed | None = None
    is_busted: bool = False
    is_amended: bool = False

    @property
    def value(self) -> Decimal:
        """In millionths."""
        return EXACT.multiply(self.instrument.multiplier, self.price * self.quantity)

    def involves(self, member: str) -> bool:
        """Empty stands for any member."""
        return member in ("", self.buy.member, self.sell.member)


def trades(source: Source, since: date) -> Iterator[Trade]:
    """Every member's trades in the selected instruments, busted ones too."""
    orders = Orders(source.busted)
    for day, entry in source.entries(Outcome, Confirmed):
        if type(entry) is Outcome and source.selects_symbol(entry.symbol):
            for event, sides in orders.follow(day, entry):
                if type(event) is Traded and day >= since:
                    yield _completed(source, _in_the_book(source, day, entry, event, *sides))
        elif type(entry) is Confirmed and day >= since and source.selects_symbol(entry.proposal.symbol):
            yield _completed(source, _negotiated(source, day, entry))


def daily_trades(source: Source) -> Iterator[tuple[date, Iterator[Trade]]]:
    return groupby(trades(source, source.first), lambda trade: trade.day)


def _in_the_book(source: Source, day: date, outcome: Outcome, event: Traded, buy: Order, sell: Order) -> Trade:
    return Trade(
        day, outcome.time_us, f"{outcome.symbol}-{event.number}", source.facts.instrument(outcome.symbol), event.price,
        event.quantity, _order_leg(source, buy), _order_leg(source, sell), event.aggressor,
    )  # fmt: skip


def _negotiated(source: Source, day: date, entry: Confirmed) -> Trade:
    proposal = entry.proposal
    buy, sell = (proposal.party, entry.party) if proposal.side is Side.BUY else (entry.party, proposal.party)
    return Trade(
        day, entry.time_us, f"{proposal.symbol}-N{proposal.id}", source.facts.instrument(proposal.symbol),
        proposal.price, proposal.quantity, _party_leg(source, buy), _party_leg(source, sell), None, entry,
    )  # fmt: skip


def _order_leg(source: Source, order: Order) -> Leg:
    clearer, capacity = source.facts.clearing_member(order.member), order.terms.capacity
    return Leg(order.member, clearer, order.id, order.cl_ord_id, capacity, order.account, order.text, order.audit)


def _party_leg(source: Source, party: Party) -> Leg:
    report_id, account, text = map(readable, (party.report_id, party.account, party.text))
    clearer = source.facts.clearing_member(party.member)
    return Leg(party.member, clearer, None, report_id, party.capacity, account, text, party.audit)


def _completed(source: Source, trade: Trade) -> Trade:
    key = (trade.day, trade.id)
    trade.is_busted = key in source.busted
    for change in source.amendments.get(key, ()):
        (trade.buy if change.side is Side.BUY else trade.sell).amend(change)
        trade.is_amended = True
    return trade
