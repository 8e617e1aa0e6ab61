"""Members' requests: orders, amendments and quotes are checked and then matched, and stops follow their trades."""

from collections import deque

from msgspec.structs import replace

from engine import activation, after_auction, amendments, checks, continuous, limits
from engine.book import Order
from engine.commands import Amend, Enter, Quote
from engine.day import TradingDay
from engine.events import Accepted, Amended, Quoted, Refused, Triggered, Warned
from engine.orders import IMMEDIATE, CancelReason, OrderType, Side, Validity
from engine.phases import Entry, Matching
from engine.prices import format_price
from engine.registry import trades_at_close
from engine.state import State
from engine.stops import trailed_price, triggered_terms
from engine.terms import Terms, TraderLimits


def unknown_order(order_id: int) -> Refused:
    return Refused("unknown_order", f"order {order_id} is not open")


class Desk:
    def __init__(self, state: State, day: TradingDay) -> None:
        self._state = state
        self._day = day

    def enter(self, command: Enter, now_us: int) -> None:
        state, terms, member = self._state, command.terms, command.member
        order_id: int = command.order_id
        if terms.type is OrderType.TRAILING_STOP and not terms.stop_price:
            terms = replace(
                terms, stop_price=trailed_price(terms, state.corridors.reference_price, state.listing.ticks)
            )
        refusal = self._in_use(order_id) or self._refusal(member, terms, command.limits, None, now_us)
        if refusal is not None:
            state.record(refusal)
            return
        self._warn(order_id, terms.price)
        state.record(Accepted(order_id, member, terms))
        self._execute(state.orders.by_id[order_id], now_us)

    def amend(self, command: Amend, now_us: int) -> None:
        state = self._state
        order = state.orders.by_id.get(command.order_id)
        if order is None:
            state.record(unknown_order(command.order_id))
            return
        terms = amendments.complete(state, order, command.terms, command.keep)
        refusal = amendments.refusal(state, order, terms)
        if refusal is None and 0 < terms.quantity <= order.filled:
            # The order ends, so nothing else about it matters, but the phase must take amendments.
            ending = Amended(order.id, replace(order.terms, quantity=order.filled), True)
            state.record(checks.phase_refusal(state, order.terms, False) or ending)
            return
        refusal = refusal or self._refusal(order.member, terms, command.limits, order, now_us)
        if refusal is not None:
            state.record(refusal)
            return
        if terms.price != order.price:
            self._warn(order.id, terms.price)
        state.record(Amended(order.id, terms, amendments.keeps_priority(state, order, terms)))
        self._execute(order, now_us)

    def quote(self, command: Quote, now_us: int) -> None:
        """Both sides enter or neither does, and a refused quote leaves the old one standing."""
        state, by_id = self._state, self._state.orders.by_id
        bid, ask = command.terms(Side.BUY), command.terms(Side.SELL)
        refusal = self._quote_refusal(command, bid, ask, now_us)
        if refusal is not None:
            state.record(refusal)
            return
        for order_id in state.quotes.get(command.owner, ()):
            if order_id in by_id:
                state.cancel(by_id[order_id], CancelReason.NEW_QUOTE)
        state.record(Quoted(command.owner, command.member, command.bid_id, bid, command.ask_id, ask))
        self._execute(by_id[command.bid_id], now_us)
        self._execute(by_id[command.ask_id], now_us)

    def trigger_stops(self, now_us: int) -> None:
        """All the stops that one order reached are triggered before any trades (TR 13.6.1). A cascade queues up."""
        state, stops = self._state, self._state.orders.stops
        if state.rules.entry in (Entry.NONE, Entry.ACCEPT_SURPLUS):  # they wait for the next phase (TR 9.1.1.2)
            return
        triggered: deque[Order] = deque()
        while stops.reached or triggered:
            for order in stops.in_order_of_activation():
                is_old_limit = order.terms.type is OrderType.STOP_LIMIT and order.entered_on != state.day
                if is_old_limit and state.corridors.breaks_collar(order.buys, order.price):  # TR 11.4.2
                    state.cancel(order, CancelReason.COLLAR)
                else:
                    state.record(Triggered(order.id, triggered_terms(order.terms, state.rulebook)))
                    triggered.append(order)
            if triggered:
                self._execute(triggered.popleft(), now_us)

    def _execute(self, order: Order, now_us: int) -> None:
        """Match an order that has just come in or changed. Where nothing matches at once, an IOC or FOK just lapses."""
        state, terms = self._state, order.terms
        if not order.in_book or terms.restriction is not None or terms.stop_price:
            activation.place(state, order, state.phase, state.auction, True)  # its time is its entry or trigger
        matching = state.rules.matching if order.in_book else Matching.NONE
        inside_corridors = True
        if matching is Matching.CONTINUOUS:
            if terms.validity is not Validity.FOK or continuous.can_fill(state, order):
                inside_corridors = continuous.sweep(state, order)
        elif matching is Matching.SURPLUS or matching is Matching.AT_CLOSE:
            after_auction.match(state, order)
        if order.open and terms.validity in IMMEDIATE:  # XB 9.3.4-5
            state.cancel(order, CancelReason.IOC if terms.validity is Validity.IOC else CancelReason.FOK)
        if not inside_corridors:
            self._day.interrupt(now_us)

    def _warn(self, order_id: int, price: int) -> None:
        price_limits = self._state.listing.price_limits
        if price_limits is not None and price and (detail := limits.price_warning(self._state, price, price_limits)):
            self._state.record(Warned(order_id, "price_warning", detail))

    def _refusal(
        self, member: str, terms: Terms, trader: TraderLimits | None, amended: Order | None, now_us: int
    ) -> Refused | None:
        state = self._state
        refusal = checks.refusal(state, terms, amended) or limits.market_refusal(state, member, terms, now_us)
        if refusal is None and terms.book_or_cancel:
            refusal = self._would_trade(terms)
        if refusal is None and trader is not None:
            refusal = limits.trader_refusal(state, terms, trader, amended is None or amended.price != terms.price)
        return refusal

    def _quote_refusal(self, command: Quote, bid: Terms, ask: Terms, now_us: int) -> Refused | None:
        state, symbol = self._state, self._state.listing.symbol
        if not state.rulebook.quotes:
            return Refused("quote", f"{symbol} takes no quotes")
        if state.rules.entry is not Entry.ALL:
            return Refused("phase", f"{symbol} takes no quotes in {state.phase}")
        if command.bid_id == command.ask_id:
            return Refused("duplicate_order", f"both sides have the id {command.bid_id}")
        refusal = (
            self._in_use(command.bid_id)
            or self._in_use(command.ask_id)
            or self._refusal(command.member, bid, command.limits, None, now_us)
            or self._refusal(command.member, ask, command.limits, None, now_us)
        )
        if refusal is None and bid.price >= ask.price:
            return Refused(
                "spread", f"the bid {format_price(bid.price)} is not below the ask {format_price(ask.price)}"
            )
        return refusal

    def _would_trade(self, terms: Terms) -> Refused | None:
        """Book-or-cancel (TR 9.1.4). An order that crosses outside a corridor is refused too."""
        state, buys = self._state, terms.side is Side.BUY
        matching, best = state.rules.matching, state.book.opposite(buys).first()
        if matching is Matching.AT_CLOSE:
            crosses = trades_at_close(terms, state.auction_price, buys) and bool(state.orders.at_close(not buys))
        else:
            crosses = matching is Matching.CONTINUOUS and best is not None and best.accepts(terms.price)
        return Refused("would_trade", f"a book-or-cancel at {format_price(terms.price)} crosses") if crosses else None

    def _in_use(self, order_id: int) -> Refused | None:
        if order_id in self._state.orders.by_id:
            return Refused("duplicate_order", f"order {order_id} is already open")
        return None
