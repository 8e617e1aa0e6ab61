"""Orders as their owners know them: ClOrdIDs, cumulative fills and status.

This is a fold over journalled outcomes, the same on a running venue and in recovery. A ticket opens as soon as
its order is read, so a cancel or a kill finds an order that is still on its way to the instrument.
"""

from typing import Final

from engine.events import Accepted, Amended, Cancelled, CancelPending, CancelReason, Event, Expired, Refused, Traded
from engine.orders import Terms
from gateway.journal.records import Outcome, Request, RequestKind
from gateway.orders.requests import MAX_CL_ORD_ID_LENGTH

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
    __slots__ = (
        "account", "cancel_id", "cl_ord_id", "filled", "is_live", "member", "order_id", "previous_id",
        "reports", "session", "status", "symbol", "terms", "text", "turnover",
    )  # fmt: skip

    def __init__(self, request: Request, member: str, symbol: str, terms: Terms) -> None:
        self.order_id: int = request.order_id
        self.session: str = request.session
        self.cl_ord_id: str = request.cl_ord_id
        self.account: str = request.account
        self.text: str = request.text
        self.member = member
        self.symbol = symbol
        self.terms = terms
        self.status = PENDING_NEW
        self.is_live = True
        self.filled = 0
        self.turnover = 0
        self.reports = 0  # with the order's id, this makes each ExecID
        self.previous_id = ""
        self.cancel_id = ""  # the ClOrdID of a cancel that a freeze holds pending

    def rename(self, cl_ord_id: str) -> None:
        self.previous_id, self.cl_ord_id = self.cl_ord_id, cl_ord_id


class Blotter:
    """One session's orders. `used` holds every ClOrdID that is taken, with the order that it names, if any."""

    def __init__(self) -> None:
        self.used: dict[str, Ticket | None] = {}
        self.live: dict[int, Ticket] = {}

    def claim(self, cl_ord_id: str, ticket: Ticket | None) -> bool:
        """Take a ClOrdID for the order that it names; False if it is taken. An overlong one is not kept."""
        if cl_ord_id in self.used:
            return False
        if len(cl_ord_id) <= MAX_CL_ORD_ID_LENGTH:
            self.used[cl_ord_id] = ticket
        return True


class Tickets:
    def __init__(self) -> None:
        self.by_id: dict[int, Ticket] = {}
        self._blotters: dict[str, Blotter] = {}

    def blotter(self, session: str) -> Blotter:
        blotter = self._blotters.get(session)
        if blotter is None:
            blotter = self._blotters[session] = Blotter()
        return blotter

    def open(self, request: Request, member: str, symbol: str, terms: Terms) -> None:
        ticket = self.by_id[request.order_id] = Ticket(request, member, symbol, terms)
        blotter = self.blotter(ticket.session)
        blotter.used[ticket.cl_ord_id] = blotter.live[ticket.order_id] = ticket

    def start_day(self) -> None:
        self.by_id = {order_id: ticket for order_id, ticket in self.by_id.items() if ticket.is_live}
        for blotter in self._blotters.values():
            blotter.used = {key: ticket for key, ticket in blotter.used.items() if ticket and ticket.is_live}

    def recover(self, outcome: Outcome) -> None:
        request = outcome.request
        for event in outcome.events:
            if type(event) is Accepted and request is not None:
                self.open(request, event.member, outcome.symbol, event.terms)
            self.apply(event, request)
        if request is not None:
            self.blotter(request.session).claim(request.cl_ord_id, self.by_id.get(request.order_id))

    def apply(self, event: Event, request: Request | None) -> None:
        if type(event) is Accepted:
            self._reported(event.order_id).status = NEW
        elif type(event) is Cancelled:
            ticket = self._reported(event.order_id)
            if ticket.cancel_id:
                ticket.rename(ticket.cancel_id)
            elif event.reason is CancelReason.REQUEST and request is not None:
                ticket.rename(request.cl_ord_id)
            self._finish(ticket, CANCELLED)
        elif type(event) is Traded:
            self._fill(self._reported(event.buy_id), event.price, event.quantity)
            self._fill(self._reported(event.sell_id), event.price, event.quantity)
        elif type(event) is Amended and request is not None:
            ticket = self._reported(event.order_id)
            ticket.rename(request.cl_ord_id)
            ticket.terms = event.terms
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
        elif type(event) is Refused and request is not None and request.kind is RequestKind.NEW:
            refused = self.by_id.pop(request.order_id, None)
            if refused is not None:
                self._finish(refused, REJECTED)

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
        del self._blotters[ticket.session].live[ticket.order_id]
