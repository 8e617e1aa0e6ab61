"""The kinds of order, their conditions, and why one is cancelled (TR 7-9, XB 7-9).

They are apart from the structs that hold them, so that they can be compiled, which makes each a constant.
"""

from enum import StrEnum
from typing import Final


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


class CancelReason(StrEnum):
    REQUEST = "request"
    MASS_CANCEL = "mass_cancel"
    IOC = "ioc"
    FOK = "fok"
    KILL = "kill"
    DISCONNECT = "disconnect"
    HALT = "halt"
    SUSPENSION = "suspension"
    RESTART = "restart"
    OPERATOR = "operator"
    DELISTING = "delisting"
    SELF_MATCH = "self_match"
    BOOK_OR_CANCEL = "book_or_cancel"
    COLLAR = "collar"
    TICK_SIZE = "tick_size"
    LOT_SIZE = "lot_size"
    ORDER_TYPE = "order_type"
    NEW_QUOTE = "new_quote"


PRICED: Final = frozenset({OrderType.LIMIT, OrderType.STOP_LIMIT, OrderType.OCO, OrderType.ICEBERG})
HIDDEN_STOPS: Final = frozenset({OrderType.STOP, OrderType.STOP_LIMIT, OrderType.TRAILING_STOP})
STOPS: Final = HIDDEN_STOPS | {OrderType.OCO}
IMMEDIATE: Final = frozenset({Validity.IOC, Validity.FOK})
