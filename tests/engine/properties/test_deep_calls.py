"""The engine resumes its search for the auction price where it last ended. In a deep book it must not lose its way."""

from datetime import UTC, datetime
from itertools import count
from random import Random

import pytest
from msgspec.structs import replace

from engine import Amend, Cancel, Enter, Instrument, OrderType, Phase, Refused, Side, Terms, Tick
from tests.engine.properties import oracles
from tests.engine.properties.setups import UNIT, market

NOW_US = int(datetime(2026, 3, 4, 7, 40, tzinfo=UTC).timestamp()) * 1_000_000  # in the opening call
LEVELS = 30
CHANGES = 150


class Call:
    """Small, like quantities make ties; a rare large one throws the balance across the book."""

    def __init__(self, name, with_market_orders, seed):
        self.random = random = Random(seed)
        self.instrument = Instrument(*market(name, market_orders="rest"))
        self.instrument.handle(Tick(), NOW_US)
        assert self.instrument.phase is Phase.OPENING_AUCTION
        self.orders, self._ids = {}, count(1)
        low = random.choice([62, 84, 84, 102]) * UNIT  # the reference price is above, among or below the limits
        self._prices = oracles.ticks_between(self.instrument.listing.ticks.rows, low, low + 42 * UNIT)
        self._market_share = random.choice([0.03, 0.15]) if with_market_orders else 0
        self._most = random.choice([1, 2, 9])
        self._overlap = random.choice([0.55, 0.7, 1])

    @property
    def levels(self):
        return len({terms.price for terms in self.orders.values()} - {0})

    def change(self):
        random, action = self.random, self.random.random()
        if self.levels <= LEVELS or action < 0.25:
            order_id = next(self._ids)
            self.orders[order_id] = self._terms(random.choice(list(Side)))
            command = Enter(order_id, "A", self.orders[order_id])
        elif action < 0.55:
            command = Cancel(self._some_id())
            del self.orders[command.order_id]
        else:
            order_id = self._some_id()
            old = self.orders[order_id]
            new = self._terms(old.side)
            if action < 0.75 or (old.type, new.type) == (OrderType.MARKET, OrderType.LIMIT):
                new = replace(old, quantity=new.quantity)
            self.orders[order_id] = new
            command = Amend(order_id, new)
        assert not any(isinstance(event, Refused) for event in self.instrument.handle(command, NOW_US)), command

    def brute_force(self):
        orders = [(terms.side is Side.BUY, terms.price, terms.quantity) for terms in self.orders.values()]
        instrument = self.instrument
        method, rows = instrument.rulebook.auction_price, instrument.listing.ticks.rows
        return oracles.auction_price(orders, method, rows, instrument.reference_price)

    def _some_id(self):
        largest = max(self.orders, key=lambda order_id: self.orders[order_id].quantity)
        return largest if self.random.random() < 0.3 else self.random.choice(list(self.orders))

    def _terms(self, side):
        random = self.random
        quantity = random.choice([20, 60, 500]) if random.random() < 0.08 else random.randint(1, self._most)
        if random.random() < self._market_share:
            return Terms(side, quantity, type=OrderType.MARKET)
        index = random.randrange(int(len(self._prices) * self._overlap))
        return Terms(side, quantity, self._prices[index if side is Side.BUY else -1 - index])


def check_call(name, with_market_orders, seed):
    call, prices, deep_changes = Call(name, with_market_orders, seed), set(), 0
    while deep_changes < CHANGES:
        call.change()
        expected = call.brute_force()
        assert call.instrument.indicative() == expected, f"seed {seed}: {call.orders}"
        deep_changes += call.levels >= LEVELS
        prices.add(expected and expected[0])
    return prices


@pytest.mark.parametrize("with_market_orders", [False, True])
@pytest.mark.parametrize("name", ["xtend", "xtend-classic"])
def test_the_indicative_price_follows_every_change(name, with_market_orders):
    prices = set().union(*[check_call(name, with_market_orders, seed) for seed in range(4)])
    assert len(prices) >= 20


def test_the_classic_oracle_takes_the_highest_limit_when_the_reference_is_midway():
    orders = [(True, 102, 100), (True, 99, 50), (False, 98, 100), (False, 101, 50)]
    assert oracles.auction_price(orders, "limit_prices", ((0, 1),), 100) == (102, 100, -50)
