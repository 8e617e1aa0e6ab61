import pytest

from gateway.errors import ParkettError
from tests.support.wire import BUY, SELL, table

WALL, SCALED = ('mode = "manual"', 'mode = "wall"'), ('mode = "manual"', 'mode = "scaled"\nspeed = 600')


def test_a_manual_clock_runs_every_timer_on_the_way_at_its_own_time(venue, red):
    red.order("t", BUY, 1, 99), red.order("b", BUY, 2, 1000, "DUNA"), red.order("s", SELL, 1, 1000, "DUNA")
    red.replies()
    venue.advance(2 * 86_400)
    fill, _, *expiries = red.replies()
    assert "20260304-08:00:00" < fill[60] <= "20260304-08:00:30.000"
    assert table(expiries, 11, 150, 60) == [("b", "C", "20260304-16:20:00.000"), ("t", "C", "20260304-23:00:00.000")]


def test_a_public_holiday_is_closed(venue):
    venue.advance_to("10:00", "2026-04-03")  # Good Friday
    assert [venue.instrument(symbol)["phase"] for symbol in ("DUNA", "TISZA")] == ["closed", "continuous"]


def test_a_scaled_clock_runs_from_its_start_and_goes_on_after_a_restart(start):
    venue = start(SCALED)
    venue.wait(1)
    assert (venue.get("clock")["now"], venue.instrument("DUNA")["phase"]) == (
        "2026-03-04T07:30:00+00:00",
        "opening_auction",
    )
    venue.wait(0.5)
    assert start(SCALED).get("clock")["now"] == "2026-03-04T07:35:00+00:00"


def test_a_manual_clock_with_no_start_begins_now_and_stands_still_through_a_restart(start):
    no_start = ("start = 2026-03-04T08:20:00+01:00", "")
    start(no_start).wait(3600)
    assert start(no_start).get("clock")["now"] == "2026-03-04T12:00:00+00:00"


def test_the_wall_clock_follows_real_time_but_never_back(start):
    venue = start(WALL)
    venue.wait(4 * 3600)
    assert venue.instrument("DUNA")["phase"] == "closing_auction"
    venue.wait(-60)
    assert venue.get("clock") == {"mode": "wall", "now": "2026-03-04T16:00:00+00:00"}
    assert venue.http("POST", "/api/clock", {"advance_seconds": 1})[1]["code"] == "clock_mode"


def test_a_journal_from_the_future_is_not_put_on_the_wall_clock(start):
    start().advance(86_400)
    with pytest.raises(ParkettError, match="the journal has reached 20260305-07:20"):
        start(WALL)
