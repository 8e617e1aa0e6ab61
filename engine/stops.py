"""Stop prices, and which of them the trades have reached (TR 9.1.1, 13.4, 13.6).

A trade costs one comparison for each side, and beyond that only the stops that it triggers or moves.
"""

from typing import Final

from msgspec.structs import replace
from sortedcontainers import SortedList

from engine.book import Order
from engine.images import StopImage
from engine.orders import OrderType, Side, TrailUnit, Validity
from engine.prices import MAX_PRICE, SCALE, TickTable
from engine.rulebook import Rulebook
from engine.terms import Terms

_WHOLE_IN_BASIS_POINTS: Final = 10_000 * SCALE


def trailed_price(terms: Terms, reference: int, ticks: TickTable) -> int:
    """A trailing stop's price at this reference price, rounded away from the market; 0 if there is no such price."""
    distance: int = terms.trail
    if terms.trail_unit is TrailUnit.BASIS_POINTS:
        distance = -(-reference * distance // _WHOLE_IN_BASIS_POINTS)
    if terms.side is Side.BUY:
        return ticks.round_up(reference + distance)
    return ticks.round_down(max(reference - distance, 0))


def triggered_terms(terms: Terms, rulebook: Rulebook) -> Terms:
    if terms.type is OrderType.STOP_LIMIT:
        return replace(terms, type=OrderType.LIMIT, stop_price=0)
    market = replace(terms, type=OrderType.MARKET, price=0, stop_price=0, trail=0, trail_unit=TrailUnit.PRICE)
    if rulebook.market_orders == "immediate":  # TR 9.1.1.3
        return replace(market, validity=Validity.IOC, expire_date=None)
    return market


class _Stop:
    __slots__ = ("followed", "order", "price")

    def __init__(self, order: Order) -> None:
        self.order = order
        self.price: int = order.terms.stop_price
        # For a trailing stop, the best reference price that it has followed: none so far.
        self.followed = 0 if not order.terms.trail else MAX_PRICE if order.buys else 1


class _StopSide:
    """Both lists hold `(key, order id)`, with the next to trigger, or to move, first."""

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.by_price: SortedList[tuple[int, int]] = SortedList()
        self.trailing: SortedList[tuple[int, int]] = SortedList()

    def add(self, stop: _Stop) -> None:
        self.by_price.add((self.sign * stop.price, stop.order.id))
        if stop.followed:
            self.trailing.add((-self.sign * stop.followed, stop.order.id))

    def remove(self, stop: _Stop) -> None:
        self.by_price.remove((self.sign * stop.price, stop.order.id))
        if stop.followed:
            self.trailing.remove((-self.sign * stop.followed, stop.order.id))


class Stops:
    def __init__(self) -> None:
        self.armed: dict[int, _Stop] = {}
        self.reached: dict[int, _Stop] = {}  # to be triggered when the incoming order, or the auction, is over
        self._buys = _StopSide(1)
        self._sells = _StopSide(-1)

    def add(self, order: Order) -> None:
        stop = self.armed[order.id] = _Stop(order)
        self._side_of(order).add(stop)

    def discard(self, order: Order) -> None:
        stop = self.armed.pop(order.id, None)
        if stop is None:
            self.reached.pop(order.id, None)
        else:
            self._side_of(order).remove(stop)

    def image_of(self, order_id: int) -> StopImage | None:
        stop = self.armed.get(order_id) or self.reached.get(order_id)
        return None if stop is None else StopImage(stop.price, stop.followed, order_id in self.reached)

    def restore(self, order: Order, image: StopImage) -> None:
        stop = _Stop(order)
        stop.price, stop.followed = image.price, image.followed
        if image.is_reached:
            self.reached[order.id] = stop
        else:
            self.armed[order.id] = stop
            self._side_of(order).add(stop)

    def price_of(self, order_id: int) -> int:
        stop = self.armed.get(order_id) or self.reached.get(order_id)
        return 0 if stop is None else stop.price

    def record_trade(self, price: int, ticks: TickTable) -> None:
        for side in (self._buys, self._sells):
            while side.by_price and side.by_price[0][0] <= side.sign * price:
                stop = self.armed.pop(side.by_price[0][1])
                side.remove(stop)
                self.reached[stop.order.id] = stop
        self.follow(price, ticks)

    def follow(self, reference: int, ticks: TickTable) -> None:
        """A sell's stop price only rises, and a buy's only falls."""
        for side in (self._buys, self._sells):
            while side.trailing and side.trailing[0][0] < -side.sign * reference:
                stop = self.armed[side.trailing[0][1]]
                side.remove(stop)
                price = trailed_price(stop.order.terms, reference, ticks)
                stop.price = min(stop.price, price) if stop.order.buys else max(stop.price, price)
                stop.followed = reference
                side.add(stop)

    def in_order_of_activation(self) -> list[Order]:
        return [stop.order for stop in sorted(self.reached.values(), key=_rank)]

    def _side_of(self, order: Order) -> _StopSide:
        return self._buys if order.buys else self._sells


def _rank(stop: _Stop) -> tuple[int, int, int, int]:
    """Buys before sells (TR 13.6.1), then the better limit (13.2), the stop price (13.4) and time (13.3)."""
    order = stop.order
    sign = 1 if order.buys else -1
    limit = -sign * order.price if order.terms.type is OrderType.STOP_LIMIT else -MAX_PRICE
    return -sign, limit, sign * stop.price, order.sequence
