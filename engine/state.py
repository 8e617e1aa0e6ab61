"""An instrument's state. Only events change it, so trading and recovery cannot come to differ."""

from datetime import date

from engine.book import Book, Order
from engine.corridors import Corridors
from engine.events import (
    Accepted,
    Amended,
    Cancelled,
    CancelPending,
    CancelReason,
    DayEnded,
    DayStarted,
    Event,
    Expired,
    PhaseChanged,
    Traded,
)
from engine.orders import Side
from engine.phases import RULES, Phase
from engine.rulebook import Listing, Rulebook


class State:
    def __init__(self, listing: Listing, rulebook: Rulebook) -> None:
        self.book = Book()
        self.corridors = Corridors(rulebook, listing.reference_price)
        self.phase = Phase.CLOSED
        self.rules = RULES[Phase.CLOSED]
        self.auction: Phase | None = None
        self.ends_at_us = 0
        self.day: date | None = None  # None between trading days
        self.trade_count = 0
        self.pending_cancels: dict[int, CancelReason] = {}
        self._new_events: list[Event] = []

    def record(self, event: Event) -> None:
        self.apply(event)
        self._new_events.append(event)

    def take_events(self) -> list[Event]:
        events, self._new_events = self._new_events, []
        return events

    def trade(self, buy: Order, sell: Order, price: int, aggressor: Side | None) -> None:
        self.record(Traded(self.trade_count + 1, price, min(buy.open, sell.open), buy.id, sell.id, aggressor))

    def cancel(self, order: Order, reason: CancelReason) -> None:
        self.record(Cancelled(order.id, order.open, reason))

    def apply(self, event: Event) -> None:
        book = self.book
        if type(event) is Accepted:
            book.add(Order(event.order_id, event.member, event.terms))
        elif type(event) is Cancelled:
            book.remove(book.orders[event.order_id])
        elif type(event) is Traded:
            book.reduce(book.orders[event.buy_id], event.quantity)
            book.reduce(book.orders[event.sell_id], event.quantity)
            self.corridors.record_trade(event.price, event.aggressor is None)
            self.trade_count = event.number
        elif type(event) is Amended:
            self._amend(book.orders[event.order_id], event)
        elif type(event) is Expired:
            book.remove(book.orders[event.order_id])
        elif type(event) is CancelPending:
            self.pending_cancels[event.order_id] = event.reason
        elif type(event) is PhaseChanged:
            self.phase, self.auction, self.ends_at_us = event.phase, event.auction, event.ends_at_us
            self.rules = RULES[event.phase]
            self.pending_cancels.clear()
        elif type(event) is DayStarted:
            self.day = event.day
            self.corridors.start_day()
        elif type(event) is DayEnded:
            self.day = None

    def _amend(self, order: Order, event: Amended) -> None:
        remaining = event.terms.quantity - order.filled
        if event.keeps_priority:
            self.book.reduce(order, order.open - remaining)
            order.terms = event.terms
        else:
            self.book.remove(order)
            order.terms, order.price, order.open = event.terms, event.terms.price, remaining
            self.book.add(order)
