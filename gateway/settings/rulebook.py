"""A rulebook file's keys. A market's table takes the same ones, and overrides them."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from engine import rulebook as policies
from engine.orders import OrderType, Restriction, Validity
from engine.phases import Phase
from engine.prices import DECIMALS, TickTable
from gateway.settings.energy import SegmentSettings
from gateway.settings.fields import Currency, Name, Positive, Price, Quantity, Table, TimeOfDay, nearest, scaled

ALWAYS_OPEN = "always-open"


def _read_day(value: object) -> date:
    """Left to pydantic, a number would be a timestamp."""
    if not isinstance(value, (str, date)) or isinstance(value, datetime):
        raise ValueError(f"{value} is not a date such as 2026-12-24")
    return date.fromisoformat(value) if isinstance(value, str) else value


Seconds = Annotated[int, Field(ge=0, le=86_400)]
Limit = Annotated[Decimal, Field(ge=0, le=10**18, decimal_places=12)]  # 0: not applied
Day = Annotated[date, BeforeValidator(_read_day)]
Band = Annotated[int, Field(ge=1)]
Count = Annotated[int, Field(ge=0, le=10**15)]


class Schedule(Table):
    pre_trading: TimeOfDay | None = None
    opening_auction: TimeOfDay | None = None
    continuous: TimeOfDay
    closing_auction: TimeOfDay | None = None
    trade_at_close: TimeOfDay | None = None
    post_trading: TimeOfDay | None = None
    closed: TimeOfDay

    def starts(self) -> list[tuple[time, Phase]]:
        return [(start, Phase(name)) for name, start in self if start is not None]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for (earlier, first), (later, second) in pairwise(self.starts()):
            if later < earlier:
                raise ValueError(f"{second} at {later} is before {first} at {earlier}")
        if self.trade_at_close is not None and self.closing_auction is None:
            raise ValueError("trade_at_close needs a closing_auction")
        return self


class OtrSettings(Table):
    """The keys of `OtrRules`."""

    method: Literal["rts9", "xtend", "hudex"] = "rts9"
    count_floor: Count = 0
    volume_floor: Count = 0
    max_count: Count = 0
    max_volume: Count = 0
    market_maker_max_count: Count = 0
    market_maker_max_volume: Count = 0
    notice_pct: Annotated[int, Field(gt=0, le=100)] = 80
    warnings: Count = 0
    fee: Limit = Decimal(0)
    stop_amendment: Count = 2
    trigger: Count = 0
    oco: Count = 2
    cancelled_fok: Count = 1
    cancelled_book_or_cancel: Count = 1
    market_to_limit_trade: Count = 0


class Share(Table):
    """Published reference data, which an instrument with that symbol need not repeat."""

    currency: Currency = "HUF"
    liquidity_band: Band
    large_in_scale: Positive | None = None


class RulebookSettings(Table):
    schedule: Schedule | None  # None: always open
    holidays: Annotated[str, Field(pattern="^([A-Z]{2})?$")] = ""
    closed_days: frozenset[Day] = frozenset()
    open_days: frozenset[Day] = frozenset()

    currency: Currency = "HUF"
    quotation: Literal["per_unit", "percent_of_par"] = "per_unit"
    tick_size: Price | None = None
    tick_table: list[list[Annotated[Decimal, Field(ge=0, lt=10**12, decimal_places=DECIMALS)]]] = Field(default=[])
    shares: dict[Name, Share] = Field(default={})

    order_types: frozenset[OrderType] = frozenset({OrderType.LIMIT, OrderType.MARKET})
    validities: frozenset[Validity] = frozenset(Validity)
    restrictions: frozenset[Restriction] = frozenset()
    book_or_cancel: bool = True
    quotes: bool = True
    max_validity_days: Annotated[int, Field(ge=0, le=36_600)] = 0
    market_orders: policies.MarketOrderPolicy = "rest"
    immediate_in_call: policies.ImmediateInCallPolicy = "cancel"
    type_changes: frozenset[tuple[OrderType, OrderType]] = policies.Rulebook().type_changes
    restriction_changes: bool = False
    activation_priority: policies.ActivationPolicy = "new"

    iceberg_in_call: policies.IcebergPolicy = "peak"
    # The floor bounds the trades that one order can cause by its refills.
    iceberg_min_peak_pct: Annotated[Positive, Field(ge=Decimal("0.1"), le=100)] = Decimal(5)
    iceberg_min_peak_value: Limit = Decimal(0)
    iceberg_min_value: Limit = Decimal(0)
    iceberg_value_above_eur: Limit = Decimal(0)

    collar_pct: Limit = Decimal(0)
    min_price: Price | None = None
    max_price: Price | None = None
    max_order_quantity: Quantity = policies.MAX_QUANTITY
    max_order_value: Limit = Decimal(0)
    limit_currency: Currency = "HUF"
    price_reasonability: policies.ReasonabilityPolicy = "aggressive"

    auction_price: policies.AuctionPricePolicy = "every_tick"
    random_end_s: Seconds = 30
    intraday_auctions: list[TimeOfDay] = Field(default=[])
    intraday_call_s: Seconds = 180
    balancing_s: Seconds = 0
    trade_at_close: bool = True
    resume_pre_trading_s: Seconds = 0
    resume_call_s: Seconds = 180

    dynamic_corridor_pct: Limit = Decimal(0)
    static_corridor_pct: Limit = Decimal(0)
    extended_corridor_multiple: Annotated[Positive, Field(ge=1)] = Decimal(2)
    volatility_call_s: Annotated[Seconds, Field(gt=0)] = 180
    extended_volatility_timeout_s: Seconds = 0
    extended_volatility_ends_uncrossed: bool = True
    cancel_in_freeze: policies.FreezePolicy = "pending"

    orders_per_second: Count = 0
    member_orders_per_second: Count = 0
    short_codes: Literal["numeric", "alphanumeric"] = "numeric"
    require_audit_fields: bool = False
    otr: OtrSettings = Field(default_factory=OtrSettings)

    negotiated_trades: Literal["forbidden", "large_in_scale", "min_value"] = "forbidden"
    negotiated_min_value: dict[Currency, Positive] = Field(default={})
    trade_amendment: bool = False
    busts: Literal["market_error", "obvious_error"] = "market_error"
    bust_request_s: Seconds = 0
    bust_request_by: TimeOfDay | None = None
    bust_decision_by: TimeOfDay | None = None

    segment: str = ""
    segments: dict[Name, SegmentSettings] = Field(default={})

    @property
    def energy(self) -> SegmentSettings | None:
        return self.segments.get(self.segment)

    def starts(self) -> tuple[tuple[time, Phase], ...]:
        """The schedule with its intraday auctions. With no trade-at-close, post-trading has that time too."""
        if self.schedule is None:
            return ()
        starts = self.schedule.starts()
        if not self.trade_at_close:
            starts = [(at, Phase.POST_TRADING if phase is Phase.TRADE_AT_CLOSE else phase) for at, phase in starts]
            starts = [each for index, each in enumerate(starts) if not index or each[1] is not starts[index - 1][1]]
        intraday: list[tuple[time, Phase]] = []
        close = [phase for _, phase in starts].index(Phase.CONTINUOUS) + 1
        for start in sorted(self.intraday_auctions):
            end = datetime.combine(date.min, start) + timedelta(seconds=self.intraday_call_s)
            free_from = intraday[-1][0] if intraday else self.schedule.continuous
            if not free_from < start < end.time() or end >= datetime.combine(date.min, starts[close][0]):
                raise ValueError(f"the intraday auction from {start} to {end.time()} is not within continuous trading")
            intraday += [(start, Phase.INTRADAY_AUCTION), (end.time(), Phase.CONTINUOUS)]
        return (*starts[:close], *intraday, *starts[close:])

    @property
    def liquidity_bands(self) -> int:
        return len(self.tick_table[0]) - 1 if self.tick_table else 0

    def ticks(self, band: int) -> TickTable:
        return _ticks(self.tick_table, band)

    @model_validator(mode="after")
    def _agree(self) -> Self:
        starts = [(datetime.combine(date.min, start), phase) for start, phase in self.starts()]
        for (_, phase), (end, _) in pairwise(starts):
            if phase is Phase.CLOSING_AUCTION and starts[-1][0] <= end + timedelta(seconds=self.random_end_s):
                raise ValueError(f"the day is closed at {starts[-1][0].time()}, before its closing auction can end")
        if self.schedule is None and (self.intraday_auctions or self.closed_days):
            raise ValueError(f"a market that is {ALWAYS_OPEN} has no intraday_auctions or closed_days")
        if self.segment and self.segment not in self.segments:
            raise ValueError(f"unknown segment {self.segment!r}; {nearest(self.segment, self.segments)}")
        if self.segment and self.tick_size is None:
            raise ValueError("a market with a segment needs a tick_size")
        if self.busts == "obvious_error" and not self.segment:
            raise ValueError("busts for an obvious_error need a segment, which has the thresholds")
        if self.min_price and self.max_price and self.min_price > self.max_price:
            raise ValueError(f"min_price {self.min_price} is above max_price {self.max_price}")
        if both := self.closed_days & self.open_days:
            raise ValueError(f"{min(both)} is in both closed_days and open_days")
        return self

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
