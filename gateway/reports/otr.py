"""Counts orders and trades for the order-to-trade ratio. The running venue and the report share this one fold."""

from datetime import date
from sys import intern
from typing import Final

from mypy_extensions import mypyc_attr

from engine.events import Accepted, Amended, Busted, Cancelled, Event, Expired, Quoted, Traded, Triggered
from engine.images import Column, steps
from engine.orders import STOPS, CancelReason, OrderType
from engine.terms import Terms
from gateway.journal.facts import InstrumentFacts, MemberFacts, VenueFacts
from gateway.journal.images import OpenCounted, OtrImage, TradedCounted
from gateway.journal.records import Entry, Outcome
from gateway.reports.days import Days
from gateway.reports.ratios import Counts, OtrRow, Scope, scope_name

__all__ = ["OtrCounter", "OtrRow"]

# A replaced quote is a cancel and an entry for each side, which makes an amendment's 4.
_INTENDED: Final = frozenset({CancelReason.REQUEST, CancelReason.MASS_CANCEL, CancelReason.NEW_QUOTE})
_OCO: Final = OrderType.OCO


@mypyc_attr(acyclic=True)
class _Order:
    __slots__ = ("filled", "fills_today", "member", "open", "trade_weight", "type")

    def __init__(self, member: str, kind: OrderType, quantity: int) -> None:
        self.member = member
        self.type = kind
        self.open = quantity
        self.filled = 0
        self.fills_today = 0
        self.trade_weight = 0  # what its first trade added, for a bust to take back


class OtrCounter:
    def __init__(self) -> None:
        self._days = Days()
        self._day = date.min
        self._scopes: dict[tuple[str, str], Scope] = {}  # by market and name
        self._scope_of: dict[str, Scope] = {}  # by symbol
        self._market_makers: set[str] = set()
        self._open: dict[int, _Order] = {}
        self._executed: dict[int, _Order] = {}  # today, finished or not
        self._changed: list[Counts] = []
        self._notices: list[OtrRow] = []

    def apply(self, entry: Entry) -> None:
        """Takes every journal entry, in order."""
        if type(entry) is Outcome:
            self.count(entry.symbol, entry.time_us, entry.events)
        elif type(entry) is InstrumentFacts:
            scope = self._list(entry.symbol, entry.market, scope_name(entry))
            scope.follow(entry)
            self._set_limits(scope)
        elif type(entry) is MemberFacts:
            if entry.market_maker:
                self._market_makers.add(entry.id)
            else:
                self._market_makers.discard(entry.id)
            for scope in self._scopes.values():
                self._set_limits(scope)
        elif type(entry) is VenueFacts:
            self._days.set_zone(entry.timezone)

    def rows(self, now_us: int) -> list[OtrRow]:
        """That day so far, by member and symbol."""
        if self._days.of(now_us) != self._day:
            return []
        every = [counts for scope in self._scopes.values() for counts in scope.counts.values()]
        return sorted([counts.row(self._day) for counts in every if counts.orders or counts.trades], key=_names)

    def take_notices(self) -> list[OtrRow]:
        """The rows as they were on first nearing a limit today, and on first breaching one. Both at once make one."""
        notices, self._notices = self._notices, []
        return notices

    def image(self) -> OtrImage:
        counts = [each.image() for _, scope in sorted(self._scopes.items()) for each in scope.counts.values()]
        orders = list(self._open.values())
        members, types = Column.of([each.member for each in orders]), Column.of([each.type for each in orders])
        still_open = OpenCounted(steps(list(self._open)), Column.of([each.open for each in orders]), members, types)
        traded = self._executed | {order_id: order for order_id, order in self._open.items() if order.filled}
        return OtrImage(self._day, counts, still_open, [_traded(each, traded[each]) for each in sorted(traded)])

    def restore(self, image: OtrImage) -> None:
        """After the reference data."""
        self._day = image.day
        for each in image.counts:
            scope = self._scopes.setdefault((each.market, each.scope), Scope(each.scope, each.market))
            counts = scope.counts[each.member] = Counts(scope, each.member, each.member in self._market_makers)
            counts.restore(each)
        id_steps: list[int] = image.open.id_steps
        quantities: list[int] = image.open.open.values()
        members: list[str] = image.open.members.values()
        types: list[OrderType] = image.open.types.values()
        order_id = 0
        for at in range(len(id_steps)):
            order_id += id_steps[at]
            self._open[order_id] = _Order(members[at], types[at], quantities[at])
        for traded in image.traded:
            order = self._open.get(traded.order_id) or _Order(intern(traded.member), traded.type, traded.open)
            order.filled, order.fills_today, order.trade_weight = traded.filled, traded.fills_today, traded.trade_weight
            if order.fills_today:
                self._executed[traded.order_id] = order

    def count(self, symbol: str, time_us: int, events: list[Event]) -> None:
        day = self._days.of(time_us)
        if day is not self._day:
            self._turn_to(day)
        scope = self._scope_of.get(symbol) or self._list(symbol, "", symbol)
        for event in events:
            if type(event) is Accepted:
                self._enter(scope, event.order_id, event.member, event.terms)
            elif type(event) is Cancelled:
                self._cancel(scope, event)
            elif type(event) is Traded:
                self._fill(scope, event.buy_id, event.quantity)
                self._fill(scope, event.sell_id, event.quantity)
            elif type(event) is Amended:
                self._amend(scope, event)
            elif type(event) is Quoted:
                self._enter(scope, event.bid_id, event.member, event.bid)
                self._enter(scope, event.ask_id, event.member, event.ask)
            elif type(event) is Expired:
                self._open.pop(event.order_id, None)
            elif type(event) is Triggered:
                order = self._open[event.order_id]
                order.type = event.terms.type
                self._add(scope, order, scope.rules.trigger, 0)
            elif type(event) is Busted:
                self._unfill(scope, event.buy_id, event.quantity)
                self._unfill(scope, event.sell_id, event.quantity)
        if self._changed:  # only now, or an order that trades at once could breach in passing
            self._review()

    def _enter(self, scope: Scope, order_id: int, member: str, terms: Terms) -> None:
        order = self._open[order_id] = _Order(member, terms.type, terms.quantity)
        self._add(scope, order, scope.rules.oco if order.type is _OCO else 1, order.open)

    def _amend(self, scope: Scope, event: Amended) -> None:
        order, rules = self._open[event.order_id], scope.rules
        weight = (rules.stop_amendment if order.type in STOPS else 2) * (rules.oco if order.type is _OCO else 1)
        new_open = event.terms.quantity - order.filled
        self._add(scope, order, weight, order.open + new_open)
        order.type, order.open = event.terms.type, new_open
        if new_open <= 0:
            del self._open[event.order_id]

    def _cancel(self, scope: Scope, event: Cancelled) -> None:
        order, reason = self._open.pop(event.order_id), event.reason
        weight = 0
        if reason in _INTENDED:
            weight = scope.rules.oco if order.type is _OCO else 1
        elif reason is CancelReason.IOC:
            weight = 1
        elif reason is CancelReason.FOK:
            weight = scope.rules.cancelled_fok
        elif reason is CancelReason.BOOK_OR_CANCEL:
            weight = scope.rules.cancelled_book_or_cancel
        if weight:
            self._add(scope, order, weight, event.quantity)

    def _fill(self, scope: Scope, order_id: int, quantity: int) -> None:
        order = self._open[order_id]
        counts = self._counts(scope, order.member)
        if order.type is OrderType.MARKET_TO_LIMIT and not order.filled:
            order.trade_weight = scope.rules.market_to_limit_trade
            counts.orders += order.trade_weight
        if not order.fills_today:
            self._executed[order_id] = order
            counts.executed_orders += 1  # RTS 9 Art. 1b
        counts.trades += 1
        counts.traded_volume += quantity
        order.fills_today += 1
        order.filled += quantity
        order.open -= quantity
        if order.open <= 0:
            del self._open[order_id]

    def _unfill(self, scope: Scope, order_id: int, quantity: int) -> None:
        order = self._executed.get(order_id)
        if order is None:
            return
        counts = self._counts(scope, order.member)
        counts.trades -= 1
        counts.traded_volume -= quantity
        order.fills_today -= 1
        order.filled -= quantity
        if not order.fills_today:
            del self._executed[order_id]
            counts.executed_orders -= 1
        if not order.filled:
            counts.orders -= order.trade_weight
            order.trade_weight = 0

    def _add(self, scope: Scope, order: _Order, weight: int, volume: int) -> None:
        counts = self._counts(scope, order.member)
        counts.orders += weight
        counts.order_volume += volume

    def _counts(self, scope: Scope, member: str) -> Counts:
        counts = scope.latest if member is scope.latest_member else None
        if counts is None:
            counts = scope.counts.get(member)
            if counts is None:
                counts = scope.counts[member] = Counts(scope, member, member in self._market_makers)
            scope.latest_member, scope.latest = member, counts
        if (counts.max_count or counts.max_volume) and not counts.has_breached:
            self._changed.append(counts)
        return counts

    def _review(self) -> None:
        for counts in self._changed:
            if counts.has_breached or not counts.is_near():
                continue
            counts.has_breached = counts.is_breach()
            if counts.has_breached or not counts.has_neared:
                counts.has_neared = True
                self._notices.append(counts.row(self._day))
        self._changed.clear()

    def _turn_to(self, day: date) -> None:
        if day != self._day:
            for scope in self._scopes.values():
                scope.counts.clear()
                scope.latest = None
            for order in self._executed.values():
                order.fills_today = 0
            self._executed.clear()
            self._notices.clear()
        self._day = day

    def _list(self, symbol: str, market: str, name: str) -> Scope:
        scope = self._scope_of[symbol] = self._scopes.setdefault((market, name), Scope(name, market))
        return scope

    def _set_limits(self, scope: Scope) -> None:
        for counts in scope.counts.values():
            counts.set_limits(counts.member in self._market_makers)


def _traded(order_id: int, order: _Order) -> TradedCounted:
    return TradedCounted(
        order_id, order.member, order.type, order.open, order.filled, order.fills_today, order.trade_weight
    )


def _names(row: OtrRow) -> tuple[str, str, str]:
    return row.member, row.symbol, row.market
