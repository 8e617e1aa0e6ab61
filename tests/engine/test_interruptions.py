"""The reference is 100 and the corridors are 5% (dynamic) and 10% (static), so twice the dynamic one ends at 110."""

import pytest

from engine import Cancelled, CancelPending, CancelReason, MassCancel, Refused, Tick
from tests.engine.bench import BUY, CORRIDORS, SELL, Bench, phases, px, trades


@pytest.fixture
def bench():
    return Bench(**CORRIDORS)


@pytest.fixture
def extended(bench):
    bench.sell(5, 111), bench.buy(8, 111), bench.until("10:03")
    assert bench.phase == "extended_volatility"
    return bench


def test_a_sweep_stops_before_the_first_price_outside_and_the_edge_is_inside(bench):  # XB 16.11, 16.13
    bench.sell(1, 104), bench.sell(1, 105), bench.sell(1, 106)
    events = bench.buy(3, 106)
    assert (trades(events), phases(events)) == ([(104, 1), (105, 1)], ["volatility_auction"])
    assert bench.until("10:02:59") == []
    events = bench.until("10:03")
    assert (trades(events), phases(events)) == ([(106, 1)], ["continuous"])
    assert bench.instrument.static_reference_price == px(106)


def test_small_steps_meet_the_static_corridor(bench):
    for price in (96, 92, 90):
        assert trades(bench.buy(1, price) + bench.sell(1, price)) == [(price, 1)]
    assert phases(bench.buy(1, 89) + bench.sell(1, 89)) == ["volatility_auction"]


def test_an_ioc_interrupts_and_is_cancelled(bench):
    bench.sell(1, 106)
    events = bench.buy(1, 106, "ioc")
    assert (events[1], phases(events)) == (Cancelled(2, 1, CancelReason.IOC), ["volatility_auction"])


def test_a_fok_never_interrupts(bench):  # XB 16.14
    bench.sell(1, 100), bench.sell(1, 106)
    assert bench.buy(2, 106, "fok")[1:] == [Cancelled(3, 2, CancelReason.FOK)]


def test_a_scheduled_auction_is_extended_once():  # XB 16.30
    bench = Bench(start="08:40", **CORRIDORS)
    bench.buy(1, 110), bench.sell(1, 110)
    assert phases(bench.until("09:00")) == ["volatility_auction"]
    assert trades(bench.until("09:03")) == [(110, 1)]


@pytest.mark.parametrize(("clock", "phase"), [("16:55", "balancing"), ("17:01", "closing_auction")])
def test_no_balancing_begins_once_the_closing_auction_is_due(clock, phase):
    bench = Bench(start="08:40", balancing_s=120, **CORRIDORS)
    bench.sell(5, 111), bench.buy(8, 111), bench.until("09:03"), bench.operate("freeze"), bench.until(clock)
    events = bench.operate("uncross")
    assert (trades(events), phases(events)) == ([(111, 5)], [phase])
    assert bench.rebuilt().handle(Tick(), bench.now_us) == []  # or a restart would change the phase


def test_the_closing_auction_takes_over_an_interruption():  # XB 16.20
    bench = Bench(start="16:59", **CORRIDORS)
    bench.buy(1, 106), bench.sell(1, 106)
    assert phases(bench.until("17:04")) == ["closing_auction"]
    assert phases(bench.until("17:08")) == ["volatility_auction", "trade_at_close"]


def test_an_extended_closing_auction_ended_after_17_15_skips_trade_at_close():  # P24 1
    bench = Bench(start="17:01", **CORRIDORS)
    bench.buy(1, 111), bench.sell(1, 111), bench.until("17:16")
    events = bench.operate("uncross")
    assert (trades(events), phases(events)) == ([(111, 1)], ["post_trading"])


def test_an_extended_interruption_waits_for_the_operator(extended):  # XB 16.23
    assert extended.until("16:00") == []
    events = extended.operate("uncross")
    assert (trades(events), phases(events)) == ([(111, 5)], ["continuous"])


def test_an_extended_interruption_ends_when_the_book_stops_crossing(extended):  # XB 16.26
    assert phases(extended.cancel(1)) == ["continuous"]


def test_an_extended_interruption_can_time_out():
    bench = Bench(extended_volatility_timeout_s=60, **CORRIDORS)
    bench.sell(5, 111), bench.buy(5, 111)
    assert trades(bench.until("10:03:59")) == []
    assert trades(bench.until("10:04")) == [(111, 5)]


def test_a_cancel_in_a_freeze_waits_for_the_auction(extended):  # XB 19.1.1
    extended.operate("freeze")
    assert [event.code for event in extended.buy(1, 100) + extended.amend(2, BUY, 1, 111)] == ["phase", "phase"]
    assert extended.cancel(2) == [CancelPending(2, CancelReason.REQUEST)]
    assert [event.code for event in extended.cancel(2)] == ["cancel_pending"]
    extended.instrument = extended.rebuilt()
    events = extended.operate("uncross")
    assert (trades(events), events[1]) == ([(111, 5)], Cancelled(2, 3, CancelReason.REQUEST))


def test_a_pending_cancel_is_carried_out_when_the_day_ends_in_the_freeze(extended):
    extended.operate("freeze"), extended.cancel(2)
    assert extended.until("17:20")[0] == Cancelled(2, 8, CancelReason.REQUEST)


@pytest.mark.parametrize(
    ("action", "phase", "reason"), [("halt", "halted", "halt"), ("suspend", "suspended", "suspension")]
)
def test_a_stop_deletes_non_persistent_orders_and_takes_nothing_but_a_kill(bench, action, phase, reason):  # XB 19
    bench.buy(1, 99), bench.buy(2, 99, persistent=False), bench.sell(3, 101)
    assert bench.operate(action)[1:] == [Cancelled(2, 2, CancelReason(reason))]
    assert bench.cancel(1) == bench.do(MassCancel((1,))) == [Refused("phase", f"DUNA takes no cancels while {phase}")]
    assert bench.do(MassCancel((1,), CancelReason.KILL)) == [Cancelled(1, 1, CancelReason.KILL)]
    assert phases(bench.operate("resume") + bench.until("10:03")) == ["intraday_auction", "continuous"]
    assert bench.queue(SELL) == [(3, 3)]


@pytest.mark.parametrize(
    ("clock", "phase"), [("17:01", "closing_auction"), ("17:06", "post_trading"), ("18:00", "closed")]
)
def test_a_late_resumption_joins_the_schedule(bench, clock, phase):  # XB 19.8
    bench.operate("halt")
    assert phases(bench.until(clock) + bench.operate("resume")) == [phase]


@pytest.mark.parametrize("action", ["resume", "freeze", "uncross"])
def test_an_action_that_the_phase_forbids_is_refused(bench, action):
    assert bench.operate(action) == [Refused("phase", f"cannot {action} DUNA while continuous")]
