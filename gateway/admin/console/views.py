"""What the console's routes answer. Prices are strings, and times are in UTC."""

from datetime import datetime

from pydantic import BaseModel

from engine.auction import Rule
from engine.commands import Action
from engine.orders import OrderType, Side
from engine.phases import Phase
from engine.prices import format_price
from gateway.admin.views import BustView, OtrView, SessionView

Level = tuple[str | None, int]


class VenueTime(BaseModel):
    """`speed` is venue seconds in a real one, and 0 on a manual clock."""

    now: datetime
    mode: str
    speed: float
    timezone: str


class Prices(BaseModel):
    """An instrument's market data. Levels are `[price, visible quantity]`; market orders have no price."""

    symbol: str
    market: str
    currency: str
    tick_size: str
    phase: Phase
    bids: list[Level]
    asks: list[Level]
    last: str | None
    open: str | None
    high: str | None
    low: str | None
    close: str | None
    average: str | None
    volume: int
    trade_count: int
    indicative_price: str | None
    indicative_volume: int | None
    indicative_surplus: int | None


class Standing(Prices):
    """`phase_ends_at` holds a call's random end. `trend` has some of the day's trade prices, in order."""

    base_price: str
    phase_ends_at: datetime | None
    trend: list[str]
    partition: int | None = None


class Unavailable(BaseModel):
    """An instrument of a partition that is down."""

    symbol: str
    market: str
    partition: int


class Overview(BaseModel):
    """`phases` counts every instrument, `matches` those that fit the search, and `instruments` is a page of them.

    `partition` is the one that was asked, if the venue has partitions. Nothing is counted of those that are `down`.
    """

    clock: VenueTime
    markets: dict[str, Phase | None]
    phases: dict[Phase, int]
    sessions: int
    logged_on: int
    matches: int
    instruments: list[Standing]
    partition: int | None = None
    down: list[int] = []
    unavailable: list[Unavailable] = []


class PartitionState(BaseModel):
    """`problem` is null unless it is down. `markets` has those that it has instruments of, each with its stop there.

    `awaited` has the partitions that have yet to confirm a kill or a suspension made on it, or the end of one.
    """

    id: int
    is_here: bool = False
    problem: str | None = None
    clock: VenueTime | None = None
    instruments: int
    logged_on: int | None = None
    markets: dict[str, Phase | None]
    awaited: list[int] = []


class BustRow(BustView):
    partition: int


class Print(BaseModel):
    """A trade, as market data shows it."""

    trade_id: str
    time: datetime
    price: str
    quantity: int


class TradeRow(Print):
    """An auction trade has no `aggressor`."""

    aggressor: Side | None
    buyer: str
    seller: str
    buy_order_id: int
    sell_order_id: int


class CallView(BaseModel):
    """`curves` has `[price, demand, supply]`, with icebergs in full. `rule` is null while nothing would trade."""

    curves: list[tuple[str, int, int]]
    rule: Rule | None
    explanation: str
    is_inside_corridors: bool


class InstrumentDetail(Standing):
    """A corridor is `[lowest, highest]`. `chart` has `[time, price, dynamic corridor, static corridor]`."""

    clock: VenueTime
    reference_price: str
    lot_size: int
    order_types: list[OrderType]
    book_is_public: bool
    dynamic_corridor: tuple[str, str] | None
    static_corridor: tuple[str, str] | None
    actions: list[Action]
    call: CallView | None
    trades: list[TradeRow]
    chart: list[tuple[datetime, str, tuple[str, str] | None, tuple[str, str] | None]]


class RefusalView(BaseModel):
    """`explanation` is null for a code that the venue does not give."""

    code: str
    detail: str
    explanation: str | None


class SessionRow(SessionView):
    """`throttle_used` is the requests admitted in the last second, or null with no throttle."""

    throttle_used: int | None
    open_orders: int
    killed: bool
    logon_failure: RefusalView | None
    partition: int | None = None


class MemberRow(BaseModel):
    """`pending` has the partitions that have yet to confirm its kill or its release."""

    id: str
    market_maker: bool
    open_orders: int
    killed: bool
    suspended: bool
    pending: list[int] = []


class Participants(BaseModel):
    clock: VenueTime
    sessions: list[SessionRow]
    members: list[MemberRow]
    down: list[int] = []


class Ratios(BaseModel):
    """Breaches first, and then the highest ratios by number. `rows` is cut short; `count` is of all."""

    count: int
    rows: list[OtrView]
    down: list[int] = []


class MessageView(BaseModel):
    """`fields` has `[tag, name, value, the value's meaning]`. `time` is real time, and `id` a place in the journal."""

    id: str
    time: datetime
    inbound: bool
    type: str
    name: str
    fields: list[tuple[int, str | None, str, str | None]]
    order_id: int | None
    refusal: RefusalView | None


class MessagePage(BaseModel):
    """Newest first. Give `older` as `before` to go on; it is null at the end. Give `newest` as `after` to follow."""

    messages: list[MessageView]
    older: str | None
    newest: int


class OrderAnswer(BaseModel):
    """What the session was sent about the order, oldest first. Nothing, if its throttle has queued the order."""

    cl_ord_id: str
    replies: list[MessageView]


class Step(BaseModel):
    """`quantity` is the order's total from here on, and `filled` what this step adds to its fills."""

    time: datetime
    kind: str
    text: str
    cl_ord_id: str | None = None
    quantity: int | None = None
    filled: int = 0
    refusal: RefusalView | None = None


class OrderLife(BaseModel):
    """Give `last_commit` as `after` to go on. `symbol` and `session` come with the first step."""

    order_id: int
    symbol: str | None = None
    session: str | None = None
    is_open: bool
    steps: list[Step]
    last_commit: int
    is_up_to_date: bool
    partition: int | None = None


class PublicMarket(BaseModel):
    """As it stood at `as_of`, in venue time."""

    as_of: datetime
    timezone: str
    instruments: list[Prices]


class PublicInstrument(Prices):
    """`chart` has `[time, price]` for some of the day's trades."""

    as_of: datetime
    trades: list[Print]
    chart: list[tuple[datetime, str]]


def price_or_none(price: int) -> str | None:
    return format_price(price) if price else None
