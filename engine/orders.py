"""What a member asks for in an order (TR 7-9, XB 7-9)."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Final

from msgspec import Struct


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"


class OrderType(StrEnum):
    LIMIT = "limit"
    MARKET = "market"
    STOP = "stop"
    STOP_LIMIT = "stop_limit"
    TRAILING_STOP = "trailing_stop"
    OCO = "oco"
    ICEBERG = "iceberg"
    MARKET_TO_LIMIT = "market_to_limit"


class Validity(StrEnum):
    DAY = "day"
    GTC = "gtc"
    GTD = "gtd"
    IOC = "ioc"
    FOK = "fok"


class Restriction(StrEnum):
    """The phases that an order is confined to (TR 9.2, XB 9.2)."""

    OPENING_AUCTION = "opening_auction"
    INTRADAY_AUCTION = "intraday_auction"
    CLOSING_AUCTION = "closing_auction"
    ANY_AUCTION = "any_auction"
    MAIN_PHASE_AUCTIONS = "main_phase_auctions"
    MAIN_PHASE = "main_phase"
    ACCEPT_SURPLUS = "accept_surplus"


class TrailUnit(StrEnum):
    PRICE = "price"
    BASIS_POINTS = "basis_points"


class SelfMatch(StrEnum):
    CANCEL_INCOMING = "cancel_incoming"
    CANCEL_RESTING = "cancel_resting"
    CANCEL_BOTH = "cancel_both"


class Capacity(StrEnum):
    PROPRIETARY = "proprietary"
    AGENCY = "agency"
    MARKET_MAKER = "market_maker"


PRICED: Final = frozenset({OrderType.LIMIT, OrderType.STOP_LIMIT, OrderType.OCO, OrderType.ICEBERG})
HIDDEN_STOPS: Final = frozenset({OrderType.STOP, OrderType.STOP_LIMIT, OrderType.TRAILING_STOP})
STOPS: Final = HIDDEN_STOPS | {OrderType.OCO}
IMMEDIATE: Final = frozenset({Validity.IOC, Validity.FOK})


class Terms(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    """An order's terms. `quantity` is the total, fills included. A number that its type has no use for is 0.

    Journalled by position: a new field goes last and has a default.
    """

    side: Side
    quantity: int
    price: int = 0
    type: OrderType = OrderType.LIMIT
    validity: Validity = Validity.DAY
    persistent: bool = True
    capacity: Capacity = Capacity.PROPRIETARY
    book_or_cancel: bool = False
    self_match_id: str = ""
    self_match: SelfMatch = SelfMatch.CANCEL_INCOMING
    stop_price: int = 0  # a trailing stop may leave it to the engine
    peak: int = 0
    expire_date: date | None = None
    restriction: Restriction | None = None
    trade_at_close: bool = False
    trail: int = 0  # in millionths of its unit
    trail_unit: TrailUnit = TrailUnit.PRICE


class TraderLimits(Struct, frozen=True, kw_only=True, gc=False):
    """What a member has set for one of its traders (TR 5.1.4-6). None leaves the market's limit alone."""

    max_order_quantity: int | None = None
    max_order_value: Decimal | None = None
    currency: str = "HUF"
    price_reasonability: bool = False
