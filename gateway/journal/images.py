"""What a snapshot holds: the venue as it stood after one commit.

Stored by position, as records are. A sum that can outgrow 64 bits is stored as its digits.
"""

from datetime import date

from msgspec import Raw, Struct, msgpack

from engine.events import Traded
from engine.images import Column, InstrumentImage
from engine.orders import OrderType
from engine.phases import Phase
from engine.terms import Terms
from gateway.journal.records import Entry
from gateway.journal.trades import Audit


class _Image(Struct, array_like=True, gc=False):
    pass


class TicketImage(_Image):
    """A finished one."""

    order_id: int
    session: str
    cl_ord_id: str
    member: str
    symbol: str
    terms: Terms
    status: str
    reports: int
    previous_id: str = ""
    has_traded: bool = False
    filled: int = 0
    turnover: str = ""
    account: str = ""
    text: str = ""
    trader: str = ""
    audit: Audit | None = None
    spelling: tuple[int, ...] = ()
    route: str = ""
    is_quote: bool = False
    cancel_id: str = ""


class PlainTicketImage(_Image):
    """Quicker to write, and read as the TicketImage whose other fields are their defaults."""

    order_id: int
    session: str
    cl_ord_id: str
    member: str
    symbol: str
    terms: Raw
    status: str
    reports: int
    previous_id: str
    has_traded: bool
    filled: int
    turnover: str


class TicketDetails(Struct, array_like=True, gc=False, frozen=True):
    account: str
    text: str
    trader: str
    audit: Audit | None
    spelling: tuple[int, ...]
    route: str
    is_quote: bool


class TicketProgress(_Image):
    status: str
    reports: int
    previous_id: str
    has_traded: bool
    filled: int
    turnover: str
    cancel_id: str


class LiveTickets(_Image):
    """Oldest first, in columns as an instrument's orders are."""

    id_steps: list[int]
    cl_ord_ids: list[str]
    sessions: Column[str]
    members: Column[str]
    symbols: Column[str]
    terms: Column[Terms]
    details: Column[TicketDetails | None]
    progress: dict[int, TicketProgress]  # of those that have had more than their first report


class TradeImage(_Image):
    """`buy_report` and `sell_report` number its fills' ExecIDs. `previous_price` is 0 for the instrument's first."""

    event: Traded
    time_us: int
    buy_report: int
    sell_report: int
    previous_price: int
    is_busted: bool = False


class TicketsImage(_Image):
    last_id: int
    live: LiveTickets
    finished: dict[int, bytes]  # today's, each an encoded TicketImage
    used: dict[str, dict[str, int]]  # by session and ClOrdID, the order that it names
    trades: dict[str, dict[int, TradeImage]]  # by symbol and number
    last_prices: dict[str, int]


class CountedTrade(_Image):
    event: Traded
    time_us: int
    is_close: bool


class ListingImage(_Image):
    instrument: InstrumentImage
    changed_at_us: int
    phase: Phase
    auction: Phase | None
    trades: list[CountedTrade]


class SessionImage(_Image):
    next_in: int
    last_heard_at_us: int
    reset_at_us: int
    next_out: int
    runs: list[int]  # four numbers for each: the first sequence number, commit, position and messages skipped
    can_extend: bool
    carried: list[tuple[int, int, int, int]]
    missed: list[tuple[int, int]]


class OpenCounted(_Image):
    id_steps: list[int]
    open: Column[int]
    members: Column[str]
    types: Column[OrderType]


class TradedCounted(_Image):
    order_id: int
    member: str
    type: OrderType
    open: int
    filled: int
    fills_today: int
    trade_weight: int


class CountsImage(_Image):
    market: str
    scope: str
    member: str
    orders: int
    executed_orders: int
    trades: int
    order_volume: str
    traded_volume: str
    has_neared: bool
    has_breached: bool


class OtrImage(_Image):
    day: date
    counts: list[CountsImage]
    open: OpenCounted
    traded: list[TradedCounted]  # today, or earlier and still open


class ShortCodesImage(_Image):
    roles: list[tuple[str, str, list[str]]]
    mapped: list[tuple[str, str]]


class Snapshot(_Image):
    day: date | None
    ended_day: tuple[date, int] | None  # the day before, and its last commit
    entries: list[Entry]  # those that still hold, to be applied on top of the configuration
    listings: dict[str, ListingImage]
    trade_counts: dict[str, int]  # of instruments that are no longer listed
    sessions: dict[str, SessionImage]
    tickets: TicketsImage
    otr: OtrImage
    short_codes: ShortCodesImage


encode_image = msgpack.Encoder().encode
decode_ticket = msgpack.Decoder(TicketImage).decode
decode_snapshot = msgpack.Decoder(Snapshot).decode


def pack_terms(terms: Terms) -> Raw:
    """Without the fields after the price, if they are their defaults."""
    first = (terms.side, terms.quantity, terms.price)
    return Raw(encode_image(first if terms == Terms(*first) else terms))
