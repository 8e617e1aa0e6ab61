"""An order as its owner knows it, and a trade between two."""

from __future__ import annotations

from typing import Final

from engine.events import Traded
from engine.terms import Terms
from gateway.journal.images import (
    PlainTicketImage,
    TicketDetails,
    TicketImage,
    TicketProgress,
    TradeImage,
    decode_ticket,
    encode_image,
)
from gateway.journal.records import Request
from gateway.journal.trades import Audit
from gateway.orders.details import Wording

# OrdStatus(39)
PENDING_NEW: Final = "A"
NEW: Final = "0"
PARTLY_FILLED: Final = "1"
FILLED: Final = "2"
CANCELLED: Final = "4"
PENDING_CANCEL: Final = "6"
REJECTED: Final = "8"
EXPIRED: Final = "C"

_NO_SPELLING: Final[tuple[int, ...]] = ()
_ENCODE: Final = encode_image


class Ticket:
    """An order, or one side of a quote, whose QuoteID then stands for a ClOrdID."""

    __slots__ = (
        "account", "amendment", "audit", "cancel_id", "cl_ord_id", "earlier", "filled", "has_traded", "is_live",
        "is_quote", "later", "member", "order_id", "previous_id", "reports", "route", "session", "spelling", "status",
        "symbol", "text", "trader", "turnover", "wording",
    )  # fmt: skip

    def __init__(self, order_id: int, session: str, cl_ord_id: str, member: str, symbol: str, wording: Wording) -> None:
        self.order_id = order_id
        self.session = session
        self.cl_ord_id = cl_ord_id
        self.is_quote = False
        self.account = self.text = self.trader = self.route = ""
        self.audit: Audit | None = None
        self.amendment: Request | None = None  # on its way, with another trader or client
        self.spelling: tuple[int, ...] = _NO_SPELLING
        self.member = member
        self.symbol = symbol
        self.wording = wording
        self.status = PENDING_NEW
        self.is_live = True
        self.has_traded = False  # a bust does not undo this
        self.filled = 0
        self.turnover = 0
        self.reports = 0  # with the order's id, this makes each ExecID
        self.previous_id = ""
        self.cancel_id = ""  # the ClOrdID of a cancel that a freeze holds pending
        self.earlier: Ticket | None = None  # among its session's live orders
        self.later: Ticket | None = None

    @property
    def terms(self) -> Terms:
        return self.wording.terms

    def take_details(self, source: Request | TicketImage | TicketDetails) -> None:
        self.account, self.text, self.trader = source.account, source.text, source.trader
        self.audit, self.spelling, self.route = source.audit, source.spelling, source.route

    def take_terms(self, terms: Terms) -> None:
        self.wording = Wording(terms, self.spelling)

    def rename(self, cl_ord_id: str) -> None:
        self.previous_id, self.cl_ord_id = self.cl_ord_id, cl_ord_id

    def take_progress(self, source: TicketImage | TicketProgress) -> None:
        self.status, self.reports = source.status, source.reports
        self.is_live = self.status in (NEW, PARTLY_FILLED, PENDING_CANCEL)
        self.previous_id, self.cancel_id, self.has_traded = source.previous_id, source.cancel_id, source.has_traded
        self.filled, self.turnover = source.filled, int(source.turnover or "0")

    def has_details(self) -> bool:
        has_words = bool(self.account or self.text or self.trader or self.spelling or self.route)
        return has_words or self.is_quote or self.audit is not None

    def packed(self) -> bytes:
        if self.cancel_id or self.has_details():
            return _ENCODE(self._image())
        plain = PlainTicketImage(
            self.order_id, self.session, self.cl_ord_id, self.member, self.symbol, self.wording.packed(), self.status,
            self.reports, self.previous_id, self.has_traded, self.filled, str(self.turnover) if self.turnover else "",
        )  # fmt: skip
        return _ENCODE(plain)

    def _image(self) -> TicketImage:
        return TicketImage(
            self.order_id, self.session, self.cl_ord_id, self.member, self.symbol, self.terms, self.status,
            self.reports, self.previous_id, self.has_traded, self.filled, str(self.turnover) if self.turnover else "",
            self.account, self.text, self.trader, self.audit, self.spelling, self.route, self.is_quote, self.cancel_id,
        )  # fmt: skip


def unpack_ticket(packed: bytes) -> Ticket:
    image = decode_ticket(packed)
    wording = Wording(image.terms, image.spelling)
    ticket = Ticket(image.order_id, image.session, image.cl_ord_id, image.member, image.symbol, wording)
    ticket.take_details(image)
    ticket.take_progress(image)
    ticket.is_quote = image.is_quote
    return ticket


class LiveOrders:
    """A session's, oldest first. They are links in a chain, which takes less memory and time than a dict."""

    def __init__(self) -> None:
        self._count = 0
        self._last: Ticket | None = None

    def __len__(self) -> int:
        return self._count

    def add(self, ticket: Ticket) -> None:
        if self._last is not None:
            self._last.later, ticket.earlier = ticket, self._last
        self._last = ticket
        self._count += 1

    def remove(self, ticket: Ticket) -> None:
        if ticket.earlier is not None:
            ticket.earlier.later = ticket.later
        if ticket.later is None:
            self._last = ticket.earlier
        else:
            ticket.later.earlier = ticket.earlier
        ticket.earlier = ticket.later = None
        self._count -= 1

    def values(self) -> list[Ticket]:
        tickets: list[Ticket] = []
        ticket = self._last
        while ticket is not None:
            tickets.append(ticket)
            ticket = ticket.earlier
        tickets.reverse()
        return tickets


class Trade:
    """One of today's, with its orders as they now stand."""

    def __init__(self, image: TradeImage, buy: Ticket, sell: Ticket) -> None:
        self.event: Traded = image.event
        self.time_us: int = image.time_us
        self.buy = buy
        self.sell = sell
        self.buy_report: int = image.buy_report
        self.sell_report: int = image.sell_report
        self.previous_price: int = image.previous_price
        self.is_busted: bool = image.is_busted

    @property
    def id(self) -> str:
        return f"{self.buy.symbol}-{self.event.number}"
