"""Follows the open orders through the journal, with what their members said about them."""

from collections.abc import Iterator
from datetime import date

from engine.events import (
    Accepted,
    Amended,
    Busted,
    Cancelled,
    CancelPending,
    Event,
    Expired,
    Quoted,
    Traded,
    Triggered,
)
from engine.terms import Terms
from gateway.journal.kinds import RequestKind
from gateway.journal.records import Outcome, Request
from gateway.reports.cells import readable
from gateway.reports.source import TradeKey

_NO_REQUEST = Request(RequestKind.NEW, "", "")


class Order:
    __slots__ = (
        "account", "audit", "cl_ord_id", "filled", "id", "member", "open", "previous_cl_ord_id", "session", "terms",
        "text", "total", "trader",
    )  # fmt: skip

    def __init__(self, order_id: int, member: str, terms: Terms, request: Request) -> None:
        self.id = order_id
        self.member = member
        self.filled = 0
        self.cl_ord_id = self.account = self.text = ""
        self.restate(terms, request)

    def restate(self, terms: Terms, request: Request) -> None:
        self.terms = terms
        self.total = terms.quantity
        self.open = terms.quantity - self.filled
        self.previous_cl_ord_id, self.cl_ord_id = self.cl_ord_id, readable(request.cl_ord_id)
        self.session = request.session
        self.trader = readable(request.trader)
        self.account = readable(request.account) or self.account
        self.text = readable(request.text) or self.text
        self.audit = request.audit


class Orders:
    """A finished order is forgotten, unless one of its trades is yet to be busted."""

    def __init__(self, busted: set[TradeKey]) -> None:
        self.open: dict[int, Order] = {}
        self._busted = busted
        self._to_bust: dict[str, tuple[Order, Order]] = {}

    def follow(self, day: date, outcome: Outcome) -> Iterator[tuple[Event, tuple[Order, ...]]]:
        """Each event, with its orders as it leaves them. Of two, the buy is first."""
        request = outcome.request or _NO_REQUEST
        for event in outcome.events:
            orders: tuple[Order, ...] = ()
            if type(event) is Accepted:
                orders = (self._enter(event.order_id, event.member, event.terms, request),)
            elif type(event) is Cancelled or type(event) is Expired:
                orders = (self.open.pop(event.order_id),)
                orders[0].open = 0
            elif type(event) is Traded:
                orders = (self._fill(event.buy_id, event.quantity), self._fill(event.sell_id, event.quantity))
                if self._busted and (day, trade_id := f"{outcome.symbol}-{event.number}") in self._busted:
                    self._to_bust[trade_id] = orders
            elif type(event) is Amended:
                orders = (self.open[event.order_id],)
                orders[0].restate(event.terms, request)
                if orders[0].open <= 0:
                    del self.open[event.order_id]
            elif type(event) is Quoted:
                orders = (
                    self._enter(event.bid_id, event.member, event.bid, request),
                    self._enter(event.ask_id, event.member, event.ask, request),
                )
            elif type(event) is Triggered:
                orders = (self.open[event.order_id],)
                orders[0].terms = event.terms
            elif type(event) is CancelPending:
                orders = (self.open[event.order_id],)
            elif type(event) is Busted:
                orders = self._to_bust.pop(f"{outcome.symbol}-{event.number}", ())
                for order in orders:
                    order.filled -= event.quantity
                    order.total -= event.quantity if order.open else 0
            yield event, orders

    def _enter(self, order_id: int, member: str, terms: Terms, request: Request) -> Order:
        order = self.open[order_id] = Order(order_id, member, terms, request)
        return order

    def _fill(self, order_id: int, quantity: int) -> Order:
        order = self.open[order_id]
        order.filled += quantity
        order.open -= quantity
        if order.open <= 0:
            del self.open[order_id]
        return order
