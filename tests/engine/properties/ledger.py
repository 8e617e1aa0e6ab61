"""The checker's own account of the orders and reference prices.

Events say what was entered, traded and cancelled. Time priority, peaks, stop prices and who is in the book are worked
out here, whatever the events claim about them.
"""

from dataclasses import dataclass, replace
from datetime import date
from itertools import count

import engine
from engine import OrderType, Phase, Side, Terms
from tests.engine.properties import oracles, rules


@dataclass
class Order:
    id: int
    member: str
    terms: Terms
    entered_as: OrderType
    entered_on: date
    buys: bool
    time: int
    shown: int = 0
    filled: int = 0
    stop: int = 0
    reached: bool = False
    in_book: bool = False

    @property
    def open(self):
        return self.terms.quantity - self.filled

    def accepts(self, price):
        limit = self.terms.price
        return not limit or (price <= limit if self.buys else price >= limit)

    def show_peak(self):
        self.shown = min(self.terms.peak or self.open, self.open)


class Ledger:
    def __init__(self, listing, rulebook):
        self.rulebook, self.tick_rows = rulebook, listing.ticks.rows
        self.orders = {}
        self.arriving = []  # triggered stops and sides of a quote, which enter one by one
        self.phase, self.auction, self.day = Phase.CLOSED, None, None
        self.reference = self.static_reference = self.base = listing.reference_price
        self.auction_price = None
        self.trades = 0
        self._clock = count()

    def book(self, buys):
        def rank(order):
            price = order.terms.price
            return price != 0, -price if buys else price, order.time

        return sorted([order for order in self.orders.values() if order.in_book and order.buys == buys], key=rank)

    def ranking(self, buys):
        """Those that can trade in this phase, first in line first."""
        if self.phase is not Phase.TRADE_AT_CLOSE:
            return self.book(buys)
        return sorted(filter(self.trades_at_close, self.book(buys)), key=lambda order: order.time)

    def trades_at_close(self, order):
        plain = order.terms.type in (OrderType.LIMIT, OrderType.MARKET)
        return plain and order.terms.trade_at_close and order.accepts(self.auction_price)

    def is_crossed(self):
        bids, asks = self.book(True), self.book(False)
        return bool(bids and asks) and (not asks[0].terms.price or bids[0].accepts(asks[0].terms.price))

    def uncrossing(self):
        if not self.is_crossed():
            return None
        orders = [(order.buys, order.terms.price, order.open) for order in self.orders.values() if order.in_book]
        return oracles.auction_price(orders, self.rulebook.auction_price, self.tick_rows, self.reference)

    def inside_corridors(self, price, reference):
        dynamic = rules.within(price, reference, self.rulebook.dynamic_corridor_pct)
        return dynamic and rules.within(price, self.static_reference, self.rulebook.static_corridor_pct)

    def belongs(self, order):
        """An auction's extensions and its balancing count as that auction."""
        phases = rules.PHASES_OF[order.terms.restriction]
        return order.terms.type not in rules.HIDDEN and (self.phase in phases or self.auction in phases)

    def reached(self):
        return sorted([order for order in self.orders.values() if order.reached], key=rules.trigger_rank)

    def last_day(self, order):
        return rules.last_day(order.terms, order.entered_on, self.day, self.rulebook)

    def record(self, event):
        match event:
            case engine.Accepted():
                order = self._open(event.order_id, event.member, event.terms)
                order.in_book = self.belongs(order)
            case engine.Quoted():
                self.arriving += [self._open(event.bid_id, event.member, event.bid)]
                self.arriving += [self._open(event.ask_id, event.member, event.ask)]
            case engine.Amended():
                self._amend(self.orders[event.order_id], event.terms)
            case engine.Triggered():
                self._trigger(self.orders[event.order_id], event.terms)
            case engine.Activated() if self.arriving and self.arriving[0].id == event.order_id:
                self.arriving.pop(0).in_book = True
            case engine.Traded():
                self._trade(event)
            case engine.Cancelled() | engine.Expired():
                del self.orders[event.order_id]
            case engine.PhaseChanged():
                self._change_phase(event.phase)
            case engine.DayStarted():
                self.day = event.day
            case engine.DayEnded():
                self.day = None
                self.base = self.static_reference = self.reference
            case engine.Adjusted():
                self._adjust(event.parameters)

    def _open(self, order_id, member, terms):
        order = Order(order_id, member, terms, terms.type, self.day, terms.side is Side.BUY, next(self._clock))
        order.stop = terms.stop_price
        order.show_peak()
        self.orders[order_id] = order
        return order

    def _amend(self, order, terms):
        goes_back = rules.loses_priority(order, terms, self.day, self.rulebook)
        order.terms, order.stop = terms, terms.stop_price
        order.in_book = self.belongs(order)
        if not order.open:
            del self.orders[order.id]
        elif goes_back:
            order.time = next(self._clock)
            order.show_peak()
        else:
            order.shown = min(order.shown, order.open, terms.peak or order.open)

    def _trigger(self, order, terms):
        order.terms, order.time = terms, next(self._clock)  # TR 11.1.1, 13.6.1
        order.stop, order.reached, order.in_book = 0, False, False
        if self.belongs(order):
            self.arriving.append(order)

    def _trade(self, trade):
        for order_id in (trade.buy_id, trade.sell_id):
            self._fill(self.orders[order_id], trade.quantity)
        self.trades += 1
        self.reference = trade.price
        if self.phase in rules.CALLS:
            self.auction_price = self.static_reference = trade.price
        if self.phase is not Phase.TRADE_AT_CLOSE:
            for order in self.orders.values():
                if order.stop and (trade.price >= order.stop if order.buys else trade.price <= order.stop):
                    order.reached = True
            self._trail()

    def _fill(self, order, quantity):
        if quantity == order.open:
            order.filled += quantity
            del self.orders[order.id]
        elif self.phase is not Phase.CONTINUOUS:
            order.filled += quantity
            order.show_peak()
        else:
            while quantity:
                part = min(quantity, order.shown)
                quantity, order.filled, order.shown = quantity - part, order.filled + part, order.shown - part
                if not order.shown:
                    order.time = next(self._clock)
                    order.show_peak()

    def _trail(self):
        for order in self.orders.values():
            if order.terms.trail and not order.reached:
                price = rules.trailed(order.terms, self.reference, self.tick_rows)
                order.stop = min(order.stop, price) if order.buys else max(order.stop, price)

    def _change_phase(self, phase):
        if phase not in rules.INTERRUPTIONS and phase is not Phase.BALANCING:
            self.auction = phase if phase in rules.SCHEDULED else None
        self.phase = phase
        if phase in rules.STOPPED:  # the book stands as it was
            return
        self.arriving = [order for order in self.arriving if order.terms.restriction is None]
        restricted = [order for order in self.orders.values() if order.terms.restriction is not None]
        for order in sorted(restricted, key=lambda order: order.time):
            was_in_book, order.in_book = order.in_book, self.belongs(order)
            if order.in_book and not was_in_book and self.rulebook.activation_priority == "new":
                order.time = next(self._clock)

    def _adjust(self, parameters):
        names = ("dynamic_corridor_pct", "static_corridor_pct", "collar_pct", "order_types")
        given = {name: getattr(parameters, name) for name in names if getattr(parameters, name) is not None}
        self.rulebook = replace(self.rulebook, **given)
        self.tick_rows = parameters.ticks or self.tick_rows
        self.base = parameters.base_price or self.base  # alone, it moves no corridor (TR 6.7, 6.10)
        if parameters.reference_price:
            self.reference = self.static_reference = parameters.reference_price
            self._trail()
