"""The order book: market orders first, then price, then time (XB 13.2-13.3)."""

from __future__ import annotations

from collections.abc import Iterator

from sortedcontainers import SortedList

from engine.orders import Side, Terms


class Order:
    """An open order. It is a link in its level's queue, so a cancel costs the same wherever it stands."""

    __slots__ = ("ahead", "behind", "buys", "id", "member", "open", "price", "terms")

    def __init__(self, order_id: int, member: str, terms: Terms) -> None:
        self.id = order_id
        self.member = member
        self.terms = terms
        self.buys = terms.side is Side.BUY
        self.price = terms.price
        self.open = terms.quantity
        self.ahead: Order | None = None
        self.behind: Order | None = None

    @property
    def filled(self) -> int:
        return self.terms.quantity - self.open


class Level:
    """The orders at one price, oldest first. Market orders queue at price 0."""

    __slots__ = ("first", "last", "price", "quantity")

    def __init__(self, price: int) -> None:
        self.price = price
        self.quantity = 0
        self.first: Order | None = None
        self.last: Order | None = None

    def append(self, order: Order) -> None:
        order.ahead = self.last
        if self.last is None:
            self.first = order
        else:
            self.last.behind = order
        self.last = order
        self.quantity += order.open

    def unlink(self, order: Order) -> None:
        if order.ahead is None:
            self.first = order.behind
        else:
            order.ahead.behind = order.behind
        if order.behind is None:
            self.last = order.ahead
        else:
            order.behind.ahead = order.ahead
        order.ahead = order.behind = None
        self.quantity -= order.open


class BookSide:
    def __init__(self, buys: bool) -> None:
        self.buys = buys
        self.market = Level(0)
        self.best: Level | None = None  # among the limits
        self._levels: dict[int, Level] = {}
        self._prices: SortedList[int] = SortedList()

    def add(self, order: Order) -> None:
        price = order.price
        level = self._levels.get(price) if price else self.market
        if level is None:
            level = self._levels[price] = Level(price)
            self._prices.add(price)
            if self.best is None or (price > self.best.price) == self.buys:
                self.best = level
        level.append(order)

    def remove(self, order: Order) -> None:
        level = self._level_of(order)
        level.unlink(order)
        if level.first is None and level.price:
            del self._levels[level.price]
            self._prices.remove(level.price)
            if level is self.best:
                self.best = self._levels[self._prices[-1 if self.buys else 0]] if self._levels else None

    def reduce(self, order: Order, quantity: int) -> None:
        order.open -= quantity
        self._level_of(order).quantity -= quantity

    def first(self) -> Order | None:
        """The order with the highest priority."""
        if self.market.first is not None or self.best is None:
            return self.market.first
        return self.best.first

    def limits(self) -> Iterator[Level]:
        """The limit levels, best first."""
        for price in reversed(self._prices) if self.buys else iter(self._prices):
            yield self._levels[price]

    def levels(self) -> Iterator[Level]:
        """Every occupied level, in order of priority."""
        if self.market.quantity:
            yield self.market
        yield from self.limits()

    def orders(self) -> Iterator[Order]:
        for level in self.levels():
            order = level.first
            while order is not None:
                yield order
                order = order.behind

    def _level_of(self, order: Order) -> Level:
        return self._levels[order.price] if order.price else self.market


class Book:
    def __init__(self) -> None:
        self.bids = BookSide(True)
        self.asks = BookSide(False)
        self.orders: dict[int, Order] = {}

    def side_of(self, order: Order) -> BookSide:
        return self.bids if order.buys else self.asks

    def add(self, order: Order) -> None:
        self.orders[order.id] = order
        self.side_of(order).add(order)

    def remove(self, order: Order) -> None:
        del self.orders[order.id]
        self.side_of(order).remove(order)

    def reduce(self, order: Order, quantity: int) -> None:
        """Lower the open quantity. The order keeps its place, or leaves when nothing is left."""
        self.side_of(order).reduce(order, quantity)
        if order.open == 0:
            self.remove(order)

    def is_crossed(self) -> bool:
        buy, sell = self.bids.first(), self.asks.first()
        if buy is None or sell is None:
            return False
        return buy.price == 0 or buy.price >= sell.price
