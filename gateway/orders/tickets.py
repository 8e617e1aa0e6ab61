"""Orders as their owners know them: ClOrdIDs, cumulative fills and status.

This is a fold over journalled outcomes, the same on a running venue and in recovery. A ticket opens as soon as
its order is read, so a cancel or a kill finds an order that is still on its way to the instrument. Once a
turn is over, its finished tickets are put away as bytes: a day has millions, and few are asked about again.
"""

from sys import intern
from typing import Final

from msgspec.structs import replace

from engine.events import (
    Accepted,
    Amended,
    Busted,
    Cancelled,
    CancelPending,
    Event,
    Expired,
    Quoted,
    Refused,
    Traded,
    Triggered,
)
from engine.orders import CancelReason
from engine.terms import Terms
from gateway.fix.codec import is_number
from gateway.journal.images import TicketsImage, TradeImage
from gateway.journal.kinds import RequestKind
from gateway.journal.records import Outcome, Request
from gateway.orders.details import Wording
from gateway.orders.ticket import (
    CANCELLED,
    EXPIRED,
    FILLED,
    NEW,
    PARTLY_FILLED,
    PENDING_CANCEL,
    REJECTED,
    LiveOrders,
    Ticket,
    Trade,
    unpack_ticket,
)
from gateway.orders.ticket_columns import columns_of, tickets_from
from gateway.orders.values import MAX_ID_LENGTH

_MAX_IDS_WITH_MASS_CANCELS: Final = 1_000_000
_KEPT_WORDINGS: Final = 4096


class Blotter:
    """One session's orders. `used` holds every ClOrdID that is taken, with the id of the order that it names, or 0."""

    def __init__(self) -> None:
        self.used: dict[str, int] = {}
        self.live = LiveOrders()
        self.quotes: dict[int, Ticket] = {}

    def orders_and_quotes(self) -> list[Ticket]:
        return [*self.live.values(), *self.quotes.values()]

    def claim(self, cl_ord_id: str, order_id: int, kind: RequestKind) -> bool:
        """Take a ClOrdID for the order that it names; False if it is taken. An overlong one is not kept."""
        if len(cl_ord_id) > MAX_ID_LENGTH:
            return True
        if kind is RequestKind.MASS_CANCEL and len(self.used) >= _MAX_IDS_WITH_MASS_CANCELS:  # no throttle bounds them
            return cl_ord_id not in self.used
        count = len(self.used)
        self.used.setdefault(cl_ord_id, order_id)  # one search of a table that may have millions
        return len(self.used) > count


class Tickets:
    def __init__(self) -> None:
        self.by_id: dict[int, Ticket] = {}  # those that are live, or were in this turn
        self.last_id = 0
        self._finished: dict[int, bytes] = {}  # today's
        self._spent: list[Ticket] = []  # in this turn
        self._trades: dict[str, dict[int, TradeImage]] = {}  # today's, by symbol and number
        self._last_prices: dict[str, int] = {}
        self._blotters: dict[str, Blotter] = {}
        self._open_orders: dict[str, int] = {}  # by member
        self._wordings: dict[Terms, Wording] = {}

    def new_id(self) -> int:
        self.last_id += 1
        return self.last_id

    def get(self, order_id: int) -> Ticket | None:
        """Live, or finished today."""
        ticket = self.by_id.get(order_id)
        if ticket is None and order_id in self._finished:
            return unpack_ticket(self._finished[order_id])
        return ticket

    def named(self, session: str, cl_ord_id: str, order_id: str) -> Ticket | None:
        """The session's own order with this ClOrdID; or with none, as FIX 5.0 allows, with this OrderID."""
        if cl_ord_id:
            return self.get(self.blotter(session).used.get(cl_ord_id, 0))
        ticket = self.get(int(order_id)) if is_number(order_id) else None
        return ticket if ticket is not None and ticket.session == session and not ticket.is_quote else None

    def trade(self, trade_id: str) -> Trade | None:
        symbol, _, number = trade_id.rpartition("-")
        is_id = symbol in self._trades and is_number(number) and not number.startswith("0")
        image = self._trades[symbol].get(int(number)) if is_id else None
        if image is None:
            return None
        return Trade(image, self._take_out(image.event.buy_id), self._take_out(image.event.sell_id))

    def open_orders(self, member: str) -> int:
        """Without its quotes, of which a session has one for each instrument."""
        return self._open_orders.get(member, 0)

    def blotter(self, session: str) -> Blotter:
        blotter = self._blotters.get(session)
        if blotter is None:
            blotter = self._blotters[session] = Blotter()
        return blotter

    def open(self, ticket: Ticket) -> None:
        self.by_id[ticket.order_id] = ticket
        blotter = self.blotter(ticket.session)
        if ticket.is_quote:
            blotter.quotes[ticket.order_id] = ticket
        else:
            blotter.live.add(ticket)
            self._open_orders[ticket.member] = self.open_orders(ticket.member) + 1

    def open_quote(self, request: Request, member: str, symbol: str, bid: Terms, ask: Terms) -> None:
        """The request's id is the bid's, and the next the ask's."""
        for order_id, terms in enumerate((bid, ask), request.order_id):
            wording = Wording(terms, request.spelling)
            ticket = Ticket(order_id, request.session, request.cl_ord_id, member, symbol, wording)
            ticket.take_details(request)
            ticket.is_quote = True
            self.open(ticket)

    def end_turn(self) -> None:
        """No request can name a side of a quote, so only a bust can need one again."""
        for ticket in self._spent:
            if self.by_id.pop(ticket.order_id, None) is not None and (ticket.has_traded or not ticket.is_quote):
                self._finished[ticket.order_id] = ticket.packed()
        self._spent.clear()

    def start_day(self) -> None:
        self._trades, self._finished, self._spent = {}, {}, []
        self.by_id = live = {order_id: ticket for order_id, ticket in self.by_id.items() if ticket.is_live}
        for blotter in self._blotters.values():
            blotter.used = {key: order_id for key, order_id in blotter.used.items() if order_id in live}

    def size(self) -> int:
        return len(self.by_id) + len(self._finished) + sum([len(each.used) for each in self._blotters.values()])

    def image(self) -> TicketsImage:
        used = {session: blotter.used for session, blotter in self._blotters.items() if blotter.used}
        live = columns_of(self.by_id)
        return TicketsImage(self.last_id, live, self._finished, used, self._trades, self._last_prices)

    def restore(self, image: TicketsImage) -> None:
        self.last_id, self._finished = image.last_id, image.finished
        self._trades, self._last_prices = image.trades, image.last_prices
        for session, used in image.used.items():
            self.blotter(session).used = used
        for ticket in tickets_from(image.live):
            self.open(ticket)

    def recover(self, outcome: Outcome) -> None:
        request = outcome.request
        events: list[Event] = outcome.events
        for at, event in enumerate(events):
            if type(event) is Accepted and request is not None:
                wording = self._wording(event.terms, request.spelling)
                session, member, symbol = intern(request.session), intern(event.member), intern(outcome.symbol)
                ticket = Ticket(request.order_id, session, request.cl_ord_id, member, symbol, wording)
                ticket.take_details(request)
                self.open(ticket)
                event = events[at] = Accepted(ticket.order_id, member, wording.terms)  # the book shares them too
            elif type(event) is Quoted and request is not None:
                self.open_quote(request, event.member, outcome.symbol, event.bid, event.ask)
            self.apply(event, outcome)
        if request is not None and request.kind not in (RequestKind.QUOTE, RequestKind.QUOTE_CANCEL):
            self.blotter(request.session).claim(request.cl_ord_id, request.order_id, request.kind)

    def accept(self, order_id: int, terms: Terms) -> Ticket:
        ticket = self._reported(order_id)
        ticket.status = NEW
        if terms is not ticket.terms and terms != ticket.terms:  # the instrument has filled in a stop price
            ticket.take_terms(terms)
        return ticket

    def cancel(self, event: Cancelled, request: Request | None) -> Ticket:
        ticket = self._reported(event.order_id)
        if ticket.cancel_id:
            ticket.rename(ticket.cancel_id)
        elif event.reason is CancelReason.REQUEST and request is not None:
            ticket.rename(request.cl_ord_id)
        self._finish(ticket, CANCELLED)
        return ticket

    def fill(self, event: Traded, time_us: int) -> tuple[Ticket, Ticket]:
        """Returns the buy and the sell."""
        buy, sell = self._reported(event.buy_id), self._reported(event.sell_id)
        price: int = event.price
        quantity: int = event.quantity
        self._fill(buy, price, quantity)
        self._fill(sell, price, quantity)
        previous_price = self._last_prices.get(buy.symbol, 0)
        if buy.symbol not in self._trades:
            self._trades[buy.symbol] = {}
        self._trades[buy.symbol][event.number] = TradeImage(event, time_us, buy.reports, sell.reports, previous_price)
        self._last_prices[buy.symbol] = price
        return buy, sell

    def apply(self, event: Event, outcome: Outcome) -> None:
        request = outcome.request
        if type(event) is Accepted:
            self.accept(event.order_id, event.terms)
        elif type(event) is Cancelled:
            self.cancel(event, request)
        elif type(event) is Traded:
            self.fill(event, outcome.time_us)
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
            self.accept(event.bid_id, event.bid)
            self.accept(event.ask_id, event.ask)
        elif type(event) is Refused and request is not None and request.order_id:
            if request.kind is RequestKind.NEW or request.kind is RequestKind.QUOTE:
                self._reject(request.order_id)
            if request.kind is RequestKind.QUOTE:
                self._reject(request.order_id + 1)
            elif request.order_id in self.by_id and self.by_id[request.order_id].amendment is request:
                self.by_id[request.order_id].amendment = None
        elif type(event) is Busted:
            self._trades[outcome.symbol][event.number].is_busted = True
            _unfill(self._take_out(event.buy_id), event.price, event.quantity)
            _unfill(self._take_out(event.sell_id), event.price, event.quantity)

    def _wording(self, terms: Terms, spelling: tuple[int, ...]) -> Wording:
        """In recovery too, equal orders share one."""
        if spelling:
            return Wording(terms, spelling)
        wording = self._wordings.get(terms)
        if wording is None:
            if len(self._wordings) >= _KEPT_WORDINGS:
                self._wordings.clear()
            wording = self._wordings[terms] = Wording(terms, spelling)
        return wording

    def _take_out(self, order_id: int) -> Ticket:
        """A finished ticket is put away again at the end of the turn, with any change."""
        if order_id not in self.by_id:
            self.by_id[order_id] = unpack_ticket(self._finished[order_id])
            self._spent.append(self.by_id[order_id])
        return self.by_id[order_id]

    def _reject(self, order_id: int) -> None:
        ticket = self.by_id.pop(order_id, None)
        if ticket is not None:
            self._finish(ticket, REJECTED)

    def _reported(self, order_id: int) -> Ticket:
        ticket = self.by_id[order_id]
        ticket.reports += 1
        return ticket

    def _fill(self, ticket: Ticket, price: int, quantity: int) -> None:
        ticket.has_traded = True
        ticket.filled += quantity
        ticket.turnover += price * quantity
        if ticket.filled == ticket.wording.quantity:
            self._finish(ticket, FILLED)
        elif ticket.status == NEW:
            ticket.status = PARTLY_FILLED

    def _finish(self, ticket: Ticket, status: str) -> None:
        ticket.status = status
        ticket.is_live = False
        self._spent.append(ticket)
        if ticket.is_quote:
            del self._blotters[ticket.session].quotes[ticket.order_id]
        else:
            self._blotters[ticket.session].live.remove(ticket)
            self._open_orders[ticket.member] -= 1


def _unfill(ticket: Ticket, price: int, quantity: int) -> None:
    """The quantity does not go back into the book: an open order's total shrinks, and a filled one ends cancelled."""
    ticket.reports += 1
    ticket.filled -= quantity
    ticket.turnover -= price * quantity
    if ticket.is_live:
        ticket.take_terms(replace(ticket.terms, quantity=ticket.terms.quantity - quantity))
    if ticket.status == FILLED:
        ticket.status = CANCELLED
    elif ticket.status == PARTLY_FILLED and not ticket.filled:
        ticket.status = NEW
