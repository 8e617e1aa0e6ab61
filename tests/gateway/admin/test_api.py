import pytest

from tests.support.wire import BUY, SELL


def test_an_instrument_in_a_call(venue, red):
    red.order("a", BUY, 3, None, "DUNA"), red.order("b", BUY, 4, 995, "DUNA"), red.order("c", BUY, 5, 1005, "DUNA")
    red.order("d", SELL, 6, 1000, "DUNA"), red.replies()
    venue.advance(600)
    assert venue.instrument("DUNA") == {
        "symbol": "DUNA",
        "currency": "HUF",
        "phase": "opening_auction",
        "reference_price": "1000",
        "static_reference_price": "1000",
        "base_price": "1000",
        "indicative_price": "1005",
        "indicative_volume": 6,
        "bids": [[None, 3], ["1005", 5], ["995", 4]],
        "asks": [["1000", 6]],
    }


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer wrong"}, {"Authorization": "Basic test-token"}])
def test_every_api_route_needs_the_token(venue, headers):
    paths = venue.http("GET", "/openapi.json", headers={})[1]["paths"]
    routes = [(method.upper(), path) for path in paths if path.startswith("/api") for method in paths[path]]
    assert len(routes) == 8
    for method, path in routes:
        path = path.format(symbol="TISZA", action="halt", member="RED")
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
