"""What the operator can change on a listed instrument."""

from decimal import Decimal

from msgspec import Struct

from engine.orders import OrderType


class Parameters(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """None leaves a parameter as it is. Journalled by name."""

    reference_price: int | None = None
    base_price: int | None = None
    dynamic_corridor_pct: Decimal | None = None
    static_corridor_pct: Decimal | None = None
    collar_pct: Decimal | None = None
    max_order_quantity: int | None = None
    max_order_value: Decimal | None = None
    order_types: frozenset[OrderType] | None = None
    ticks: tuple[tuple[int, int], ...] | None = None  # a TickTable's rows
    lot_size: int | None = None
    fx: dict[str, Decimal] | None = None
    settlement_price: int | None = None
