"""The parameters that an instrument trades under. A limit of None is not applied."""

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from engine.orders import OrderType, Validity
from engine.prices import TickTable
from engine.timetable import Timetable

MAX_QUANTITY = 10**15


@dataclass(frozen=True, kw_only=True)
class Rulebook:
    timetable: Timetable = field(default_factory=Timetable)
    order_types: frozenset[OrderType] = frozenset(OrderType)
    validities: frozenset[Validity] = frozenset(Validity)
    collar_pct: Decimal | None = None
    max_order_quantity: int = MAX_QUANTITY
    max_order_value: Decimal | None = None
    limit_currency: str = "HUF"
    dynamic_corridor_pct: Decimal | None = None
    static_corridor_pct: Decimal | None = None
    extended_corridor_multiple: Decimal = Decimal(2)
    volatility_call_s: int = 180
    resume_call_s: int = 180
    random_end_s: int = 30
    extended_volatility_timeout_s: int | None = None
    trade_at_close: bool = True


@dataclass(frozen=True, kw_only=True)
class Listing:
    """An instrument's reference data. `fx_rate` is one unit of its currency in the rulebook's `limit_currency`."""

    symbol: str
    reference_price: int
    ticks: TickTable
    lot_size: int = 1
    currency: str = "HUF"
    fx_rate: Fraction = Fraction(1)
