"""The rulebook done the slow and obvious way, as an oracle. It shares no code with the engine; prices are whole."""

from dataclasses import dataclass


@dataclass
class NaiveOrder:
    id: int
    buys: bool
    price: int | None
    quantity: int
    filled: int = 0

    @property
    def open(self):
        return self.quantity - self.filled

    def accepts(self, price):
        return self.price is None or (price <= self.price if self.buys else price >= self.price)


def nearest_tick(ticks, price):
    return min(ticks, key=lambda tick: (abs(tick - price), -tick))


def auction_price(orders, ticks, reference):
    """XB 13.5, by trying every tick. Returns (price, volume, buy surplus)."""

    def total(buys, price):
        return sum(order.open for order in orders if order.buys == buys and order.accepts(price))

    if all(order.price is None for order in orders):
        ticks = [nearest_tick(ticks, reference)]
    rows = [
        (tick, min(total(True, tick), total(False, tick)), total(True, tick) - total(False, tick)) for tick in ticks
    ]
    most = max(volume for _, volume, _ in rows)
    if most == 0:
        return None
    rows = [row for row in rows if row[1] == most]
    least = min(abs(surplus) for _, _, surplus in rows)
    rows = [row for row in rows if abs(row[2]) == least]

    def nearest(choices):
        return min(choices, key=lambda row: (abs(row[0] - reference), -row[0]))

    def market_exceeds_other_side(buys):
        market = sum(order.open for order in orders if order.buys == buys and order.price is None)
        return market > sum(order.open for order in orders if order.buys != buys)

    buy_surplus, sell_surplus = [row for row in rows if row[2] > 0], [row for row in rows if row[2] < 0]
    if least == 0 or market_exceeds_other_side(True) or market_exceeds_other_side(False):
        return nearest(rows)
    if buy_surplus and sell_surplus:
        return nearest([max(buy_surplus), min(sell_surplus)])
    return max(rows) if buy_surplus else min(rows)


class NaiveBook:
    """Orders lie in one list, oldest first. Each method returns trades as (buy id, sell id, price, quantity)."""

    def __init__(self, reference, dynamic_pct, static_pct, ticks):
        self.orders = []
        self.reference = self.static_reference = reference
        self.dynamic_pct, self.static_pct, self.ticks = dynamic_pct, static_pct, ticks
        self.phase = "continuous"

    def side(self, buys):
        def rank(order):
            return (0, 0) if order.price is None else (1, -order.price if buys else order.price)

        return sorted((order for order in self.orders if order.buys == buys), key=rank)

    def find(self, order_id):
        return next((order for order in self.orders if order.id == order_id), None)

    def enter(self, order, validity):
        self.orders.append(order)
        return self._match(order, validity)

    def cancel(self, order_id):
        self.orders = [order for order in self.orders if order.id != order_id]
        return self._tidy([])

    def amend(self, order_id, price, quantity, validity):
        order = self.find(order_id)
        if quantity <= order.filled:
            return self.cancel(order_id)
        if price != order.price or quantity > order.quantity:
            self.orders.remove(order)
            self.orders.append(order)
        order.price, order.quantity = price, quantity
        return self._match(order, validity)

    def end_call(self):
        result = auction_price(self.orders, self.ticks, self.reference)
        too_far = result and abs(result[0] - self.reference) * 100 > self.reference * 2 * self.dynamic_pct
        if too_far and self.phase == "volatility_auction":
            self.phase = "extended_volatility"
            return []
        self.phase = "continuous"
        trades = []
        if result:
            price = self.static_reference = result[0]
            buys, sells = ([order for order in self.side(buys) if order.accepts(price)] for buys in (True, False))
            for buy in buys:
                trades += [self._trade(buy, sell, price) for sell in sells if buy.open and sell.open]
        return self._tidy(trades)

    def _match(self, order, validity):
        plan, wanted, interrupted = [], order.open, False
        opposite = self.side(not order.buys) if self.phase == "continuous" else []
        for resting in opposite:
            price = resting.price
            if price is None:
                prices = [self.reference, order.price, *(other.price for other in opposite)]
                price = (min if order.buys else max)(each for each in prices if each is not None)
            if wanted == 0 or not order.accepts(price):
                break
            if not self._inside(price):
                interrupted = True
                break
            plan.append((resting, price))
            wanted -= min(wanted, resting.open)
        if validity == "fok" and wanted:
            plan, interrupted = [], False
        trades = [
            self._trade(*((order, resting) if order.buys else (resting, order)), price) for resting, price in plan
        ]
        if validity != "day":
            self.orders.remove(order)
        if interrupted:
            self.phase = "volatility_auction"
        return self._tidy(trades)

    def _inside(self, price):
        corridors = ((self.reference, self.dynamic_pct), (self.static_reference, self.static_pct))
        return all(abs(price - middle) * 100 <= middle * percent for middle, percent in corridors)

    def _trade(self, buy, sell, price):
        quantity = min(buy.open, sell.open)
        buy.filled += quantity
        sell.filled += quantity
        self.reference = price
        return buy.id, sell.id, price, quantity

    def _tidy(self, trades):
        self.orders = [order for order in self.orders if order.open]
        if self.phase == "extended_volatility" and not auction_price(self.orders, self.ticks, self.reference):
            self.phase = "continuous"
        return trades
