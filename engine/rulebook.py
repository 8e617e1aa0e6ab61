"""The parameters and named policies that an instrument trades under. A limit of None is not applied."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Literal, TypeAlias

from engine.orders import OrderType, Restriction, Validity
from engine.prices import TickTable
from engine.timetable import Timetable

MAX_QUANTITY = 10**15

# The first of each is Xetra T7's, and the second the older Xetra's.
AuctionPricePolicy: TypeAlias = Literal["every_tick", "limit_prices"]  # XB 13.5, TR 13.8
MarketOrderPolicy: TypeAlias = Literal["rest", "immediate"]  # XB 8.3, TR 8.3
ImmediateInCallPolicy: TypeAlias = Literal["cancel", "refuse"]  # XB 9.3.4.1, TR 9.1.2.1
ActivationPolicy: TypeAlias = Literal["new", "kept"]  # XB 11.1.2e, TR 15.3.14
FreezePolicy: TypeAlias = Literal["pending", "refuse"]  # XB 19.1.1, TR 20.1
IcebergPolicy: TypeAlias = Literal["peak", "whole"]  # TR 8.7
ReasonabilityPolicy: TypeAlias = Literal["aggressive", "both_directions"]  # XB 5.1.4, TR 5.1.4


@dataclass(frozen=True, kw_only=True)
class Rulebook:
    timetable: Timetable = field(default_factory=Timetable)

    order_types: frozenset[OrderType] = frozenset(OrderType)
    validities: frozenset[Validity] = frozenset(Validity)
    restrictions: frozenset[Restriction] = frozenset(Restriction)
    book_or_cancel: bool = True
    quotes: bool = True
    max_validity_days: int | None = None  # the day of entry included
    market_orders: MarketOrderPolicy = "rest"
    immediate_in_call: ImmediateInCallPolicy = "cancel"
    type_changes: frozenset[tuple[OrderType, OrderType]] = frozenset(
        {(OrderType.LIMIT, OrderType.MARKET), (OrderType.MARKET, OrderType.LIMIT)}
    )
    restriction_changes: bool = False
    activation_priority: ActivationPolicy = "new"

    iceberg_in_call: IcebergPolicy = "peak"
    iceberg_min_peak_pct: Decimal = Decimal(5)
    iceberg_min_peak_value: Decimal | None = None
    iceberg_min_value: Decimal | None = None
    iceberg_value_above_eur: Decimal | None = None

    collar_pct: Decimal | None = None
    min_price: int | None = None
    max_price: int | None = None
    max_order_quantity: int = MAX_QUANTITY
    max_order_value: Decimal | None = None
    limit_currency: str = "HUF"
    price_reasonability: ReasonabilityPolicy = "aggressive"

    auction_price: AuctionPricePolicy = "every_tick"
    random_end_s: int = 30
    intraday_call_s: int = 180  # 0: the operator cannot call an auction
    balancing_s: int = 0
    trade_at_close: bool = True
    resume_pre_trading_s: int = 0
    resume_call_s: int = 180  # 0: trading resumes with no auction

    dynamic_corridor_pct: Decimal | None = None
    static_corridor_pct: Decimal | None = None
    extended_corridor_multiple: Decimal = Decimal(2)
    volatility_call_s: int = 180
    extended_volatility_timeout_s: int | None = None
    extended_volatility_ends_uncrossed: bool = True
    cancel_in_freeze: FreezePolicy = "pending"


@dataclass(frozen=True, kw_only=True)
class PriceLimits:
    """Of an energy future (HX 2.3). A warning does not block."""

    reject_pct: Decimal | None = None  # from the last settlement price
    warn_pct: Decimal | None = None  # from the best bid or offer
    warn_at_or_below: int | None = None
    warn_at_or_above: int | None = None


@dataclass(frozen=True, kw_only=True)
class Listing:
    """An instrument's reference data.

    With a `nominal`, prices are percentages of it. `fx` prices one unit of each currency in any common one.
    """

    symbol: str
    reference_price: int
    ticks: TickTable
    lot_size: int = 1
    currency: str = "HUF"
    nominal: Decimal | None = None
    fx: Mapping[str, Decimal] = field(default_factory=dict)
    contract_size: int = 1  # the units that a price is for, in one of quantity
    price_limits: PriceLimits | None = None


class Limit(StrEnum):
    """The pre-trade limits (TR 5.1.2)."""

    COLLAR_PCT = "collar_pct"
    MAX_ORDER_QUANTITY = "max_order_quantity"
    MAX_ORDER_VALUE = "max_order_value"
