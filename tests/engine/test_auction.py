import pytest

from engine import Traded
from tests.engine.bench import BUY, SELL, Bench, px


@pytest.mark.parametrize(
    ("buys", "sells", "reference", "expected"),
    [
        pytest.param([(30, 52), (20, 50)], [(25, 49), (25, 50)], 60, (50, 50, 0), id="13.5.1 most volume"),
        pytest.param([(30, 52), (20, 50)], [(30, 50), (5, 52)], 40, (51, 30, 0), id="13.5.1 an empty tick"),
        pytest.param([(30, 55)], [(20, 50)], 40, (55, 20, 10), id="13.5.2 buy surplus"),
        pytest.param([(20, 55)], [(30, 50)], 60, (50, 20, -10), id="13.5.2 sell surplus"),
        pytest.param([(30, None)], [(20, 50)], 58, (58, 20, 10), id="13.5.2.1 at the reference"),
        pytest.param([(30, None)], [(20, 50)], 40, (50, 20, 10), id="13.5.2.1 as near as it can be"),
        pytest.param([(9, 54), (3, 51)], [(9, 50), (3, 52)], 60, (52, 9, -3), id="13.5.3.1"),
        pytest.param([(9, 54), (3, 51)], [(9, 50), (3, 52)], 40, (51, 9, 3), id="13.5.3.2"),
        pytest.param([(9, 54), (3, 51)], [(9, 50), (3, 52)], 51.5, (52, 9, -3), id="a tie goes to the higher"),
        pytest.param([(9, 55)], [(9, 50)], 53, (53, 9, 0), id="13.5.4"),
        pytest.param([(9, None)], [(7, None)], 53, (53, 7, 2), id="13.5.5"),
    ],
)
def test_the_price(buys, sells, reference, expected):
    bench = Bench(start="08:40", reference=reference)
    for side, orders in ((BUY, buys), (SELL, sells)):
        for order in orders:
            bench.enter(side, *order)
    assert bench.instrument.indicative() == (px(expected[0]), *expected[1:])


def test_empty_ticks_are_not_walked():
    bench = Bench(start="08:40", reference="123456.789012", tick="0.000001")
    bench.buy(5, 900_000_000), bench.sell(5, "0.000001")
    assert bench.instrument.indicative() == (px("123456.789012"), 5, 0)


def test_orders_fill_in_price_time_order_at_one_price():
    bench = Bench(start="08:40")
    bench.buy(5, 101), bench.buy(5, 101), bench.buy(2, 103), bench.buy(1), bench.sell(10, 99)
    assert bench.until("09:00")[:-1] == [
        Traded(1, px(101), 1, 4, 5, None),
        Traded(2, px(101), 2, 3, 5, None),
        Traded(3, px(101), 5, 1, 5, None),
        Traded(4, px(101), 2, 2, 5, None),
    ]
    assert bench.queue(BUY) == [(2, 3)]
