"""What a member asks for in an order, and what it allows its traders (TR 7-9, XB 7-9)."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from engine.orders import Capacity, OrderType, Restriction, SelfMatch, Side, TrailUnit, Validity


class Terms(Struct, frozen=True, array_like=True, gc=False, cache_hash=True):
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
