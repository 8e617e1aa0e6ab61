"""The operator's actions on instruments and markets. When the rules allow each is in tests/scenarios."""

import pytest
from structlog.testing import capture_logs

from gateway.errors import ParkettError
from tests.support.wire import BUY, SELL, table

NEW = {"symbol": "BODROG", "market": "OPEN", "reference_price": "50", "tick_size": "0.5", "wkn": "B0DR0G"}


def error(venue, path, body=None):
    status, answer = venue.http("POST", f"/api/{path}", body or {})
    return status, f"{answer['code']}: {answer['detail']}"


def cross(wire, name, symbol, price):
    wire.order(f"{name}-buy", BUY, 1, price, symbol), wire.order(f"{name}-sell", SELL, 1, price, symbol)
    return wire.replies()[-1].get(527)


def test_a_listing_trades_at_once_and_outlasts_a_restart(start):
    venue = start()
    assert venue.post("instruments", NEW)["phase"] == "continuous"
    red = venue.logon("RED1")
    assert cross(red, "a", "BODROG", 51) == "BODROG-1"
    red.order("b", BUY, 7, 50.5, None, {48: "B0DR0G", 22: "B", 59: 1}), red.replies()
    venue = start()
    venue.advance(86_400)
    view = venue.instrument("BODROG")
    assert (view["bids"], view["base_price"]) == ([["50.5", 7]], "51")


def test_a_listed_share_needs_only_its_price(venue):
    view = venue.post("instruments", {"symbol": "OXOTECH", "market": "DAY", "reference_price": 7})  # P24 8-9
    assert (view["phase"], view["currency"]) == ("pre_trading", "EUR")
    assert [view["parameters"][key] for key in ("tick_size", "large_in_scale", "isin")] == ["0.05", "7500000", None]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"symbol": "DUNA"}, (409, "listing: the symbol DUNA is already listed")),
        ({"wkn": "T1SZA0"}, (409, "listing: the wkn T1SZA0 is already listed")),
        ({"market": "OPN"}, (409, "listing: instrument BODROG names the unknown market 'OPN'; the nearest is 'OPEN'")),
        ({"tick_size": None}, (409, "listing: instrument BODROG needs either liquidity_band or tick_size")),
        ({"currency": "USD"}, (409, "listing: [fx] needs a rate for USD, to apply max_order_value in HUF to USD")),
        ({"nominal": 5}, (409, "listing: instrument BODROG has a nominal, but its rulebook's quotation is per_unit")),
        ({"isin": "HU0000000000"}, (422, "invalid_request: body.isin: 'HU0000000000' is not a valid ISIN")),
        (
            {"reference_price": 123456789012.123456},
            (
                422,
                "invalid_request: body: reference_price has more digits than a JSON number keeps; write it as a string",
            ),
        ),
        ({"lots": 5}, (422, "invalid_request: body: unknown key 'lots'; the nearest is 'lot_size'")),
    ],
)
def test_a_bad_listing_is_explained(venue, change, expected):
    before = venue.get("instruments")
    assert (error(venue, "instruments", NEW | change), venue.get("instruments")) == (expected, before)


def test_a_delisting_ends_the_orders_and_a_new_listing_reuses_no_trade_id(start):
    venue = start()
    red = venue.logon("RED1")
    cross(red, "a", "TISZA", 100), red.order("b", BUY, 1, None, fields={40: 3, 99: 105}), red.replies()
    assert venue.post("instruments/TISZA/delist") == {"symbol": "TISZA", "cancelled_orders": 1}
    red.order("c", BUY, 1, 99), red.send("H", {11: "b", 55: "TISZA", 54: BUY})
    assert table(red.replies(), 150, 39, 58) == [
        ("4", "4", "delisted: the instrument is no longer listed"),
        ("8", "8", "unknown_instrument: TISZA is not listed"),
        ("I", "4", None),
    ]
    venue.advance(86_400)
    venue = start()
    assert venue.http("GET", "/api/instruments/TISZA")[0] == 404
    venue.post("instruments", NEW | {"symbol": "TISZA"})
    assert cross(venue.logon("RED1", fields={141: "Y"}), "d", "TISZA", 50) == "TISZA-2"
    with capture_logs() as logs:
        assert start().instrument()["parameters"]["tick_size"] == "0.5"
    warnings = [(each["symbol"], each["reason"]) for each in logs if each["event"] == "overridden"]
    assert warnings == [("TISZA", "the operator has delisted it, and listed it again")]


def test_a_listing_whose_market_has_left_the_configuration_cannot_lose_its_orders(start):
    spare = ("[markets.DAY]", '[markets.SPARE]\nrulebook = "xtend"\n\n[markets.DAY]')
    venue = start(spare)
    venue.post("instruments", NEW | {"market": "SPARE"})
    red = venue.logon("RED1")
    red.order("a", BUY, 1, 50, "BODROG"), red.replies()
    with pytest.raises(ParkettError, match="order 1 is open, but its instrument BODROG is not listed"):
        start()


def test_adjustments_wait_for_a_halt_and_outlast_a_restart(start):
    venue = start()
    red = venue.logon("RED1")
    red.order("a", BUY, 10, 990, "RABA"), red.replies()
    change = {"reference_price": "500", "dynamic_corridor_pct": 2.5, "liquidity_band": 3, "reason": "split"}
    refusal = "phase: reference_price changes only while closed, halted or suspended, not in continuous"
    assert error(venue, "instruments/RABA/adjust", change) == (409, refusal)
    venue.post("instruments/RABA/halt"), venue.post("instruments/RABA/adjust", change)
    assert table(red.replies(), 150, 58) == [("4", "tick_size: the instrument's ticks have changed")]
    view = start().instrument("RABA")
    assert (view["reference_price"], view["static_reference_price"], view["base_price"]) == ("500", "500", "1000")
    assert [view["parameters"][key] for key in ("tick_size", "dynamic_corridor_pct")] == ["1", "2.5"]


@pytest.mark.parametrize(
    ("path", "body", "expected"),
    [
        ("instruments/DUNA/adjust", {}, (409, "parameter: there is nothing to change")),
        (
            "instruments/DUNA/adjust",
            {"liquidity_band": 7},
            (409, "parameter: liquidity_band is 7, but the rulebook has 6 bands"),
        ),
        (
            "instruments/DUNA/adjust",
            {"collar_pct": 0},
            (422, "invalid_request: body.collar_pct: Input should be greater than 0"),
        ),
        (
            "instruments/DUNA/lift",
            {"limit": "collar_pct", "value": 40, "seconds": 1},
            (409, "limit: 40 is not a number from 50 up, the usual collar_pct"),
        ),
        (
            "markets/DAY/lift",
            {"limit": "collar_pct", "value": 60, "seconds": 1, "member": "X"},
            (404, "unknown_member: X is not a member"),
        ),
        ("instruments/TISZA/shorten", {"seconds": 60}, (409, "schedule: TISZA has no close on 2026-03-04")),
        (
            "markets/DAY/extend",
            {"seconds": 60},
            (409, "schedule: the day would be 60 s longer, but trading was halted for 0 s"),
        ),
        ("markets/DAY/auction", {}, (409, "phase: cannot auction DUNA while pre_trading")),
        ("markets/DAY/resume", {}, (409, "phase: cannot resume DAY while it is not stopped")),
        ("markets/NOPE/halt", {}, (404, "unknown_market: NOPE is not a market")),
        ("orders/7/cancel", {}, (404, "unknown_order: order 7 is not open")),
        ("fx/HUF", {"rate": 2}, (409, "parameter: the rates are in HUF, so HUF has none")),
    ],
)
def test_a_refused_action_changes_nothing(venue, path, body, expected):
    before = venue.instrument("DUNA"), venue.get("markets"), venue.get("fx")
    assert error(venue, path, body) == expected
    assert (venue.instrument("DUNA"), venue.get("markets"), venue.get("fx")) == before


def test_a_market_halt_covers_new_listings_and_its_end_spares_a_suspension(start):
    venue = start()
    venue.post("instruments/RABA/suspend")
    assert venue.post("markets/OPEN/halt")["phases"] == {"TISZA": "halted", "RABA": "suspended"}
    assert venue.post("instruments", NEW)["phase"] == "halted"
    venue.post("instruments/BODROG/suspend")
    added = '[[instruments]]\nsymbol = "ZALA"\nmarket = "OPEN"\nreference_price = 1\ntick_size = 1\n\n[[members]]'
    venue = start(("[[members]]", added))
    assert (venue.get("markets/OPEN")["stopped"], venue.instrument("ZALA")["phase"]) == ("halted", "halted")
    assert venue.instrument("DUNA")["phase"] == "pre_trading"
    phases = {"TISZA": "intraday_auction", "RABA": "suspended", "ZALA": "intraday_auction", "BODROG": "suspended"}
    assert venue.post("markets/OPEN/resume") == {
        "market": "OPEN", "rulebook": "xtend", "stopped": None, "phases": phases, "refused": {}, "other_partitions": [],
    }  # fmt: skip


def test_a_market_action_names_the_instruments_that_refused_it(venue):
    venue.post("instruments/RABA/halt")
    answer = venue.post("markets/OPEN/auction")
    assert answer["phases"] == {"TISZA": "intraday_auction", "RABA": "halted"}
    assert answer["refused"] == {"RABA": "phase: cannot auction RABA while halted"}


def test_the_day_is_extended_by_a_halt_and_a_restart_remembers_it(start):
    venue = start()
    venue.advance_to("10:00"), venue.post("markets/DAY/halt"), venue.advance(600), venue.post("markets/DAY/resume")
    venue = start()
    venue.post("markets/DAY/extend", {"seconds": 600}), venue.post("instruments/DUNA/skip", {"phase": "post_trading"})
    venue = start()
    assert venue.instrument("DUNA")["schedule"][3:6] == [
        ["17:10:00", "closing_auction"], ["17:15:00", "trade_at_close"], ["17:25:00", "closed"],
    ]  # fmt: skip
    venue.advance_to("17:09:59")
    assert venue.instrument("DUNA")["phase"] == "continuous"


def test_a_shortened_day_closes_on_its_new_timers(venue, red):
    red.order("a", BUY, 1, 995, "DUNA"), red.replies(), venue.advance_to("10:00")
    venue.post("instruments/DUNA/shorten", {"seconds": 5 * 3600})
    venue.advance_to("12:20")
    assert table(red.replies(), 150, 60) == [("C", "20260304-11:20:00.000")]


def test_a_lift_is_for_its_member_and_its_time(venue, red, blue):
    lifts = venue.post("instruments/TISZA/lift", {"limit": "collar_pct", "value": 60, "seconds": 30, "member": "RED"})
    assert lifts["lifts"] == [
        {"limit": "collar_pct", "value": "60", "until": "2026-03-04T07:20:30+00:00", "member": "RED"}
    ]
    red.order("a", BUY, 1, 160), red.order("b", BUY, 1, 161), blue.order("c", BUY, 1, 160)
    answers = red.replies() + blue.replies()
    venue.advance(30), red.order("d", BUY, 1, 160)
    assert [each[150] for each in answers + red.replies()] == ["0", "8", "8", "8"]
    assert venue.instrument()["lifts"] == []


def test_a_new_rate_moves_the_value_limit_of_old_and_new_instruments(start):
    assert start().post("fx/EUR", {"rate": "330"}) == {"EUR": "330"}
    added = '[[instruments]]\nsymbol = "NAP"\nmarket = "CLASSIC"\nreference_price = 1000\n\n[[members]]'
    red = start(("[[members]]", added)).logon("RED1")
    for symbol in ("DRAVA", "NAP"):
        red.order(symbol, BUY, 9_900_001, 1000, symbol)
    assert table(red.replies(), 58) == [("max_value: HUF 9900001000 is above 9900000000",)] * 2  # EUR 30m at 330


def test_the_operator_cancels_one_order_in_a_halt(venue, red):
    red.order("a", BUY, 3, 99), red.replies(), venue.post("instruments/TISZA/halt")
    assert venue.post("orders/1/cancel") == {"order_id": 1, "symbol": "TISZA", "member": "RED", "cancelled_quantity": 3}
    assert table(red.replies(), 11, 150, 58) == [("a", "4", "operator: the operator cancelled the order")]


def test_an_order_type_that_the_configuration_withdraws_is_deleted_at_the_restart(start):  # TR 12g
    red = start().logon("RED1")
    red.order("a", BUY, 1, None, fields={40: 3, 99: 105}), red.order("b", BUY, 1, 99), red.replies()
    venue = start(('schedule = "always-open"', 'schedule = "always-open"\norder_types = ["limit"]'))
    reports = venue.logon("RED1", fields={141: "Y"}).replies()
    assert table(reports, 11, 150, 58) == [("a", "4", "order_type: the instrument no longer takes its type")]


def test_no_instrument_trades_before_its_market_resumes(venue):
    venue.post("instruments/RABA/suspend"), venue.post("markets/OPEN/halt")
    assert venue.post("instruments/RABA/resume")["phase"] == "suspended"
    assert error(venue, "instruments/TISZA/resume") == (409, "phase: cannot resume TISZA while its market is halted")
    assert set(venue.post("markets/OPEN/resume")["phases"].values()) == {"intraday_auction"}


def test_a_market_that_becomes_always_open_forgets_that_its_day_was_shortened(start):
    start().post("instruments/DUNA/shorten", {"seconds": 18_000})
    venue = start(('rulebook = "xtend"', 'rulebook = "xtend"\nschedule = "always-open"'))
    venue.advance_to("13:00")
    assert (venue.instrument("DUNA")["phase"], venue.instrument("DUNA")["schedule"]) == ("continuous", [])
