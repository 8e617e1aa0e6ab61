"""Icebergs, FOKs, stops and one member's own orders on three prices. The walks seldom bring them all together."""

from random import Random

import pytest

from engine import Cancel, Enter, Instrument, OrderType, SelfMatch, Side, Terms, Validity
from tests.engine.properties.checker import Checker
from tests.engine.properties.setups import CONTINUOUS_US, UNIT, market
from tests.engine.properties.walk import full_picture

PRICES = (100 * UNIT, 101 * UNIT, 102 * UNIT)


def random_terms(random):
    more = random.choice(
        [
            {},
            {"type": OrderType.ICEBERG, "peak": random.randint(1, 2)},
            {"type": OrderType.STOP_LIMIT, "stop_price": random.choice(PRICES)},
            {"validity": Validity.FOK},
        ]
    )
    own = {"self_match_id": random.choice(["", "x"]), "self_match": random.choice(list(SelfMatch))}
    return Terms(random.choice(list(Side)), random.randint(2, 9), random.choice(PRICES), **more, **own)


@pytest.mark.parametrize("name", ["xtend", "xtend-classic"])
def test_the_invariants_hold(name):
    random, setup = Random(name), market(name)
    instrument, checker = Instrument(*setup), Checker(*setup)
    for order_id in range(3000):
        open_ids = list(checker.ledger.orders)
        command = Cancel(random.choice(open_ids)) if len(open_ids) > 16 else Enter(order_id, "A", random_terms(random))
        checker.check(command, instrument.handle(command, CONTINUOUS_US), full_picture(instrument))
