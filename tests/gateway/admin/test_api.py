import pytest

from tests.support.venues import ThreadVenue, write_config
from tests.support.wire import BUY, SELL


def test_an_instrument_in_a_call(venue, red):
    red.order("a", BUY, 3, None, "DUNA"), red.order("b", BUY, 4, 995, "DUNA"), red.order("c", BUY, 5, 1005, "DUNA")
    red.order("d", SELL, 6, 1000, "DUNA"), red.replies()
    venue.advance(600)
    assert venue.instrument("DUNA") == {
        "symbol": "DUNA",
        "market": "DAY",
        "currency": "HUF",
        "phase": "opening_auction",
        "reference_price": "1000",
        "static_reference_price": "1000",
        "base_price": "1000",
        "settlement_price": None,
        "indicative_price": "1005",
        "indicative_volume": 6,
        "bids": [[None, 3], ["1005", 5], ["995", 4]],
        "asks": [["1000", 6]],
        "indicative_surplus": 2,
        "book_is_public": True,
        "waiting_orders": 0,
        "lifts": [],
        "parameters": {
            "isin": None,
            "tick_size": "5",
            "lot_size": 1,
            "nominal": None,
            "contract_size": 1,
            "delivery_start": None,
            "delivery_end": None,
            "large_in_scale": None,
            "dynamic_corridor_pct": "10",
            "static_corridor_pct": "10",
            "collar_pct": "50",
            "max_order_quantity": 999_999_999,
            "max_order_value": "9900000000",
            "limit_currency": "HUF",
            "order_types": ["limit", "market", "stop", "stop_limit", "trailing_stop", "oco", "iceberg"],
        },
        "schedule": [
            ["08:15:00", "pre_trading"],
            ["08:30:00", "opening_auction"],
            ["09:00:00", "continuous"],
            ["17:00:00", "closing_auction"],
            ["17:05:00", "trade_at_close"],
            ["17:15:00", "post_trading"],
            ["17:20:00", "closed"],
        ],
    }


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer wrong"}, {"Authorization": "Basic test-token"}])
def test_every_api_route_needs_the_token(venue, headers):
    paths = venue.http("GET", "/openapi.json", headers={})[1]["paths"]
    routes = [(method.upper(), path) for path in paths if path.startswith("/api") for method in paths[path]]
    assert len(routes) == 76
    for method, path in routes:
        path = path.replace("{", "").replace("}", "")
        assert venue.http(method, path, b"{", headers)[0] == 401
    assert [venue.http("GET", path, headers=headers)[0] for path in ("/healthz", "/readyz")] == [200, 200]


@pytest.mark.parametrize(
    ("path", "body", "status", "code"),
    [
        ("instruments/NOPE/halt", {}, 404, "unknown_instrument"),
        ("members/NOPE/kill", {}, 404, "unknown_member"),
        ("nowhere", {}, 404, "not_found"),
        ("instruments/TISZA/uncross", {}, 409, "phase"),
        ("instruments/TISZA/explode", {}, 422, "invalid_request"),
        ("clock", {}, 422, "invalid_request"),
        ("clock", {"advance_seconds": -1}, 422, "invalid_request"),
        ("clock", b'{"advance_seconds": NaN}', 422, "invalid_request"),
        ("members/RED/kill", b"{", 422, "invalid_request"),
        ("members/RED/kill", {"reason": "\ud800"}, 422, "invalid_request"),
    ],
)
def test_a_bad_request_is_explained_and_changes_nothing(venue, path, body, status, code):
    before = venue.get("instruments"), venue.get("clock"), venue.get("members/RED")
    answer = venue.http("POST", f"/api/{path}", body)
    assert (answer[0], answer[1]["code"]) == (status, code)
    assert (venue.get("instruments"), venue.get("clock"), venue.get("members/RED")) == before


def test_a_body_may_be_missing_or_sent_as_curl_sends_it(venue):
    assert venue.http("POST", "/api/instruments/TISZA/halt")[1]["phase"] == "halted"
    headers = {"Authorization": "Bearer test-token", "Content-Type": "application/x-www-form-urlencoded"}
    assert venue.http("POST", "/api/clock", {"advance_seconds": 0.25}, headers)[1]["now"].endswith(":00.250000+00:00")


def test_two_venues_in_one_process_each_answer_for_themselves(venue, tmp_path):
    (tmp_path / "other").mkdir()
    other = ThreadVenue(write_config(tmp_path / "other"), venue.real_time_us)
    try:
        venue.post("instruments/TISZA/halt")
        assert [each.instrument()["phase"] for each in (venue, other)] == ["halted", "continuous"]
    finally:
        other.stop()
