"""An instrument's state. Only events change it, so trading and recovery cannot come to differ."""

from dataclasses import replace
from datetime import date
from typing import Any, Final

from msgspec import structs

from engine.book import Order
from engine.corridors import Corridors
from engine.events import (
    Accepted,
    Activated,
    Adjusted,
    Amended,
    Busted,
    Cancelled,
    CancelPending,
    DayEnded,
    DayStarted,
    Deactivated,
    Event,
    Expired,
    Lifted,
    PhaseChanged,
    Quoted,
    Rescheduled,
    Traded,
    Triggered,
)
from engine.orders import CancelReason, Side
from engine.parameters import Parameters
from engine.phases import RULES, Matching, Phase
from engine.prices import TickTable
from engine.registry import Registry
from engine.rulebook import Limit, Listing, Rulebook
from engine.timetable import Period, Plan
from engine.valuation import Valuation

_RULEBOOK_PARAMETERS: Final = (
    "dynamic_corridor_pct", "static_corridor_pct", "collar_pct", "max_order_quantity", "max_order_value", "order_types",
)  # fmt: skip


class State:
    def __init__(self, listing: Listing, rulebook: Rulebook, trade_count: int) -> None:
        self.listing = listing
        self.rulebook = rulebook
        self.valuation = Valuation(listing)
        self.corridors = Corridors(rulebook, listing.reference_price)
        self.settlement_price = 0
        self.adjustments = Parameters()
        self.has_traded = False
        self.lifts: dict[tuple[Limit, str], Lifted] = {}  # by limit and member

        self.orders = Registry()
        self.book = self.orders.book
        self.quotes: dict[str, tuple[int, int]] = {}  # each owner's last two order ids
        self.pending_cancels: dict[int, CancelReason] = {}
        self.trade_count = trade_count

        self.phase = Phase.CLOSED
        self.rules = RULES[Phase.CLOSED]
        self.auction: Phase | None = None
        self.auction_price = 0  # the last one
        self.ends_at_us = 0
        self.day: date | None = None  # None between trading days
        self.changed_days: dict[date, Plan] = {}
        self.has_closed = False  # today's closing auction is over
        self.halts: list[tuple[int, int]] = []  # today's, each with its end, or 0 while it lasts
        self._new_events: list[Event] | None = None

    @property
    def today(self) -> date:
        assert self.day is not None, "no order enters between trading days"
        return self.day

    def period_at(self, now_us: int) -> Period:
        return self.rulebook.timetable.period_at(now_us, self.changed_days)

    def record(self, event: Event) -> None:
        self.apply(event)
        if self._new_events is None:
            self._new_events = [event]
        else:
            self._new_events.append(event)

    def take_events(self) -> list[Event]:
        events = self._new_events or []
        self._new_events = None
        return events

    def trade(self, incoming: Order, resting: Order, price: int, quantity: int) -> None:
        if incoming.buys:
            self.record(Traded(self.trade_count + 1, price, quantity, incoming.id, resting.id, Side.BUY))
        else:
            self.record(Traded(self.trade_count + 1, price, quantity, resting.id, incoming.id, Side.SELL))

    def cancel(self, order: Order, reason: CancelReason) -> None:
        self.record(Cancelled(order.id, order.open, reason))

    def apply(self, event: Event) -> None:
        orders = self.orders
        if type(event) is Accepted:
            orders.accept(event.order_id, event.member, event.terms, self.today)
        elif type(event) is Cancelled:
            orders.close(orders.by_id[event.order_id])
        elif type(event) is Traded:
            self._traded(event)
        elif type(event) is Amended:
            orders.amend(orders.by_id[event.order_id], event.terms, event.keeps_priority)
        elif type(event) is Activated:
            orders.activate(orders.by_id[event.order_id], event.keeps_priority)
        elif type(event) is Quoted:
            self.quotes[event.owner] = (event.bid_id, event.ask_id)
            orders.open(event.bid_id, event.member, event.bid, self.today).is_quote = True
            orders.open(event.ask_id, event.member, event.ask, self.today).is_quote = True
        elif type(event) is Triggered:
            orders.trigger(orders.by_id[event.order_id], event.terms)
        elif type(event) is Deactivated:
            orders.deactivate(orders.by_id[event.order_id])
        elif type(event) is Expired:
            orders.close(orders.by_id[event.order_id])
        elif type(event) is CancelPending:
            self.pending_cancels[event.order_id] = event.reason
        elif type(event) is PhaseChanged:
            self._change_phase(event)
        elif type(event) is DayStarted:
            self.day, self.has_closed = event.day, False
        elif type(event) is DayEnded:
            self.day = None
            self.halts = [halt for halt in self.halts if not halt[1]]
            self.corridors.end_day()
        elif type(event) is Adjusted:
            self._adjust(event.parameters)
        elif type(event) is Lifted:
            self.lifts[event.limit, event.member] = event
        elif type(event) is Rescheduled:
            self.changed_days = {event.day: event.starts}
        elif type(event) is Busted:
            orders.unfill(event.buy_id, event.quantity)
            orders.unfill(event.sell_id, event.quantity)

    def _traded(self, trade: Traded) -> None:
        orders, price = self.orders, trade.price
        in_auction = self.phase is not Phase.CONTINUOUS
        orders.fill(orders.by_id[trade.buy_id], trade.quantity, in_auction)
        orders.fill(orders.by_id[trade.sell_id], trade.quantity, in_auction)
        self.trade_count, self.has_traded = trade.number, True
        self.corridors.record_trade(price, in_auction)
        if in_auction:
            self.auction_price = price
            self.has_closed = self.has_closed or self.auction is Phase.CLOSING_AUCTION
        if orders.has_had_stops and orders.stops.armed and self.phase is not Phase.TRADE_AT_CLOSE:  # XB 15.3.7 bis
            orders.stops.record_trade(price, self.listing.ticks)

    def _change_phase(self, change: PhaseChanged) -> None:
        if self.phase is Phase.HALTED:
            self.halts[-1] = (self.halts[-1][0], change.at_us)
        if change.phase is Phase.HALTED:
            self.halts.append((change.at_us, 0))
        self.phase, self.auction, self.ends_at_us = change.phase, change.auction, change.ends_at_us
        self.rules = RULES[change.phase]
        self.has_closed = self.has_closed or change.phase is Phase.POST_TRADING
        self.pending_cancels.clear()
        self.orders.queue_at_close(self.auction_price if self.rules.matching is Matching.AT_CLOSE else 0)
        self.book.bids.mark = self.book.asks.mark = 0

    def _adjust(self, parameters: Parameters) -> None:
        given: dict[str, Any] = {name: each for name, each in structs.asdict(parameters).items() if each is not None}
        if parameters.fx and self.adjustments.fx:
            given["fx"] = self.adjustments.fx | parameters.fx
        self.adjustments = structs.replace(self.adjustments, **given)
        changes: dict[str, Any] = {name: getattr(parameters, name) for name in _RULEBOOK_PARAMETERS}
        self.rulebook = replace(self.rulebook, **{name: value for name, value in changes.items() if value is not None})
        listing = self.listing
        self.listing = replace(
            listing,
            ticks=TickTable(parameters.ticks) if parameters.ticks else listing.ticks,
            lot_size=parameters.lot_size or listing.lot_size,
            fx={**listing.fx, **(parameters.fx or {})},
        )
        self.valuation = Valuation(self.listing)
        self.settlement_price = parameters.settlement_price or self.settlement_price
        corridors = self.corridors
        corridors.draw(self.rulebook)
        corridors.base_price = parameters.base_price or corridors.base_price
        if parameters.reference_price:  # TR 6.10
            corridors.reference_price = corridors.static_reference = parameters.reference_price
            self.orders.stops.follow(parameters.reference_price, self.listing.ticks)
