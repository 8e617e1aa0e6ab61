"""Orders as their owners know them: ClOrdIDs, cumulative fills and status.

This is a fold over journalled outcomes, the same on a running venue and in recovery. A ticket opens as soon as
its order is read, so a cancel or a kill finds an order that is still on its way to the instrument.
"""

from typing import Final

from msgspec.structs import replace

from engine.events import (
    Accepted,
    Amended,
    Busted,
    Cancelled,
    CancelPending,
    CancelReason,
    Event,
    Expired,
    Quoted,
    Refused,
    Traded,
    Triggered,
)
from engine.orders import Terms
from gateway.fix.codec import is_number
from gateway.journal.records import Outcome, Request, RequestKind
from gateway.journal.trades import Audit
from gateway.orders import details
from gateway.orders.values import MAX_ID_LENGTH

# OrdStatus(39)
PENDING_NEW: Final = "A"
NEW: Final = "0"
PARTLY_FILLED: Final = "1"
FILLED: Final = "2"
CANCELLED: Final = "4"
PENDING_CANCEL: Final = "6"
REJECTED: Final = "8"
EXPIRED: Final = "C"


class Ticket:
    """An order, or one side of a quote, whose QuoteID then stands for a ClOrdID."""

    __slots__ = (
        "account", "amendment", "audit", "cancel_id", "cl_ord_id", "details", "extensions", "filled", "is_live",
        "is_quote", "member", "order_id", "previous_id", "reports", "route", "session", "spelling", "status", "symbol",
        "terms", "text", "trader", "turnover",
    )  # fmt: skip

    def __init__(self, order_id: int, request: Request, member: str, symbol: str, terms: Terms) -> None:
        self.order_id = order_id
        self.is_quote = request.kind is RequestKind.QUOTE
        self.session: str = request.session
        self.cl_ord_id: str = request.cl_ord_id
        self.account: str = request.account
        self.text: str = request.text
        self.trader: str = request.trader
        self.audit: Audit | None = request.audit
        self.amendment: Request | None = None  # on its way, with another trader or client
        self.spelling: tuple[int, ...] = request.spelling
        self.route: str = request.route
        self.member = member
        self.symbol = symbol
        self.terms = terms
        self.details = self.extensions = ""  # the terms as its reports state them, once it is accepted
        self.status = PENDING_NEW
        self.is_live = True
        self.filled = 0
        self.turnover = 0
        self.reports = 0  # with the order's id, this makes each ExecID
        self.previous_id = ""
        self.cancel_id = ""  # the ClOrdID of a cancel that a freeze holds pending

    def take_terms(self, terms: Terms) -> None:
        self.terms = terms
        self.details = details.standard(terms, self.spelling)
        self.extensions = details.extensions(terms, self.spelling)

    def rename(self, cl_ord_id: str) -> None:
        self.previous_id, self.cl_ord_id = self.cl_ord_id, cl_ord_id


class Trade:
    """One of today's, kept for a bust or an amendment. `buy_report` and `sell_report` number its fills' ExecIDs."""

    __slots__ = ("buy", "buy_report", "event", "is_busted", "previous_price", "sell", "sell_report", "time_us")

    def __init__(self, event: Traded, time_us: int, buy: Ticket, sell: Ticket, previous_price: int) -> None:
        self.event = event
        self.time_us = time_us
        self.buy = buy
        self.sell = sell
        self.buy_report = buy.reports
        self.sell_report = sell.reports
        self.previous_price = previous_price  # 0 for the instrument's first
        self.is_busted = False

    @property
    def id(self) -> str:
        return f"{self.buy.symbol}-{self.event.number}"


class Blotter:
    """One session's orders. `used` holds every ClOrdID that is taken, with the order that it names, if any."""

    def __init__(self) -> None:
        self.used: dict[str, Ticket | None] = {}
        self.live: dict[int, Ticket] = {}
        self.quotes: dict[int, Ticket] = {}

    def orders_and_quotes(self) -> list[Ticket]:
        return [*self.live.values(), *self.quotes.values()]

    def claim(self, cl_ord_id: str, ticket: Ticket | None) -> bool:
        """Take a ClOrdID for the order that it names; False if it is taken. An overlong one is not kept."""
        if cl_ord_id in self.used:
            return False
        if len(cl_ord_id) <= MAX_ID_LENGTH:
            self.used[cl_ord_id] = ticket
        return True


class Tickets:
    def __init__(self) -> None:
        self.by_id: dict[int, Ticket] = {}
        self.trades: dict[str, Trade] = {}
        self.last_id = 0
        self._last_prices: dict[str, int] = {}
        self._blotters: dict[str, Blotter] = {}
        self._spent_quotes: list[int] = []

    def new_id(self) -> int:
        self.last_id += 1
        return self.last_id

    def named(self, session: str, cl_ord_id: str, order_id: str) -> Ticket | None:
        """The session's own order with this ClOrdID; or with none, as FIX 5.0 allows, with this OrderID."""
        if cl_ord_id:
            return self.blotter(session).used.get(cl_ord_id)
        ticket = self.by_id.get(int(order_id)) if is_number(order_id) else None
        return ticket if ticket is not None and ticket.session == session and not ticket.is_quote else None

    def blotter(self, session: str) -> Blotter:
        blotter = self._blotters.get(session)
        if blotter is None:
            blotter = self._blotters[session] = Blotter()
        return blotter

    def open(self, request: Request, member: str, symbol: str, terms: Terms) -> None:
        ticket = self.by_id[request.order_id] = Ticket(request.order_id, request, member, symbol, terms)
        blotter = self.blotter(ticket.session)
        blotter.used[ticket.cl_ord_id] = blotter.live[ticket.order_id] = ticket

    def open_quote(self, request: Request, member: str, symbol: str, bid: Terms, ask: Terms) -> None:
        """The request's id is the bid's, and the next the ask's. No request can name a side, so old ones are let go."""
        while self._spent_quotes:
            self.by_id.pop(self._spent_quotes.pop(), None)
        for order_id, terms in ((request.order_id, bid), (request.order_id + 1, ask)):
            ticket = self.by_id[order_id] = Ticket(order_id, request, member, symbol, terms)
            self.blotter(ticket.session).quotes[order_id] = ticket

    def start_day(self) -> None:
        self.trades = {}
        self.by_id = {order_id: ticket for order_id, ticket in self.by_id.items() if ticket.is_live}
        for blotter in self._blotters.values():
            blotter.used = {key: ticket for key, ticket in blotter.used.items() if ticket and ticket.is_live}

    def recover(self, outcome: Outcome) -> None:
        request = outcome.request
        for event in outcome.events:
            if type(event) is Accepted and request is not None:
                self.open(request, event.member, outcome.symbol, event.terms)
            elif type(event) is Quoted and request is not None:
                self.open_quote(request, event.member, outcome.symbol, event.bid, event.ask)
            self.apply(event, outcome)
        if request is not None and request.kind not in (RequestKind.QUOTE, RequestKind.QUOTE_CANCEL):
            self.blotter(request.session).claim(request.cl_ord_id, self.by_id.get(request.order_id))

    def apply(self, event: Event, outcome: Outcome) -> None:
        request = outcome.request
        if type(event) is Accepted:
            self._accept(event.order_id, event.terms)
        elif type(event) is Cancelled:
            ticket = self._reported(event.order_id)
            if ticket.cancel_id:
                ticket.rename(ticket.cancel_id)
            elif event.reason is CancelReason.REQUEST and request is not None:
                ticket.rename(request.cl_ord_id)
            self._finish(ticket, CANCELLED)
        elif type(event) is Traded:
            self._trade(event, outcome.symbol, outcome.time_us)
        elif type(event) is Amended and request is not None:
            ticket = self._reported(event.order_id)
            ticket.rename(request.cl_ord_id)
            ticket.spelling = request.spelling
            ticket.take_terms(event.terms)
            ticket.trader = request.trader or ticket.trader
            ticket.audit = request.audit
            ticket.amendment = None if ticket.amendment is request else ticket.amendment
            ticket.account = request.account or ticket.account
            ticket.text = request.text or ticket.text
            if ticket.filled == event.terms.quantity:
                self._finish(ticket, FILLED)
        elif type(event) is Expired:
            self._finish(self._reported(event.order_id), EXPIRED)
        elif type(event) is CancelPending:
            ticket = self._reported(event.order_id)
            ticket.status = PENDING_CANCEL
            if event.reason is CancelReason.REQUEST and request is not None:
                ticket.cancel_id = request.cl_ord_id
        elif type(event) is Triggered:
            self._reported(event.order_id).take_terms(event.terms)
        elif type(event) is Quoted:
            self._accept(event.bid_id, event.bid)
            self._accept(event.ask_id, event.ask)
        elif type(event) is Refused and request is not None and request.order_id:
            if request.kind is RequestKind.NEW or request.kind is RequestKind.QUOTE:
                self._reject(request.order_id)
            if request.kind is RequestKind.QUOTE:
                self._reject(request.order_id + 1)
            elif request.order_id in self.by_id and self.by_id[request.order_id].amendment is request:
                self.by_id[request.order_id].amendment = None
        elif type(event) is Busted:
            trade = self.trades[f"{outcome.symbol}-{event.number}"]
            trade.is_busted = True
            _unfill(trade.buy, event.price, event.quantity)
            _unfill(trade.sell, event.price, event.quantity)

    def _trade(self, event: Traded, symbol: str, time_us: int) -> None:
        buy, sell = self._reported(event.buy_id), self._reported(event.sell_id)
        self._fill(buy, event.price, event.quantity)
        self._fill(sell, event.price, event.quantity)
        self.trades[f"{symbol}-{event.number}"] = Trade(event, time_us, buy, sell, self._last_prices.get(symbol, 0))
        self._last_prices[symbol] = event.price

    def _accept(self, order_id: int, terms: Terms) -> None:
        ticket = self._reported(order_id)
        ticket.status = NEW
        ticket.take_terms(terms)

    def _reject(self, order_id: int) -> None:
        ticket = self.by_id.pop(order_id, None)
        if ticket is not None:
            self._finish(ticket, REJECTED)

    def _reported(self, order_id: int) -> Ticket:
        ticket = self.by_id[order_id]
        ticket.reports += 1
        return ticket

    def _fill(self, ticket: Ticket, price: int, quantity: int) -> None:
        ticket.filled += quantity
        ticket.turnover += price * quantity
        if ticket.filled == ticket.terms.quantity:
            self._finish(ticket, FILLED)
        elif ticket.status == NEW:
            ticket.status = PARTLY_FILLED

    def _finish(self, ticket: Ticket, status: str) -> None:
        ticket.status = status
        ticket.is_live = False
        if ticket.is_quote:
            del self._blotters[ticket.session].quotes[ticket.order_id]
            self._spent_quotes.append(ticket.order_id)
        else:
            del self._blotters[ticket.session].live[ticket.order_id]


def _unfill(ticket: Ticket, price: int, quantity: int) -> None:
    """The quantity does not go back into the book: an open order's total shrinks, and a filled one ends cancelled."""
    ticket.reports += 1
    ticket.filled -= quantity
    ticket.turnover -= price * quantity
    if ticket.is_live:
        ticket.terms = replace(ticket.terms, quantity=ticket.terms.quantity - quantity)
    if ticket.status == FILLED:
        ticket.status = CANCELLED
    elif ticket.status == PARTLY_FILLED and not ticket.filled:
        ticket.status = NEW
