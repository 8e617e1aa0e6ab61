"""What the operator's routes answer. Prices are strings."""

from datetime import date, datetime
from decimal import Decimal

from pydantic import BaseModel

from engine.instrument import Instrument
from engine.orders import OrderType, Side
from engine.phases import RULES, Phase
from engine.prices import format_price
from engine.rulebook import Limit
from engine.timetable import from_us
from gateway.settings.venue import InstrumentSettings


class InstrumentSummary(BaseModel):
    """`indicative_surplus` is positive on the buy side, and negative on the sell side."""

    symbol: str
    market: str
    currency: str
    phase: Phase
    reference_price: str
    static_reference_price: str
    base_price: str
    settlement_price: str | None
    indicative_price: str | None
    indicative_volume: int | None
    indicative_surplus: int | None


class ParametersView(BaseModel):
    """As they stand, with the operator's adjustments. `tick_size` is the one at the reference price."""

    isin: str | None
    tick_size: str
    lot_size: int
    nominal: str | None
    contract_size: int
    delivery_start: date | None
    delivery_end: date | None
    large_in_scale: str | None
    dynamic_corridor_pct: str | None
    static_corridor_pct: str | None
    collar_pct: str | None
    max_order_quantity: int
    max_order_value: str | None
    limit_currency: str
    order_types: list[OrderType]


class LiftView(BaseModel):
    limit: Limit
    value: str
    until: str
    member: str | None


class InstrumentView(InstrumentSummary):
    """Levels are `[price, visible quantity]`, best first, and market orders have no price.

    `schedule` has `[start, phase]` for today, before the random ends.
    """

    bids: list[tuple[str | None, int]]
    asks: list[tuple[str | None, int]]
    book_is_public: bool
    waiting_orders: int
    parameters: ParametersView
    lifts: list[LiftView]
    schedule: list[tuple[str, Phase]]


class MarketView(BaseModel):
    """`refused` has the reason for each instrument that did not take the action.

    It covers one partition's instruments, and `other_partitions` have the rest.
    """

    market: str
    rulebook: str
    stopped: Phase | None
    phases: dict[str, Phase]
    refused: dict[str, str] = {}
    other_partitions: list[int] = []


class Delisting(BaseModel):
    symbol: str
    cancelled_orders: int


class OrderCancelled(BaseModel):
    order_id: int
    symbol: str
    member: str
    cancelled_quantity: int


class SessionView(BaseModel):
    """`next_in` is the MsgSeqNum that the venue expects, and `next_out` the one that it will send."""

    comp_id: str
    member: str | None
    role: str
    begin_string: str
    logged_on: bool
    next_in: int
    next_out: int
    last_refusal: str | None
    orders_per_second: int | None
    queued: int


class NewsSent(BaseModel):
    sessions: list[str]


class ClockView(BaseModel):
    mode: str
    now: str


class KillView(BaseModel):
    """`by` has `operator`, or a member's id after `@`."""

    scope: str
    id: str
    by: list[str]


class SuspensionView(BaseModel):
    trader: str | None
    reason: str
    last_day: date | None


class MemberView(BaseModel):
    """`killed` is about the member as a whole."""

    id: str
    killed: bool
    open_orders: int
    market_maker: bool
    lei: str | None
    clears: list[str]
    orders_per_second: int
    traders: list[str]
    sessions: list[str]
    kills: list[KillView]
    suspensions: list[SuspensionView]


class SuspensionResult(MemberView):
    """`pending` names the partitions that have yet to confirm it."""

    pending: list[int] = []


class KillResult(BaseModel):
    """`pending` names the partitions that have yet to confirm it. The counts cover the others."""

    id: str
    killed: bool
    open_orders: int
    cancelled_orders: int
    pending: list[int] = []


class Removal(BaseModel):
    id: str
    cancelled_orders: int


class MarketRatesView(BaseModel):
    market: str
    orders_per_second: int
    member_orders_per_second: int


class UnmappedCode(BaseModel):
    member: str
    short_code: str
    roles: list[str]


class BustView(BaseModel):
    """`review` says how far out the price is."""

    trade_id: str
    price: str
    quantity: int
    buyer: str
    seller: str
    requested_by: str
    requested_at: str
    reason: str
    review: str | None
    status: str
    ground: str | None


class ProposalView(BaseModel):
    trade_id: str
    symbol: str
    member: str
    side: Side
    counterparty: str
    price: str
    quantity: int


class NegotiationView(BaseModel):
    symbol: str
    allowed: bool


class Uploaded(BaseModel):
    kind: str
    rows: int


class OtrView(BaseModel):
    day: date
    member: str
    symbol: str
    market: str
    orders: int
    executed: int
    order_volume: int
    traded_volume: int
    otr_count: float | None
    otr_volume: float | None
    max_count: int | None
    max_volume: int | None
    breach: bool


def summary(instrument: Instrument, settings: InstrumentSettings) -> InstrumentSummary:
    indicative = instrument.indicative()
    return InstrumentSummary(
        symbol=settings.symbol,
        market=settings.market,
        currency=instrument.listing.currency,
        phase=instrument.phase,
        reference_price=format_price(instrument.reference_price),
        static_reference_price=format_price(instrument.static_reference_price),
        base_price=format_price(instrument.base_price),
        settlement_price=format_price(instrument.settlement_price) if instrument.settlement_price else None,
        indicative_price=None if indicative is None else format_price(indicative.price),
        indicative_volume=None if indicative is None else indicative.volume,
        indicative_surplus=None if indicative is None else indicative.surplus,
    )


def view(instrument: Instrument, settings: InstrumentSettings, now_us: int) -> InstrumentView:
    listing, rulebook = instrument.listing, instrument.rulebook
    bids, asks = ([(format_price(p) if p else None, q) for p, q in instrument.depth(side)] for side in Side)

    def local(time_us: int) -> datetime:
        return from_us(time_us).astimezone(rulebook.timetable.zone)

    return InstrumentView(
        **dict(summary(instrument, settings)),
        bids=bids,
        asks=asks,
        book_is_public=RULES[instrument.phase].public_book,
        waiting_orders=len(instrument.waiting()),
        parameters=ParametersView(
            isin=settings.isin,
            tick_size=format_price(listing.ticks.tick_at(instrument.reference_price)),
            lot_size=listing.lot_size,
            nominal=_plain(listing.nominal),
            contract_size=listing.contract_size,
            delivery_start=settings.delivery_start,
            delivery_end=settings.delivery_end,
            large_in_scale=_plain(settings.large_in_scale),
            dynamic_corridor_pct=_plain(rulebook.dynamic_corridor_pct),
            static_corridor_pct=_plain(rulebook.static_corridor_pct),
            collar_pct=_plain(rulebook.collar_pct),
            max_order_quantity=rulebook.max_order_quantity,
            max_order_value=_plain(rulebook.max_order_value),
            limit_currency=rulebook.limit_currency,
            order_types=[kind for kind in OrderType if kind in rulebook.order_types],
        ),
        lifts=[
            LiftView(
                limit=lift.limit,
                value=f"{lift.value:f}",
                until=from_us(lift.until_us).isoformat(),
                member=lift.member or None,
            )
            for lift in instrument.lifts(now_us)
        ],
        schedule=[(local(start_us).time().isoformat(), phase) for start_us, phase in instrument.schedule(now_us)],
    )


def _plain(number: Decimal | None) -> str | None:
    return None if number is None else f"{number:f}"
