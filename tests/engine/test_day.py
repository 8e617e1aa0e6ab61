from dataclasses import replace
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import pytest

from engine import Cancelled, CancelReason, DayEnded, DayStarted, Expired, Refused, Restart, Tick, Timetable
from engine.timetable import from_us, to_us
from tests.engine.bench import BUDAPEST, BUY, WEDNESDAY, XTEND_DAY, Bench, at, phases, px, trades

THURSDAY, SATURDAY, MONDAY = date(2026, 3, 5), date(2026, 3, 7), date(2026, 3, 9)


def test_the_phases_of_a_day_whose_closing_auction_trades():  # P24 1
    bench = Bench(start="08:00")
    seen = []
    while bench.instrument.wake_at_us < at("23:00"):
        clock = from_us(bench.instrument.wake_at_us).astimezone(BUDAPEST).strftime("%H:%M:%S")
        seen += [(clock, phase) for phase in phases(bench.until(clock))]
        if bench.phase == "closing_auction":
            bench.buy(1, 100), bench.sell(1, 100)
    assert seen == [
        ("08:15:00", "pre_trading"),
        ("08:30:00", "opening_auction"),
        ("09:00:00", "continuous"),
        ("17:00:00", "closing_auction"),
        ("17:05:00", "trade_at_close"),
        ("17:15:00", "post_trading"),
        ("17:20:00", "closed"),
    ]


def test_no_trade_at_close_without_a_closing_price():
    assert phases(Bench().until("17:10")) == ["closing_auction", "post_trading"]


@pytest.mark.parametrize(
    ("start", "phase"),
    [("08:14:59", "closed"), ("08:15", "pre_trading"), ("08:59", "opening_auction"), ("12:00", "continuous"),
     ("17:04", "closing_auction"), ("17:10", "post_trading"), ("17:20", "closed")],
)  # fmt: skip
def test_a_new_instrument_joins_the_day_where_it_stands(start, phase):
    assert Bench(start=start).phase == phase


def test_the_random_end_is_within_30_s_and_follows_the_seed():
    def end(seed):
        bench = Bench(start="08:40", seed=seed, random_end_s=30)
        return bench.history[-1].ends_at_us - at("09:00")

    ends = [end(seed) for seed in range(200)]
    assert 0 <= min(ends) < 3_000_000
    assert 27_000_000 < max(ends) <= 30_000_000
    assert end(5) == ends[5]


def test_the_call_goes_on_until_its_random_end():
    bench = Bench(start="08:40", random_end_s=30)
    assert (bench.until("09:00"), bench.phase) == ([], "opening_auction")
    assert phases(bench.until("09:00:30")) == ["continuous"]


@pytest.mark.parametrize("start", ["08:20", "08:40", "17:02"])
def test_outside_continuous_trading_nothing_matches_and_an_ioc_or_fok_lapses(start):  # XB 9.3.4.1, 9.3.5.1
    bench = Bench(start=start)
    assert trades(bench.sell(5, 100) + bench.buy(5, 100)) == []
    assert bench.buy(5, 100, "ioc")[1:] == [Cancelled(3, 5, CancelReason.IOC)]
    assert bench.buy(5, 100, "fok")[1:] == [Cancelled(4, 5, CancelReason.FOK)]
    assert (bench.instrument.indicative() is None) == (start == "08:20")


def test_post_trading_takes_changes_but_no_new_day_orders_and_the_close_expires_the_rest():
    bench = Bench()
    bench.buy(5, 99), bench.buy(6, 98), bench.until("17:16")
    assert bench.buy(1, 99) == [Refused("phase", "DUNA takes no day orders in post_trading")]
    bench.amend(1, BUY, 4, 99)
    assert bench.cancel(1) == [Cancelled(1, 4, CancelReason.REQUEST)]
    assert bench.until("17:20")[1:] == [Expired(2, 6), DayEnded(WEDNESDAY)]
    assert bench.buy(1, 99) == [Refused("phase", "DUNA takes no orders or amendments while closed")]


def test_the_base_price_is_the_last_trade_before_today():
    bench = Bench()
    bench.buy(1, 104), bench.sell(1, 104)
    assert (bench.instrument.base_price, bench.instrument.static_reference_price) == (px(100), px(100))
    bench.until("08:15", THURSDAY)
    assert (bench.instrument.base_price, bench.instrument.static_reference_price) == (px(104), px(104))


def test_the_weekend_is_closed():
    bench = Bench()
    bench.until("00:00", SATURDAY)
    assert bench.until("08:14", MONDAY) == []
    assert bench.until("08:15", MONDAY)[0] == DayStarted(MONDAY)


def test_the_schedule_follows_summer_time():
    period = XTEND_DAY.period_at(at("08:00", date(2026, 3, 30)))
    assert from_us(period.ends_at_us).isoformat() == "2026-03-30T06:15:00+00:00"


def test_always_open_rolls_at_midnight_without_leaving_continuous_trading():
    bench = Bench(start="23:00", timetable=Timetable(BUDAPEST))
    bench.buy(5, 99)
    assert bench.until("00:00", THURSDAY) == [Expired(1, 5), DayEnded(WEDNESDAY), DayStarted(THURSDAY)]
    bench.until("03:00", SATURDAY)
    assert bench.phase == "continuous"


def test_a_restart_holds_no_auction_for_a_day_that_has_passed():
    bench = Bench(start="08:40")
    bench.buy(5, 100), bench.sell(5, 100)
    bench.instrument, bench.now_us = bench.rebuilt(), at("11:00", MONDAY)
    events = bench.do(Restart())
    assert (trades(events), phases(events), bench.queue(BUY)) == ([], ["closed", "continuous"], [])


def test_a_restart_deletes_non_persistent_orders_before_an_overdue_auction():
    bench = Bench(start="08:40")
    bench.buy(5, 100, persistent=False), bench.buy(2, 100), bench.sell(5, 100)
    bench.instrument, bench.now_us = bench.rebuilt(), at("09:10")
    events = bench.do(Restart())
    assert (events[0], trades(events)) == (Cancelled(1, 5, CancelReason.RESTART), [(100, 2)])


def test_a_book_that_crossed_in_pre_trading_opens_through_an_auction_after_a_late_restart():
    bench = Bench(start="08:20")
    bench.buy(5, 100), bench.sell(5, 100)
    bench.instrument, bench.now_us = bench.rebuilt(), at("11:00")
    assert phases(bench.do(Restart())) == ["intraday_auction"]
    assert trades(bench.until("11:03")) == [(100, 5)]


def restart_on(bench, timetable):
    bench.rulebook = replace(bench.rulebook, timetable=timetable)
    bench.instrument = bench.rebuilt()
    return bench.do(Restart())


def test_a_call_follows_an_opening_that_a_restart_has_delayed():
    bench = Bench(start="08:40")
    bench.buy(5, 100), bench.sell(5, 100)
    starts = tuple((time(9, 30) if phase == "continuous" else start, phase) for start, phase in XTEND_DAY.starts)
    assert trades(restart_on(bench, Timetable(BUDAPEST, starts)) + bench.until("09:29:59")) == []
    assert trades(bench.until("09:30")) == [(100, 5)]


@pytest.mark.parametrize("start", ["08:20", "08:40", "12:00", "17:02", "17:16"])
@pytest.mark.parametrize("zone", ["Europe/London", "Europe/Helsinki", "America/New_York", "Asia/Tokyo"])
@pytest.mark.parametrize("starts", [XTEND_DAY.starts, ()], ids=["scheduled", "always-open"])
def test_any_change_of_schedule_leads_to_its_next_continuous_trading(start, zone, starts):
    bench = Bench(start=start)
    bench.buy(5, 100), bench.sell(5, 100)
    restart_on(bench, Timetable(ZoneInfo(zone), starts))
    bench.now_us = to_us(datetime(2026, 3, 6, 12, tzinfo=ZoneInfo(zone)))
    bench.do(Tick())
    assert (bench.phase, bench.queue(BUY)) == ("continuous", [])
