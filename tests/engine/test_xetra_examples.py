"""The worked examples of Deutsche Börse's Xetra market model."""

import json

import pytest

from tests.engine.bench import BUY, SELL, Bench, px, trades
from tests.support.outside import outside


@pytest.fixture
def examples():
    return json.loads(outside("PARKETT_CASES", "xetra-examples.json").read_text())


def bench_with(case, start):
    bench = Bench(start=start, reference=case["reference"])
    for side, orders in ((BUY, case["buys"]), (SELL, case["sells"])):
        for price, quantity in orders:
            bench.enter(side, quantity, price)
    return bench


def test_t7_auctions(examples):
    assert examples["auction"]
    for case in examples["auction"]:
        bench = bench_with(case, "08:40")
        price, volume, surplus = case["t7"] or (None, 0, 0)
        assert bench.instrument.indicative() == (price and (px(price), volume, surplus)), case
        made = trades(bench.until("09:00"))
        assert sum(quantity for _, quantity in made) == volume, case
        assert all(each == price for each, _ in made), case


def test_continuous_trading(examples):
    assert examples["continuous"]
    for case in examples["continuous"]:
        incoming = case["incoming"]
        events = bench_with(case, "10:00").enter(
            BUY if incoming["side"] == "buy" else SELL, incoming["qty"], incoming["price"]
        )
        assert trades(events) == [tuple(trade) for trade in case["trades"]], case
