"""One instrument's market: commands and the time in, events out."""

from itertools import islice

from engine import adjustments, auction, cancels, rescheduling
from engine.auction import AuctionPrice
from engine.book import BookSide
from engine.commands import (
    Action,
    Adjust,
    Amend,
    Bust,
    Cancel,
    Command,
    Enter,
    Lift,
    MassCancel,
    MoveClose,
    Operate,
    Quote,
    Restart,
    Skip,
    Tick,
)
from engine.day import TradingDay
from engine.desk import Desk
from engine.events import Busted, Event, Lifted
from engine.orders import CancelReason, Side
from engine.phases import STOPPED, Matching, Phase
from engine.registry import oldest_first
from engine.rulebook import Listing, Rulebook
from engine.state import State
from engine.timetable import Plan


class Instrument:
    """`seed` decides the random ends of calls. Times are microseconds since 1970, and never go back."""

    def __init__(self, listing: Listing, rulebook: Rulebook, seed: int = 0, *, trade_count: int = 0) -> None:
        self._state = State(listing, rulebook, trade_count)
        self._day = TradingDay(self._state, seed)
        self._desk = Desk(self._state, self._day)

    def handle(self, command: Command, now_us: int) -> list[Event]:
        """Run every timer that is due, in order, and then the command."""
        state, day = self._state, self._day
        if type(command) is Restart:
            day.delete_non_persistent(CancelReason.RESTART)
            adjustments.delete_withdrawn_types(state)
            if command.halt and state.phase not in STOPPED:
                day.operate(Action.HALT, now_us)
            self._follow_schedule(now_us)
        while day.wake_at_us() <= now_us:
            self._follow_schedule(day.wake_at_us() or now_us)

        if type(command) is Enter:
            self._desk.enter(command, now_us)
        elif type(command) is Cancel:
            cancels.cancel(state, command.order_id)
        elif type(command) is Amend:
            self._desk.amend(command, now_us)
        elif type(command) is Quote:
            self._desk.quote(command, now_us)
        elif type(command) is MassCancel:
            cancels.mass_cancel(state, command)
        else:
            self._operate(command, now_us)
        self._follow_up(now_us)
        return state.take_events()

    def apply(self, event: Event) -> None:
        """Take over a recorded event, to rebuild the instrument. Nothing is matched."""
        self._state.apply(event)

    @property
    def wake_at_us(self) -> int:
        """When the instrument next needs a `Tick`."""
        return self._day.wake_at_us()

    @property
    def listing(self) -> Listing:
        """With the operator's adjustments, as is `rulebook`."""
        return self._state.listing

    @property
    def rulebook(self) -> Rulebook:
        return self._state.rulebook

    @property
    def phase(self) -> Phase:
        return self._state.phase

    @property
    def reference_price(self) -> int:
        return self._state.corridors.reference_price

    @property
    def static_reference_price(self) -> int:
        return self._state.corridors.static_reference

    @property
    def base_price(self) -> int:
        return self._state.corridors.base_price

    @property
    def settlement_price(self) -> int:
        """0 until the operator has given one."""
        return self._state.settlement_price

    @property
    def trade_count(self) -> int:
        return self._state.trade_count

    def indicative(self) -> AuctionPrice | None:
        """The price, volume and surplus of a call that crosses (XB 15.3.15)."""
        return auction.determine_price(self._state) if self._state.rules.matching is Matching.CALL else None

    def depth(self, side: Side, levels: int | None = None) -> list[tuple[int, int]]:
        """`(price, visible quantity)` for each level, best first. Market orders show at price 0."""
        state, matching = self._state, self._state.rules.matching
        if matching is Matching.AT_CLOSE:  # XB 15.3.9 bis
            quantity = sum([order.open for order in state.orders.at_close(side is Side.BUY).values()])
            return [(state.auction_price, quantity)][:levels] if quantity else []
        whole = self._shows_whole_icebergs()
        occupied = islice(self._side(side).levels(), levels)
        return [(level.price, level.quantity - (0 if whole else level.hidden)) for level in occupied]

    def depth_changes(self, side: Side) -> list[tuple[int, int]]:
        """`(price, visible quantity)` for each level that has been touched since the last call, with 0 if it is gone.

        The first call starts the watch. After a change of phase, and in trade-at-close, use `depth` instead.
        """
        book_side, whole = self._side(side), self._shows_whole_icebergs()
        prices, book_side.touched = sorted(book_side.touched or ()), set()
        levels = [(price, book_side.by_price.get(price) if price else book_side.market) for price in prices]
        return [(price, 0 if each is None else each.quantity - (0 if whole else each.hidden)) for price, each in levels]

    def forget_depth_changes(self) -> None:
        self._state.book.bids.touched = self._state.book.asks.touched = None

    def queue(self, side: Side) -> list[tuple[int, int, int, int]]:
        """`(order id, price, open quantity, the hidden part of it)` for each order in the book, by price and time."""
        return [(order.id, order.price, order.open, order.hidden) for order in self._side(side).orders()]

    def waiting(self) -> list[int]:
        """The open orders outside the book, oldest first: stops, and those whose phase has not come."""
        outside = [order for order in self._state.orders.by_id.values() if not order.in_book]
        return [order.id for order in oldest_first(outside)]

    def stop_price(self, order_id: int) -> int:
        """As far as it has trailed; 0 if the order has none."""
        return self._state.orders.stops.price_of(order_id)

    def schedule(self, now_us: int) -> Plan:
        """`(start, phase)` for that day, before random ends. Empty on a day off, or if always open."""
        return rescheduling.plan_at(self._state, now_us)[1]

    def lifts(self, now_us: int) -> list[Lifted]:
        return [lift for lift in self._state.lifts.values() if now_us < lift.until_us]

    def _shows_whole_icebergs(self) -> bool:
        in_auction = self._state.rules.matching in (Matching.CALL, Matching.SURPLUS)
        return in_auction and self._state.rulebook.iceberg_in_call == "whole"

    def _side(self, side: Side) -> BookSide:
        return self._state.book.bids if side is Side.BUY else self._state.book.asks

    def _operate(self, command: Command, now_us: int) -> None:
        state = self._state
        if type(command) is Operate:
            self._day.operate(command.action, now_us)
        elif type(command) is Adjust:
            adjustments.adjust(state, command.parameters)
        elif type(command) is Lift:
            adjustments.lift(state, command, now_us)
        elif type(command) is MoveClose:
            state.record(rescheduling.move_close(state, command.seconds, now_us))
            self._day.follow_schedule(now_us)
        elif type(command) is Skip:
            state.record(rescheduling.skip(state, command.phase, now_us))
        elif type(command) is Bust:
            trade = command.trade
            state.record(Busted(trade.number, trade.price, trade.quantity, trade.buy_id, trade.sell_id))
        elif not isinstance(command, (Tick, Restart)):
            raise TypeError(f"{command!r} is not a command")

    def _follow_schedule(self, now_us: int) -> None:
        self._day.follow_schedule(now_us)
        self._follow_up(now_us)

    def _follow_up(self, now_us: int) -> None:
        self._day.end_phase_if_spent(now_us)
        if self._state.orders.has_had_stops and self._state.orders.stops.reached:
            self._desk.trigger_stops(now_us)
