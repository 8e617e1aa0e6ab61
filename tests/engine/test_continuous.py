import pytest

from engine import Accepted, Amended, Cancelled, CancelReason, Enter, MassCancel, Refused, Traded
from tests.engine.bench import BUY, SELL, Bench, px, terms, trades


def test_price_then_time_at_the_resting_limit():
    bench = Bench()
    bench.sell(10, 102), bench.sell(10, 101), bench.sell(10, 101)
    assert bench.buy(25, 103) == [
        Accepted(4, "RED", terms(BUY, 25, 103)),
        Traded(1, px(101), 10, 4, 2, BUY),
        Traded(2, px(101), 10, 4, 3, BUY),
        Traded(3, px(102), 5, 4, 1, BUY),
    ]
    assert (bench.queue(BUY), bench.queue(SELL)) == ([], [(1, 5)])


def test_a_market_orders_remainder_rests_ahead_of_every_limit():  # XB 8.3
    bench = Bench()
    bench.buy(10, 99), bench.sell(4, 101)
    assert trades(bench.buy(10)) == [(101, 4)]
    assert bench.queue(BUY) == [(3, 6), (1, 10)]


@pytest.mark.parametrize(
    ("best_bid", "incoming_limit", "price"), [(None, None, 100), (98, 97, 100), (103, 97, 103), (103, 105, 105)]
)
def test_a_resting_market_buy_pays_the_highest_of_reference_best_bid_and_incoming_limit(
    best_bid, incoming_limit, price
):
    bench = Bench()
    bench.buy(10)
    if best_bid:
        bench.buy(10, best_bid)
    assert trades(bench.sell(10, incoming_limit)) == [(price, 10)]


def test_an_iocs_remainder_is_cancelled():
    bench = Bench()
    bench.sell(4, 100)
    assert bench.buy(10, 100, "ioc")[1:] == [Traded(1, px(100), 4, 2, 1, BUY), Cancelled(2, 6, CancelReason.IOC)]


def test_a_fok_trades_whole_or_not_at_all():
    bench = Bench()
    bench.sell(4, 100), bench.sell(6, 101), bench.sell(9, 102)
    assert bench.buy(11, 101, "fok")[1:] == [Cancelled(4, 11, CancelReason.FOK)]
    assert trades(bench.buy(10, 101, "fok")) == [(100, 4), (101, 6)]


def test_orders_behind_a_cancel_fill_in_order():
    bench = Bench()
    for _ in range(4):
        bench.sell(1, 100)
    bench.cancel(2)
    assert [event.sell_id for event in bench.buy(3, 100)[1:]] == [1, 3, 4]


def test_a_cancelled_best_level_is_gone():
    bench = Bench()
    bench.buy(1, 99), bench.buy(2, 100)
    assert bench.cancel(2) == [Cancelled(2, 2, CancelReason.REQUEST)]
    assert bench.instrument.depth(BUY) == [(px(99), 1)]
    assert bench.cancel(2) == [Refused("unknown_order", "order 2 is not open")]


@pytest.mark.parametrize(
    ("amendments", "queue"),
    [
        ([(5, 100)], [(1, 5), (2, 10)]),
        ([(10, 100)], [(1, 10), (2, 10)]),
        ([(11, 100)], [(2, 10), (1, 11)]),
        ([(10, 101), (10, 100)], [(2, 10), (1, 10)]),
        ([(10, None), (10, 100)], [(2, 10), (1, 10)]),
    ],
)
def test_only_a_new_price_or_more_quantity_loses_priority(amendments, queue):  # XB 11.1.2
    bench = Bench()
    bench.buy(10, 100), bench.buy(10, 100)
    for quantity, price in amendments:
        bench.amend(1, BUY, quantity, price)
    assert bench.queue(BUY) == queue


def test_an_amendment_that_crosses_trades_as_an_incoming_order():
    bench = Bench()
    bench.buy(10, 99), bench.sell(4, 101)
    assert bench.amend(1, BUY, 10, 102) == [Amended(1, terms(BUY, 10, 102), False), Traded(1, px(101), 4, 1, 2, BUY)]


def test_an_amendment_below_the_filled_quantity_ends_the_order():
    bench = Bench()
    bench.buy(1000, 100), bench.sell(800, 100)
    assert bench.amend(1, BUY, 700, 100) == [Amended(1, terms(BUY, 800, 100), True)]
    assert bench.queue(BUY) == []


def test_side_and_persistence_never_change():
    bench = Bench()
    bench.buy(10, 100)
    assert [event.code for event in bench.amend(1, SELL, 10, 100)] == ["side"]
    assert [event.code for event in bench.amend(1, BUY, 5, 100, persistent=False)] == ["persistence"]
    assert bench.queue(BUY) == [(1, 10)]


def test_a_mass_cancel_passes_over_orders_that_have_ended():
    bench = Bench()
    bench.buy(1, 100), bench.buy(2, 99), bench.sell(1, 100)
    assert bench.do(MassCancel((1, 2, 3))) == [Cancelled(2, 2, CancelReason.MASS_CANCEL)]


def test_an_open_orders_id_cannot_be_used_again():
    bench = Bench()
    bench.buy(1, 100)
    assert bench.do(Enter(1, "RED", terms(SELL, 1, 100))) == [Refused("duplicate_order", "order 1 is already open")]
