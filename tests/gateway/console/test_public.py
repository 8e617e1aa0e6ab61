"""The public sees market data only, and only once it is 15 minutes old."""

import json

from tests.support.wire import BUY, SELL


def public(venue, symbol="TISZA"):
    status, answer = venue.http("GET", f"/public/instruments/{symbol}", headers={})
    return answer if status == 200 else status


def listed(venue):
    return {row["symbol"]: row for row in venue.http("GET", "/public/market", headers={})[1]["instruments"]}


def trade(red, blue, name, price):
    red.order(name, BUY, 1, price), red.replies(), blue.order(name, SELL, 1, price), blue.replies()


def test_nothing_comes_a_moment_early(venue, red, blue):
    trade(red, blue, "a", 101), venue.advance(60), trade(red, blue, "b", 102)
    venue.advance(839.999)
    assert (listed(venue), public(venue), public(venue, "NOPE")) == ({}, 404, 404)
    venue.advance(0.001)
    assert (listed(venue)["TISZA"]["last"], public(venue)["as_of"]) == ("101", "2026-03-04T07:20:00Z")
    venue.post("trades/TISZA-1/request-bust", {"member": "RED"})
    venue.post("trades/TISZA-1/bust", {"ground": "malfunction"})
    venue.post("instruments/TISZA/halt"), venue.post("instruments/RABA/delist")
    venue.post("instruments", {"symbol": "NAP", "market": "OPEN", "reference_price": 10, "tick_size": 1})
    venue.advance(59.999)
    assert [price for _, price in public(venue)["chart"]] == ["101"]
    venue.advance(840)
    shown = public(venue)
    assert (shown["phase"], [each["trade_id"] for each in shown["trades"]]) == ("continuous", ["TISZA-2", "TISZA-1"])
    assert {"RABA", "NAP"} & set(listed(venue)) == {"RABA"}
    venue.advance(0.001)
    assert (public(venue)["phase"], public(venue)["volume"]) == ("halted", 1)
    assert {"RABA", "NAP"} & set(listed(venue)) == {"NAP"}


def test_it_is_what_a_subscriber_saw(venue, red, blue):
    red.order("iceberg", BUY, 10**6, 99, fields={111: 10**5}), red.order("stop", BUY, 7, None, fields={40: 3, 99: 105})
    red.order("early", BUY, 30, 1050, "DUNA"), red.replies(), blue.order("early", SELL, 20, 1020, "DUNA")
    trade(red, blue, "a", 101)
    venue.advance_to("08:44")
    assert (public(venue)["bids"], public(venue)["asks"]) == ([["99", 10**5]], [])
    assert [public(venue, "DUNA")[key] for key in ("phase", "bids", "asks")] == ["pre_trading", [], []]
    venue.advance_to("09:14")  # one jump, past the whole call
    call = public(venue, "DUNA")
    assert [call[key] for key in ("phase", "indicative_price", "trades")] == ["opening_auction", "1050", []]
    text = json.dumps([call, public(venue), listed(venue)])
    assert [word for word in ("RED", "BLUE", "ends", "order_id", "aggressor") if word in text] == []


def test_a_restart_lets_nothing_out_early(start):
    venue = start()
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    trade(red, blue, "a", 101), venue.advance(1200), trade(red, blue, "b", 102), venue.advance(300)
    venue = start()
    assert (public(venue), public(venue, "RABA")["phase"]) == (404, "continuous")
    venue.advance(599.999)
    assert public(venue) == 404
    venue.advance(0.001)
    assert public(venue)["last"] == "102"


def test_on_a_running_clock_and_without_a_turn_of_the_venue(start):
    venue = start(('mode = "manual"', 'mode = "scaled"\nspeed = 1'))
    trade(venue.logon("RED1"), venue.logon("BLUE1"), "a", 101)
    for seconds in (3, 3, 893):
        venue.wait(seconds)
        assert public(venue) == 404
    venue.wait(5)
    venue.core.pipeline, pipeline = None, venue.core.pipeline
    try:
        assert (public(venue)["last"], listed(venue)["TISZA"]["last"]) == ("101", "101")
    finally:
        venue.core.pipeline = pipeline
