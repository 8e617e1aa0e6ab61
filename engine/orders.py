"""What a member asks for in an order."""

from enum import StrEnum

from msgspec import Struct


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"


class OrderType(StrEnum):
    LIMIT = "limit"
    MARKET = "market"


class Validity(StrEnum):
    DAY = "day"
    IOC = "ioc"
    FOK = "fok"


class Terms(Struct, frozen=True, array_like=True, gc=False):
    """An order's terms. `quantity` is the total, fills included; a market order's `price` is 0.

    Journalled by position: a new field goes last and has a default.
    """

    side: Side
    quantity: int
    price: int = 0
    type: OrderType = OrderType.LIMIT
    validity: Validity = Validity.DAY
    persistent: bool = True
