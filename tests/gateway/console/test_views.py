"""The console's routes for the market, an instrument and the sessions, and its files."""

import re
from datetime import datetime
from http.client import HTTPConnection

from engine import Side, Traded
from gateway.admin.console.chart import Chart
from gateway.journal.images import CountedTrade
from tests.support.wire import BUY, SELL


def fetch(venue, path, **headers):
    connection = HTTPConnection("127.0.0.1", venue.http_port, timeout=20)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as response:
        answer = response.status, response.headers, response.read().decode()
    connection.close()
    return answer


def by(key, rows):
    return {row[key]: row for row in rows}


def test_the_pages_need_no_token_and_nothing_from_elsewhere(venue):
    for page in ("/", "/public"):
        status, headers, text = fetch(venue, page)
        assert (status, headers.get_content_type()) == (200, "text/html")
        assert "default-src 'none'" in headers["content-security-policy"]
        assert "unsafe" not in headers["content-security-policy"]
        files = re.findall(r'(?:src|href)="([^#"]+)"', text)
        assert {fetch(venue, f"/{name}")[0] for name in files} == {200}
        assert fetch(venue, page, **{"If-None-Match": headers["etag"]})[::2] == (304, "")
    assert "MIT" in fetch(venue, "/console/vendor/uPlot.LICENSE.txt")[2]
    assert [fetch(venue, f"/console/{name}")[0] for name in ("../pages.py", "%2e%2e/pages.py", "", "views")] == [
        404
    ] * 4


def test_the_market_at_a_glance(venue, red, blue):
    red.order("a", BUY, 10, 101), red.replies(), blue.order("b", SELL, 4, 101), blue.replies()
    venue.post("markets/BONDS/halt")
    view = venue.get("console/market")
    assert view["clock"] == {"now": "2026-03-04T07:20:00Z", "mode": "manual", "speed": 0, "timezone": "Europe/Budapest"}
    assert view["phases"] == {"pre_trading": 2, "continuous": 2, "halted": 1}
    assert (view["markets"]["BONDS"], view["markets"]["DAY"], view["logged_on"]) == ("halted", None, 2)
    rows = by("symbol", view["instruments"])
    assert [rows["TISZA"][key] for key in ("last", "base_price", "volume", "bids")] == ["101", "100", 4, [["101", 6]]]
    assert [rows[each]["phase_ends_at"] for each in ("DUNA", "TISZA", "SAJO30")] == ["2026-03-04T07:30:00Z", None, None]
    found = venue.get("console/market?search=open&offset=1")
    assert (found["matches"], [row["symbol"] for row in found["instruments"]]) == (2, ["RABA"])

    venue.advance_to("20:00", "2026-03-06")  # a Friday
    assert venue.get("console/instruments/DUNA")["phase_ends_at"] == "2026-03-09T07:15:00Z"


def test_a_call_its_countdown_and_the_corridors_that_it_moves(venue, red, blue):
    red.order("a", BUY, 30, 1050, "DUNA"), red.replies(), blue.order("b", SELL, 20, 1020, "DUNA"), blue.replies()
    assert venue.get("console/instruments/DUNA")["call"] is None
    venue.advance_to("08:40")
    view = venue.get("console/instruments/DUNA")
    assert view["call"] == {
        "curves": [["1020", 30, 20], ["1050", 30, 20]],
        "rule": "buy_surplus",
        "explanation": "Prices from 1020 to 1050 trade the most, 20, and leave the least surplus, 10. "
        "At each of them buyers are left over, so the highest is taken: 1050.",
        "is_inside_corridors": True,
    }
    left = datetime.fromisoformat(view["phase_ends_at"]) - datetime.fromisoformat(view["clock"]["now"])
    venue.advance(left.total_seconds() - 0.001)
    assert venue.instrument("DUNA")["phase"] == "opening_auction"
    venue.advance(0.001)
    blue.order("c", SELL, 10, 1050, "DUNA"), blue.order("d", SELL, 1, 1100, "DUNA"), blue.replies()
    red.order("e", BUY, 1, 1100, "DUNA"), red.replies()
    view = venue.get("console/instruments/DUNA")
    assert (view["phase"], view["call"], view["actions"]) == ("continuous", None, ["halt", "suspend", "auction"])
    assert [(row["quantity"], row["aggressor"], row["buyer"], row["seller"]) for row in view["trades"]] == [
        (1, "buy", "RED", "BLUE"),
        (10, "sell", "RED", "BLUE"),
        (20, None, "RED", "BLUE"),
    ]
    # Both corridors are 10%: the dynamic one around the last trade, and the static one around the auction.
    assert [point[1:] for point in view["chart"][1:3]] == [
        ["1050", ["945", "1155"], ["945", "1155"]],
        ["1100", ["990", "1210"], ["945", "1155"]],
    ]
    venue.post("trades/DUNA-3/request-bust", {"member": "RED"})
    venue.post("trades/DUNA-3/bust", {"ground": "malfunction"})
    assert [point[1] for point in venue.get("console/instruments/DUNA")["chart"][:-1]] == ["1050", "1050"]


def test_a_chart_of_a_busy_day_stays_small_and_keeps_its_spikes():
    prices = [{3333: 900, 7777: 1}.get(number, 100 + number % 7) for number in range(12_000)]
    chart = Chart([CountedTrade(Traded(n, each, 1, 1, 2, Side.BUY), n * 1000, False) for n, each in enumerate(prices)])
    chart.read_on()
    assert not chart.is_up_to_date
    while not chart.is_up_to_date:
        chart.read_on()
    times = [point.time_us for point in chart.points]
    assert len(times) <= 400 and times == sorted(times) and {0, 3_333_000, 7_777_000, 11_999_000} <= set(times)


def test_sessions_show_their_throttle_and_why_a_logon_failed(venue):
    red = venue.logon("RED2")
    for number in range(3):
        red.order(f"o{number}", BUY, 1, 99)
    red.replies(), venue.connect("BLUE1").logon({554: "wrong-secret"}), venue.post("members/BANK/kill")
    view = venue.get("console/sessions")
    rows = by("comp_id", view["sessions"])
    assert [rows["RED2"][key] for key in ("throttle_used", "orders_per_second", "open_orders")] == [3, 5, 3]
    assert (rows["BLUE1"]["throttle_used"], rows["BLUE1"]["logon_failure"]["code"]) == (None, "password")
    assert "wrong-secret" not in str(view)
    assert {row["id"]: row["killed"] for row in view["members"]} == {"RED": False, "BLUE": False, "BANK": True}
    assert [(row["member"], row["orders"]) for row in venue.get("console/ratios")["rows"]] == [("RED", 3)]
    venue.wait(1)
    assert by("comp_id", venue.get("console/sessions")["sessions"])["RED2"]["throttle_used"] == 0
