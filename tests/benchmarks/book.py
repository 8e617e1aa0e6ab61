"""The benchmark's own price-time book, which says what a venue must answer. It shares nothing with the engine."""

from collections import OrderedDict

BUY, SELL = 1, 2  # Side(54)
OTHER = {BUY: SELL, SELL: BUY}


class Book:
    def __init__(self):
        self.orders = {}  # key: side and price
        self.volume = {BUY: 0, SELL: 0}
        self._levels = {BUY: {}, SELL: {}}  # price: the open quantity of each order by its key, oldest first

    def add(self, key, side, price, quantity):
        self.orders[key] = side, price
        self.volume[side] += quantity
        self._levels[side].setdefault(price, OrderedDict())[key] = quantity

    def reduce(self, key, quantity):
        """The order keeps its place, if anything is left of it."""
        side, price = self.orders[key]
        level = self._levels[side][price]
        quantity = min(quantity, level[key])
        level[key] -= quantity
        self.volume[side] -= quantity
        if not level[key]:
            del level[key], self.orders[key]
        if not level:
            del self._levels[side][price]

    def match(self, side, limit, quantity):
        """The quantity of each trade of an incoming order."""
        levels, trades = self._levels[OTHER[side]], []
        while quantity and levels:
            best = min(levels) if side == BUY else max(levels)
            if best > limit if side == BUY else best < limit:
                break
            key, leaves = next(iter(levels[best].items()))
            trades.append(min(quantity, leaves))
            quantity -= trades[-1]
            self.reduce(key, trades[-1])
        return trades

    def depth(self, side):
        """Each level's price and quantity, best first."""
        return sorted(
            ((price, sum(level.values())) for price, level in self._levels[side].items()), reverse=side == BUY
        )
