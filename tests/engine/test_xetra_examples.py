"""The worked examples of Deutsche Börse's Xetra market model."""

import json

import pytest

from engine import Enter, OrderType, Side, Terms, Traded
from tests.engine.bench import BUY, SELL, Bench, px, trades
from tests.support.outside import outside


@pytest.fixture
def examples():
    return json.loads(outside("PARKETT_CASES", "xetra-examples.json").read_text())


def bench_with(case, start, **rules):
    bench = Bench(start=start, reference=case["reference"], **rules)
    for side, orders in ((BUY, case["buys"]), (SELL, case["sells"])):
        for price, quantity in orders:
            bench.enter(side, quantity, price)
    return bench


@pytest.mark.parametrize(("method", "policy"), [("t7", "every_tick"), ("classic", "limit_prices")])
def test_auctions(examples, method, policy):
    assert examples["auction"]
    for case in examples["auction"]:
        bench = bench_with(case, "08:40", auction_price=policy)
        price, volume, surplus = case[method] or (None, 0, 0)
        assert bench.instrument.indicative() == (price and (px(price), volume, surplus)), case
        made = trades(bench.until("09:00"))
        assert sum(quantity for _, quantity in made) == volume, case
        assert all(each == price for each, _ in made), case


def test_continuous_trading(examples):
    assert examples["continuous"]
    for case in examples["continuous"]:
        incoming = case["incoming"]
        events = bench_with(case, "10:00").enter(Side(incoming["side"]), incoming["qty"], incoming["price"])
        assert trades(events) == [tuple(trade) for trade in case["trades"]], case


def test_icebergs(examples):
    bench, names = Bench(reference=200), [None]

    def enter(name, side, price, quantity, peak=0):
        names.append(name)
        kind = OrderType.ICEBERG if peak else OrderType.LIMIT if price else OrderType.MARKET
        events = bench.do(Enter(len(names) - 1, "RED", Terms(side, quantity, px(price), kind, peak=peak)))
        made = [event for event in events if isinstance(event, Traded)]
        return [(names[each.sell_id if side is BUY else each.buy_id], each.price, each.quantity) for each in made]

    for side, key in ((BUY, "iceberg_buys"), (SELL, "iceberg_sells")):
        for name, price, quantity in examples[key]:
            enter(name, side, price, quantity)
    assert examples["iceberg_steps"]
    for step in examples["iceberg_steps"]:
        made = enter(step["id"], Side(step["side"]), step["price"], step["qty"], step.get("peak", 0))
        assert made == [(name, px(price), quantity) for name, price, quantity in step["trades"]], step
        book = [
            (names[each], price, total - hidden, hidden) for each, price, total, hidden in bench.instrument.queue(SELL)
        ]
        assert book == [(name, px(price), shown, hidden) for name, price, shown, hidden in step["sells_after"]], step
