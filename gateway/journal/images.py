"""What a snapshot holds: the venue as it stood after one commit.

Stored by position, as records are. A sum that can outgrow 64 bits is stored as its digits.
"""

from datetime import date

from msgspec import Raw, Struct, msgpack

from engine.events import Traded
from engine.images import InstrumentImage
from engine.orders import OrderType
from engine.phases import Phase
from engine.terms import Terms
from gateway.journal.records import Entry
from gateway.journal.trades import Audit


class _Image(Struct, array_like=True, gc=False):
    pass


class TicketImage(_Image):
    order_id: int
    session: str
    cl_ord_id: str
    member: str
    symbol: str
    terms: Terms | int  # a live one has an index in the snapshot's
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
    terms: list[Terms]
    live: list[TicketImage]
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


class CountedOrder(_Image):
    order_id: int
    member: str
    open: int
    is_open: bool = True
    filled: int = 0
    fills_today: int = 0
    type: OrderType = OrderType.LIMIT
    trade_weight: int = 0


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
    orders: list[CountedOrder]  # those that are open, or have traded today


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
