"""Failures that the walks found, reduced to a few commands."""

import pytest

from engine import Enter, Instrument, OrderType, Refused, Restriction, Side, Terms
from tests.engine.properties.setups import CONTINUOUS_US, UNIT, market


def after(name, *orders):
    """The orders take the ids 1, 2 and so on."""
    instrument = Instrument(*market(name))
    for order_id, terms in enumerate(orders, 1):
        assert not any(
            isinstance(event, Refused) for event in instrument.handle(Enter(order_id, "A", terms), CONTINUOUS_US)
        )
    return instrument


def stop_limit(side, quantity, price, **more):
    return Terms(side, quantity, price * UNIT, OrderType.STOP_LIMIT, stop_price=100 * UNIT, **more)


TRADE_AT_100 = (Terms(Side.BUY, 1, 100 * UNIT), Terms(Side.SELL, 1, 100 * UNIT))


def test_a_main_phase_stop_does_not_overtake_an_older_one_of_the_same_trigger():
    older, newer = stop_limit(Side.BUY, 1, 99), stop_limit(Side.BUY, 1, 99, restriction=Restriction.MAIN_PHASE)
    instrument = after("xtend-classic", older, newer, *TRADE_AT_100)
    assert [entry[0] for entry in instrument.queue(Side.BUY)] == [1, 2]


@pytest.mark.parametrize("name", ["xtend", "xtend-classic"])
def test_a_stop_has_the_time_of_its_trigger_and_so_precedes_a_peak_refilled_since(name):
    """All the stops of one trigger are active before any trades (TR 13.6.1), and have that time (TR 11.1.1)."""
    iceberg = Terms(Side.SELL, 10, 101 * UNIT, OrderType.ICEBERG, peak=2)
    instrument = after(name, iceberg, stop_limit(Side.BUY, 2, 101), stop_limit(Side.SELL, 1, 101), *TRADE_AT_100)
    assert [entry[0] for entry in instrument.queue(Side.SELL)] == [3, 1]
