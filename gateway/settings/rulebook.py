"""A rulebook file's keys. A market's table takes the same ones, and overrides them."""

from datetime import time
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from engine.orders import OrderType, Validity
from engine.phases import Phase
from engine.prices import DECIMALS, TickTable
from engine.rulebook import MAX_QUANTITY
from gateway.settings.fields import Currency, Positive, Table, TimeOfDay, scaled

ALWAYS_OPEN = "always-open"

Seconds = Annotated[int, Field(ge=0, le=86_400)]
Limit = Annotated[Decimal, Field(ge=0, le=10**18, decimal_places=12)]  # 0: not applied


class Schedule(Table):
    pre_trading: TimeOfDay
    opening_auction: TimeOfDay
    continuous: TimeOfDay
    closing_auction: TimeOfDay
    trade_at_close: TimeOfDay
    post_trading: TimeOfDay
    closed: TimeOfDay

    def starts(self) -> tuple[tuple[time, Phase], ...]:
        return tuple((start, Phase(name)) for name, start in self)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for (earlier, first), (later, second) in pairwise(self.starts()):
            if later < earlier:
                raise ValueError(f"{second} at {later} is before {first} at {earlier}")
        return self


class RulebookSettings(Table):
    schedule: Schedule | None  # None: always open
    holidays: Annotated[str, Field(pattern="^([A-Z]{2})?$")] = ""
    order_types: frozenset[OrderType] = frozenset({OrderType.LIMIT, OrderType.MARKET})
    validities: frozenset[Validity] = frozenset({Validity.DAY, Validity.IOC, Validity.FOK})
    collar_pct: Limit = Decimal(0)
    max_order_quantity: Annotated[int, Field(gt=0, le=MAX_QUANTITY)] = MAX_QUANTITY
    max_order_value: Limit = Decimal(0)
    limit_currency: Currency = "HUF"
    dynamic_corridor_pct: Limit = Decimal(0)
    static_corridor_pct: Limit = Decimal(0)
    extended_corridor_multiple: Annotated[Positive, Field(ge=1)] = Decimal(2)
    volatility_call_s: Annotated[Seconds, Field(gt=0)] = 180
    resume_call_s: Annotated[Seconds, Field(gt=0)] = 180
    random_end_s: Seconds = 30
    extended_volatility_timeout_s: Seconds = 0
    trade_at_close: bool = True
    tick_table: list[list[Annotated[Decimal, Field(ge=0, lt=10**12, decimal_places=DECIMALS)]]] = Field(default=[])

    @property
    def liquidity_bands(self) -> int:
        return len(self.tick_table[0]) - 1 if self.tick_table else 0

    def ticks(self, band: int) -> TickTable:
        return _ticks(self.tick_table, band)

    @field_validator("schedule", mode="before")
    @classmethod
    def _named_schedule(cls, value: Any) -> Any:
        if isinstance(value, str) and value != ALWAYS_OPEN:
            raise ValueError(f"{value!r} is neither {ALWAYS_OPEN!r} nor a table of times")
        return None if value == ALWAYS_OPEN else value

    @field_validator("tick_table")
    @classmethod
    def _sound_ticks(cls, rows: list[list[Decimal]]) -> list[list[Decimal]]:
        if any(len(row) < 2 or len(row) != len(rows[0]) for row in rows):
            raise ValueError("each row is a price, then one tick for every liquidity band")
        for band in range(1, len(rows[0]) if rows else 0):
            _ticks(rows, band)
        return rows


class _NamesRulebook(Table):
    rulebook: str


class MarketSettings(RulebookSettings, _NamesRulebook):
    """With the bases in this order, a missing `rulebook` is reported before the keys that it would have brought."""


def _ticks(rows: list[list[Decimal]], band: int) -> TickTable:
    return TickTable([(scaled(row[0]), scaled(row[band])) for row in rows])
