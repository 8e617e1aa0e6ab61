"""The order book: market orders first, then price, then time (XB 13.2-13.3)."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import Final

from sortedcontainers import SortedList

from engine.orders import Side
from engine.terms import Terms

_FEW_LEVELS: Final = 32  # to look through so many takes less time than to keep them sorted


class Order:
    """An open order. In the book it is a link in its level's queue, so a cancel costs the same wherever it stands."""

    __slots__ = (
        "ahead", "behind", "buys", "entered_on", "hidden", "id", "in_book", "is_quote", "level", "member", "open",
        "price", "sequence", "terms", "untriggered",
    )  # fmt: skip

    def __init__(self, order_id: int, member: str, terms: Terms, entered_on: date, sequence: int) -> None:
        self.id = order_id
        self.member = member
        self.terms = terms
        self.entered_on = entered_on
        self.sequence = sequence  # its time priority
        self.buys = terms.side is Side.BUY
        self.price: int = terms.price
        self.open: int = terms.quantity
        self.hidden = 0  # the part of `open` behind an iceberg's peak
        self.in_book = False
        self.is_quote = False
        self.untriggered: Terms | None = None  # what a triggered stop was
        self.level: Level | None = None
        self.ahead: Order | None = None
        self.behind: Order | None = None

    @property
    def filled(self) -> int:
        return self.terms.quantity - self.open

    def accepts(self, price: int) -> bool:
        return self.price == 0 or (price <= self.price if self.buys else price >= self.price)


class Level:
    """The orders at one price, oldest first. Market orders queue at price 0."""

    __slots__ = ("_inserted", "first", "hidden", "last", "price", "quantity")

    def __init__(self, price: int) -> None:
        self.price = price
        self.quantity = 0
        self.hidden = 0
        self.first: Order | None = None
        self.last: Order | None = None
        self._inserted: Order | None = None

    def link(self, order: Order) -> None:
        ahead = self.last
        if ahead is not None and ahead.sequence > order.sequence:
            ahead = self._place_of(order)
        behind = self.first if ahead is None else ahead.behind
        order.level, order.ahead, order.behind = self, ahead, behind
        if ahead is None:
            self.first = order
        else:
            ahead.behind = order
        if behind is None:
            self.last = order
        else:
            behind.ahead = order

    def unlink(self, order: Order) -> None:
        if order.ahead is None:
            self.first = order.behind
        else:
            order.ahead.behind = order.behind
        if order.behind is None:
            self.last = order.ahead
        else:
            order.behind.ahead = order.ahead
        order.ahead = order.behind = self._inserted = None
        order.level = None

    def orders(self) -> Iterator[Order]:
        order = self.first
        while order is not None:
            yield order
            order = order.behind

    def _place_of(self, order: Order) -> Order | None:
        """The order that one with an old time goes behind. They come oldest first, so each search resumes the last."""
        ahead = self._inserted
        if ahead is not None and ahead.sequence > order.sequence:
            ahead = None
        behind = self.first if ahead is None else ahead.behind
        while behind is not None and behind.sequence < order.sequence:
            ahead, behind = behind, behind.behind
        self._inserted = order
        return ahead


class BookSide:
    """During a call, `marked` is kept equal to the quantity of the limits that would trade at the price `mark`."""

    def __init__(self, buys: bool) -> None:
        self.buys = buys
        self.market = Level(0)
        self.best: Level | None = None  # among the limits
        self._second: Level | None = None  # if known: an order that trades at once is the best only for a moment
        self._prices: SortedList[int] | None = None
        self.by_price: dict[int, Level] = {}
        self.mark = 0
        self.marked = 0
        self.touched: set[int] | None = None  # the prices that have changed, while somebody asks

    @property
    def prices(self) -> SortedList[int]:
        if self._prices is None:
            self._prices = SortedList(self.by_price)
        return self._prices

    def add(self, order: Order) -> None:
        price = order.price
        level = self.by_price.get(price) if price else self.market
        if level is None:
            level = self.by_price[price] = Level(price)
            if self._prices is not None:
                self._prices.add(price)
            if self.best is None or (price > self.best.price) == self.buys:
                self._second = self.best
                self.best = level
            else:
                self._second = None
        level.link(order)
        order.in_book = True
        self._count(level, order.open, order.hidden)

    def remove(self, order: Order) -> None:
        level = order.level
        assert level is not None, "only an order in the book can leave it"
        level.unlink(order)
        order.in_book = False
        self._count(level, -order.open, -order.hidden)
        if level.first is None and level.price:
            self._close(level)

    def resize(self, order: Order, open_quantity: int, hidden: int) -> None:
        """The order keeps its place."""
        if order.level is not None:
            self._count(order.level, open_quantity - order.open, hidden - order.hidden)
        order.open, order.hidden = open_quantity, hidden

    def first(self) -> Order | None:
        """The order with the highest priority."""
        if self.market.first is not None or self.best is None:
            return self.market.first
        return self.best.first

    def is_beyond(self, price: int) -> bool:
        """Whether no order here would trade at this price."""
        best = self.best
        return self.market.first is None and (best is None or (best.price < price if self.buys else best.price > price))

    def quantity_at(self, price: int) -> int:
        level = self.by_price.get(price)
        return 0 if level is None else level.quantity

    def levels(self) -> Iterator[Level]:
        """Every occupied level, in order of priority."""
        if self.market.quantity:
            yield self.market
        prices = sorted(self.by_price) if self._has_few_levels() else self.prices
        for price in reversed(prices) if self.buys else iter(prices):
            yield self.by_price[price]

    def orders(self) -> Iterator[Order]:
        for level in self.levels():
            yield from level.orders()

    def _has_few_levels(self) -> bool:
        return self._prices is None and len(self.by_price) <= _FEW_LEVELS

    def _close(self, level: Level) -> None:
        del self.by_price[level.price]
        if len(self.by_price) <= _FEW_LEVELS // 2:
            self._prices = None
        elif self._prices is not None:
            self._prices.remove(level.price)
        if level is self.best:
            self.best = self._second or (self.by_price[self._best_price()] if self.by_price else None)
        self._second = None

    def _best_price(self) -> int:
        if self._has_few_levels():
            return max(self.by_price) if self.buys else min(self.by_price)
        return self.prices[-1 if self.buys else 0]

    def _count(self, level: Level, quantity: int, hidden: int) -> None:
        level.quantity += quantity
        level.hidden += hidden
        if self.touched is not None:
            self.touched.add(level.price)
        if self.mark and level.price and (level.price >= self.mark if self.buys else level.price <= self.mark):
            self.marked += quantity


class Book:
    def __init__(self) -> None:
        self.bids = BookSide(True)
        self.asks = BookSide(False)

    def side_of(self, order: Order) -> BookSide:
        return self.bids if order.buys else self.asks

    def opposite(self, buys: bool) -> BookSide:
        return self.asks if buys else self.bids

    def is_crossed(self) -> bool:
        buy, sell = self.bids.first(), self.asks.first()
        if buy is None or sell is None:
            return False
        return buy.price == 0 or buy.price >= sell.price
