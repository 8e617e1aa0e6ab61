import pytest

from engine import Traded
from engine.insight import call_of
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


def call(buys, sells, reference, levels=9, **rules):
    bench = Bench(start="08:40", reference=reference, **rules)
    for side, orders in ((BUY, buys), (SELL, sells)):
        for order in orders:
            bench.enter(side, *order)
    return call_of(bench.instrument, levels)


@pytest.mark.parametrize(
    ("buys", "sells", "reference", "method", "expected"),
    [
        ([(30, 52), (20, 50)], [(25, 49), (25, 50)], 60, "every_tick", ("most_volume", 50, 50, 50)),
        ([(30, 52), (20, 50)], [(30, 50), (5, 52)], 40, "every_tick", ("least_surplus", 51, 51, 51)),
        ([(30, 55)], [(20, 50)], 40, "every_tick", ("buy_surplus", 55, 50, 55)),
        ([(20, 55)], [(30, 50)], 60, "every_tick", ("sell_surplus", 50, 50, 55)),
        ([(30, None)], [(20, 50), (1, 60)], 58, "every_tick", ("market_surplus", 60, 60, 10**12 - 1)),
        ([(9, 54), (3, 51)], [(9, 50), (3, 52)], 60, "every_tick", ("both_surpluses", 52, 50, 54)),
        ([(9, 55)], [(9, 50)], 53, "every_tick", ("no_surplus", 53, 50, 55)),
        ([(9, None)], [(7, None)], 53, "every_tick", ("market_orders_only", 53, 53, 53)),
        ([(30, 52), (20, 50)], [(30, 50), (5, 52)], 40, "limit_prices", ("least_surplus", 52, 52, 52)),
        ([(30, 55)], [(20, 50)], 40, "limit_prices", ("buy_surplus", 55, 50, 55)),
        ([(20, 55)], [(30, 50)], 60, "limit_prices", ("sell_surplus", 50, 50, 55)),
        ([(9, 54), (3, 51)], [(9, 50), (3, 52)], 60, "limit_prices", ("both_surpluses", 54, 50, 54)),
        ([(9, 56)], [(9, 50)], 52, "limit_prices", ("no_surplus", 50, 50, 56)),
        ([(9, 56)], [(9, 50)], 53, "limit_prices", ("midway", 56, 50, 56)),
    ],
)
def test_the_rule_that_chose_the_price_and_the_prices_that_were_left(buys, sells, reference, method, expected):
    found = call(buys, sells, reference, auction_price=method).reasoning
    assert (found.rule, found.result.price, found.low, found.high) == (expected[0], *map(px, expected[1:]))


def test_the_curves_count_the_whole_book_but_show_only_its_middle():
    buys, sells = [(7, None), *[(1, price) for price in range(1, 101)]], [(2, price) for price in range(1, 101)]
    found = call(buys, sells, 90, levels=2).curves  # 108 - p meets 2p at 36
    assert found == [(px(price), 108 - price, 2 * price) for price in range(34, 39)]
    apart = call([(5, 48)], [(4, 51)], 90)
    assert (apart.curves, apart.reasoning) == ([(px(48), 5, 0), (px(51), 0, 4)], None)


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
