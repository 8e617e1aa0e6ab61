"""An instrument's open orders, and where each of them stands: in the book, among the stops, or waiting for a phase."""

from collections import OrderedDict
from datetime import date

from msgspec.structs import replace

from engine.book import Book, Order
from engine.orders import HIDDEN_STOPS, OrderType
from engine.stops import Stops
from engine.terms import Terms


def trades_at_close(terms: Terms, closing_price: int, buys: bool) -> bool:
    """A limit or market order that opted in, priced at the close or better (XB 15.3.3-4 bis)."""
    if not terms.trade_at_close or terms.type not in (OrderType.LIMIT, OrderType.MARKET):
        return False
    return terms.price == 0 or (closing_price <= terms.price if buys else closing_price >= terms.price)


class Registry:
    def __init__(self) -> None:
        self.by_id: dict[int, Order] = {}
        self.book = Book()
        self.stops = Stops()
        self.has_had_stops = False  # until then, no order need look at them
        self.phase_bound: dict[int, Order] = {}  # restricted or book-or-cancel: a change of phase looks only at these
        self._closing_price = 0
        self._at_close: tuple[OrderedDict[int, Order], OrderedDict[int, Order]] = (OrderedDict(), OrderedDict())
        self.last_sequence = 0

    def open(self, order_id: int, member: str, terms: Terms, today: date) -> Order:
        order = self.by_id[order_id] = Order(order_id, member, terms, today, self._next_sequence())
        self._take_terms(order, terms)
        return order

    def accept(self, order_id: int, member: str, terms: Terms, today: date) -> None:
        order = self.open(order_id, member, terms, today)
        if terms.restriction is None and terms.type not in HIDDEN_STOPS:
            self._enqueue(order)

    def reopen(self, orders: list[Order], last_sequence: int) -> None:
        """Take over orders as they stood. Their stops are left to the caller."""
        self.last_sequence = last_sequence
        for order in orders:
            self.by_id[order.id] = order
            self._note_kind(order)
        for order in oldest_first(orders):
            if order.in_book:
                self._enqueue(order)

    def close(self, order: Order) -> None:
        self.deactivate(order)
        self._drop_terms(order)
        del self.by_id[order.id]
        order.open = order.hidden = 0

    def activate(self, order: Order, keeps_priority: bool) -> None:
        if not keeps_priority:
            order.sequence = self._next_sequence()
        self._enqueue(order)

    def deactivate(self, order: Order) -> None:
        if order.in_book:
            self.book.side_of(order).remove(order)
            if self._closing_price:
                self.at_close(order.buys).pop(order.id, None)

    def amend(self, order: Order, terms: Terms, keeps_priority: bool) -> None:
        remaining = terms.quantity - order.filled
        if remaining == 0:
            self.close(order)
        elif keeps_priority:
            shown = min(order.open - order.hidden, terms.peak or remaining, remaining)
            self._drop_terms(order)
            self.book.side_of(order).resize(order, remaining, remaining - shown)
            order.terms = terms
            self._index(order)
        else:
            was_in_book = order.in_book
            self._renew(order, terms)
            if was_in_book:
                self._enqueue(order)

    def trigger(self, order: Order, terms: Terms) -> None:
        order.untriggered = order.terms
        self._renew(order, terms)

    def fill(self, order: Order, quantity: int, in_auction: bool) -> None:
        """A used-up peak refills at the back of its level. In an auction an iceberg keeps its time (TR 11.1.2)."""
        left, shown = order.open - quantity, order.open - order.hidden
        side = self.book.side_of(order)
        if left == 0:
            self.close(order)
        elif order.hidden and in_auction:
            side.resize(order, left, max(left - order.terms.peak, 0))
        elif quantity < shown:
            side.resize(order, left, order.hidden)
        else:
            peak: int = order.terms.peak
            side.remove(order)
            side.resize(order, left, max(left - peak + (quantity - shown) % peak, 0))  # incoming, it can use several
            self.activate(order, False)

    def unfill(self, order_id: int, quantity: int) -> None:
        order = self.by_id.get(order_id)
        if order is not None:
            order.terms = replace(order.terms, quantity=order.terms.quantity - quantity)

    def at_close(self, buys: bool) -> OrderedDict[int, Order]:
        """The orders of one side that take part in trade-at-close, oldest first."""
        return self._at_close[buys]

    def queue_at_close(self, closing_price: int) -> None:
        """A price of 0 ends it."""
        self._closing_price = closing_price
        for side in (self.book.bids, self.book.asks):
            queue = self.at_close(side.buys)
            queue.clear()
            if closing_price:
                taking_part = [each for each in side.orders() if trades_at_close(each.terms, closing_price, side.buys)]
                queue.update([(order.id, order) for order in oldest_first(taking_part)])

    def _enqueue(self, order: Order) -> None:
        self.book.side_of(order).add(order)
        if self._closing_price and trades_at_close(order.terms, self._closing_price, order.buys):
            self.at_close(order.buys)[order.id] = order

    def _renew(self, order: Order, terms: Terms) -> None:
        """New terms and a new time, outside the book."""
        self.deactivate(order)
        self._drop_terms(order)
        order.open = terms.quantity - order.filled
        order.sequence = self._next_sequence()
        self._take_terms(order, terms)

    def _take_terms(self, order: Order, terms: Terms) -> None:
        order.terms, order.price = terms, terms.price
        order.hidden = max(order.open - terms.peak, 0) if terms.peak else 0
        self._index(order)

    def _index(self, order: Order) -> None:
        if order.terms.stop_price:
            self.stops.add(order)
        self._note_kind(order)

    def _note_kind(self, order: Order) -> None:
        terms = order.terms
        if terms.stop_price:
            self.has_had_stops = True
        if terms.restriction is not None or terms.book_or_cancel:
            self.phase_bound[order.id] = order

    def _drop_terms(self, order: Order) -> None:
        if order.terms.stop_price:
            self.stops.discard(order)
        if self.phase_bound:
            self.phase_bound.pop(order.id, None)

    def _next_sequence(self) -> int:
        self.last_sequence += 1
        return self.last_sequence


def oldest_first(orders: list[Order]) -> list[Order]:
    for at in range(1, len(orders)):
        if orders[at].sequence < orders[at - 1].sequence:
            return sorted(orders, key=lambda order: order.sequence)
    return orders
