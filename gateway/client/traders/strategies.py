"""How each kind of trader behaves. A chance is for one instrument in one step."""

from collections import Counter
from collections.abc import Sequence
from random import Random

from engine.phases import RULES, Matching, Phase
from gateway.client.traders.security import BUY, OTHER, SELL, SIGN, Security
from gateway.client.traders.trader import Trader


class Maker(Trader):
    """Keeps a ladder of orders on each side, and moves those that the value has left behind."""

    _RUNGS = 5
    _NEAREST, _FARTHEST = 1.5, 10

    def trade(self, security: Security) -> None:
        if security.phase is Phase.TRADE_AT_CLOSE:
            return
        # The side that is in the way moves first, or the other would run into it.
        orders = sorted(self.orders(security), key=lambda each: security.gaps_of(each.side, each.price))
        for order in orders:
            if not 0 < security.gaps_of(order.side, order.price) < self._FARTHEST + 4:
                self.amend(security, order, self._rung(security, order.side))
        for side in (BUY, SELL):
            if len(self.orders(security, side)) < self._RUNGS:
                self.order(security, side, security.quantity(self.random, 2), self._rung(security, side))

    def _rung(self, security: Security, side: str) -> int:
        return security.price(side, self.random.uniform(self._NEAREST, self._FARTHEST))


class Quoter(Trader):
    """Keeps a two-sided quote around the value."""

    def trade(self, security: Security) -> None:
        if security.phase is Phase.TRADE_AT_CLOSE or not security.rules.quotes:
            return
        sides = self.orders(security)
        if len(sides) < 2 or not all(0 < security.gaps_of(each.side, each.price) < 3 for each in sides):
            self.quote(security, security.price(BUY, 1), security.price(SELL, 1), security.quantity(self.random, 3))


class Noise(Trader):
    """Buys and sells for no reason. It crosses the spread or waits, and in a call it bids over the value."""

    _CHANCE, _CHANCE_IN_CALL = 0.1, 0.3
    _MOST_RESTING = 8

    def trade(self, security: Security) -> None:
        is_continuous, random = security.phase is Phase.CONTINUOUS, self.random
        orders = self.orders(security)
        stale = [each for each in orders if abs(security.gaps_of(each.side, each.price)) > 15]
        for order in stale:
            self.cancel(security, order)
        side, quantity = random.choice((BUY, SELL)), security.quantity(random)
        is_crossing = any(security.gaps_of(each.side, each.price) < -3 for each in orders)
        if RULES[security.phase].matching is Matching.CALL and not is_crossing:  # so each call has a price
            side = self._side_in_call(security, side)
            self.order(security, side, quantity, security.price(side, -5))
            return
        if stale or random.random() > (self._CHANCE if is_continuous else self._CHANCE_IN_CALL):
            return
        if security.phase is Phase.TRADE_AT_CLOSE:
            if not security.levels[OTHER[side]]:  # the fund meets what waits there
                self.order(security, side, quantity, security.reference)
            return
        if is_continuous and random.random() < 0.6:
            self.order(security, side, quantity, security.price(side, -4), immediate=True)
            return
        if len(orders) >= self._MOST_RESTING:
            self.cancel(security, orders[0])
        if not is_continuous:
            side = self._side_in_call(security, side)
        gaps = random.uniform(0, 5) if is_continuous else random.uniform(-4, 1)
        self.order(security, side, quantity, security.price(side, gaps))

    def _side_in_call(self, security: Security, otherwise: str) -> str:
        """It keeps to one, since self-match prevention does not reach an auction."""
        crossing = (each.side for each in self.orders(security) if security.gaps_of(each.side, each.price) < 0)
        return next(crossing, otherwise)


class Momentum(Trader):
    """Buys what has risen over the last ten seconds, and sells what has fallen."""

    _CHANCE = 0.12

    def trade(self, security: Security) -> None:
        rise = security.reference - security.recent[0]
        side = BUY if rise > 0 else SELL
        if self.random.random() > self._CHANCE or abs(rise) < 2 * security.gap or security.shock:
            return
        if security.phase is Phase.CONTINUOUS:
            self.order(security, side, security.quantity(self.random, 1.5), security.price(side, -6), immediate=True)


class Fund(Trader):
    """Takes the other side of outsiders' orders near the touch, acts on a shock, and trades at the close."""

    _NEAR = 0.005
    _PATIENCE_STEPS = 3

    def __init__(self, random: Random, orders_per_second: int) -> None:
        super().__init__(random, orders_per_second)
        self.colleagues: Sequence[Trader] = ()
        self._first_seen: dict[tuple[str, str], int] = {}

    def trade(self, security: Security) -> None:
        if security.shock:
            self.order(security, security.shock, security.quantity(self.random, 8), security.price(security.shock, -5))
        elif security.phase is Phase.TRADE_AT_CLOSE:
            for side in (BUY, SELL):
                if waiting := security.levels[side].get(security.reference):
                    quantity = min(waiting, security.quantity(self.random, 20))
                    self.order(security, OTHER[side], quantity, security.reference, immediate=True)
        elif security.phase is Phase.CONTINUOUS:
            self.withdraw(security)
            for side in (BUY, SELL):
                self._meet_outsiders(security, side)

    def _meet_outsiders(self, security: Security, side: str) -> None:
        """The book does not say whose an order is. What no simulated trader has there is an outsider's."""
        own = Counter[int]()
        for order in (order for trader in self.colleagues for order in trader.orders(security, side)):
            own[order.price] += order.leaves
        levels, key, ahead = security.levels[side], (security.symbol, side), 0
        reach = max(self._NEAR * security.value, 3 * security.gap)
        for price in sorted(levels, reverse=side == BUY):
            if SIGN[side] * (security.value - price) > reach + 2 * security.gap:
                break
            if levels[price] > own[price]:
                if self.step_number - self._first_seen.setdefault(key, self.step_number) >= self._PATIENCE_STEPS:
                    quantity = ahead + min(levels[price], own[price] + security.quantity(self.random, 20))
                    largest = security.rules.max_order_quantity // security.lot * security.lot
                    self.order(security, OTHER[side], min(quantity, largest), price, immediate=True)
                return
            ahead += levels[price]
        self._first_seen.pop(key, None)


# By the word after SIM- in a session's name. They act in this order, so the makers have moved before the fund comes.
STRATEGIES: dict[str, type[Trader]] = {
    "MAKER": Maker,
    "QUOTER": Quoter,
    "NOISE": Noise,
    "MOMENTUM": Momentum,
    "FUND": Fund,
}
