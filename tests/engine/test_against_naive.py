from collections import Counter
from decimal import Decimal
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Tick, TickTable, Timetable, Traded
from tests.engine import naive
from tests.engine.bench import BUY, SELL, Bench, px

# The tick widens at 100, so that ranges of empty ticks span the change.
TICKS = [*range(1, 100), *range(100, 200, 2)]
TABLE = TickTable([(0, px(1)), (px(100), px(2))])
NEAR = [tick for tick in TICKS if 88 <= tick <= 114]


def play(seed, steps):
    """Gives both books the same random requests, comparing after each. Returns what it came across."""
    random, seen = Random(seed), Counter()
    corridors = {"dynamic_corridor_pct": Decimal(4), "static_corridor_pct": Decimal(7)}
    bench = Bench(start="01:00", tick=TABLE, timetable=Timetable(), **corridors)
    oracle = naive.NaiveBook(100, 4, 7, TICKS)
    for _ in range(steps):
        price = None if random.random() < 0.1 else random.choice(NEAR)
        quantity = random.randint(1, 12)
        validity = random.choices(["day", "ioc", "fok"], [8, 1, 1])[0]
        roll = random.random()
        if oracle.phase != "continuous" and roll < 0.3:
            if oracle.phase == "volatility_auction":
                bench.now_us += 180_000_000
                events = bench.do(Tick())
            else:
                events = bench.operate("uncross")
            expected = oracle.end_call()
            seen["auction trades"] += len(expected)
        elif roll < 0.65 or not oracle.orders:
            side = random.choice([BUY, SELL])
            events = bench.enter(side, quantity, price, validity)
            expected = oracle.enter(naive.NaiveOrder(bench.last_id, side is BUY, price, quantity), validity)
            seen[f"{validity} trades"] += len(expected)
        elif roll < 0.85:
            order = random.choice(oracle.orders)
            price = random.choice([price, order.price])
            events = bench.amend(order.id, BUY if order.buys else SELL, quantity, price, validity)
            expected = oracle.amend(order.id, price, quantity, validity)
            seen["amendment trades"] += len(expected)
        else:
            order = random.choice(oracle.orders)
            events, expected = bench.cancel(order.id), oracle.cancel(order.id)

        found = [(each.buy_id, each.sell_id, each.price, each.quantity) for each in events if isinstance(each, Traded)]
        assert found == [(buy, sell, px(price), quantity) for buy, sell, price, quantity in expected]
        assert (bench.phase, bench.instrument.reference_price) == (oracle.phase, px(oracle.reference))
        for side in (BUY, SELL):
            queue = [(order.id, px(order.price), order.open) for order in oracle.side(side is BUY)]
            levels = Counter()
            for _, level_price, open_quantity in queue:
                levels[level_price] += open_quantity
            assert bench.instrument.queue(side) == [(*entry, 0) for entry in queue]
            assert bench.instrument.depth(side) == list(levels.items())
        seen[oracle.phase] += 1
    return bench, seen


@pytest.mark.parametrize("seed", range(40))
def test_the_book_agrees_with_a_naive_one_trade_for_trade(seed):
    bench, _ = play(seed, 500)
    rebuilt = bench.rebuilt()
    for name in ("phase", "reference_price", "static_reference_price", "base_price"):
        assert getattr(rebuilt, name) == getattr(bench.instrument, name)
    assert [rebuilt.queue(side) for side in (BUY, SELL)] == [bench.instrument.queue(side) for side in (BUY, SELL)]


def test_the_random_flow_reaches_every_kind_of_trade_and_interruption():
    _, seen = play(0, 2000)
    kinds = ["day trades", "ioc trades", "fok trades", "amendment trades", "auction trades", "extended_volatility"]
    assert [kind for kind in kinds if not seen[kind]] == []


ORDERS = st.lists(st.tuples(st.booleans(), st.none() | st.sampled_from(NEAR), st.integers(1, 4)), max_size=8)


@given(ORDERS, st.integers(85, 118))
def test_the_auction_price_agrees_with_a_search_over_every_tick(orders, reference):
    bench = Bench(start="08:40", tick=TABLE, reference=reference)
    for buys, price, quantity in orders:
        bench.enter(BUY if buys else SELL, quantity, price)
    expected = naive.auction_price([naive.NaiveOrder(0, *order) for order in orders], TICKS, reference)
    assert bench.instrument.indicative() == (expected and (px(expected[0]), *expected[1:]))
