"""The description is complete, and the venue's real answers fit it."""

import json
import re
from http.client import HTTPConnection

import pytest
from jsonschema import Draft202012Validator

from tests.support.wire import BUY, SELL

REASON = {"reason": "a drill"}
ACTIONS = [
    ("adjust", {"max_order_quantity": 10**6}),
    ("lift", {"limit": "collar_pct", "value": "60", "seconds": 60}),
    ("shorten", {"seconds": 60}),
    ("extend", {"seconds": 60}),
    ("halt", REASON),
    ("resume", None),
]
# Every POST, in an order in which each succeeds.
TOUR = [
    ("instruments", {"symbol": "NAP", "market": "OPEN", "reference_price": "10.5", "tick_size": 0.5}),
    ("instruments/NAP/negotiated-trades", {"allowed": False}),
    ("instruments/NAP/delist", None),
    *[(f"{target}/{action}", body) for target in ("instruments/DUNA", "markets/DAY") for action, body in ACTIONS],
    ("instruments/DUNA/skip", {"phase": "trade_at_close"}),
    ("markets/DAY/skip", {"phase": "opening_auction"}),
    ("markets/OPEN/throttle", {"orders_per_second": 1000}),
    ("fx/USD", {"rate": "350"}),
    ("sessions/RED1/orders", {"symbol": "TISZA", "side": "buy", "quantity": 1, "price": "99.5"}),
    ("clock", {"advance_seconds": 1}),
    ("news", {"headline": "Hello"}),
    ("orders/1/cancel", REASON),
    ("trades/TISZA-1/request-bust", {"member": "RED"}),
    ("trades/TISZA-2/request-bust", {"member": "RED"}),
    ("trades/TISZA-1/bust", {"ground": "malfunction"}),
    ("trades/TISZA-2/decline-bust", None),
    ("members", {"id": "GREEN"}),
    ("traders", {"id": "7", "member": "GREEN"}),
    ("sessions", {"comp_id": "GREEN1", "member": "GREEN"}),
    ("sessions/GREEN1/sequence", {"next_in": 5}),
    *[(f"sessions/GREEN1/{action}", None) for action in ("reset", "logout", "kill")],
    *[(f"{whose}/throttle", {"orders_per_second": 9}) for whose in ("sessions/GREEN1", "members/GREEN")],
    *[
        (f"members/GREEN{whose}/{action}", REASON)
        for whose in ("", "/traders/7")
        for action in ("suspend", "reinstate", "kill")
    ],
    ("members/GREEN/clients/8/kill", None),
    *[(f"{whose}/remove", None) for whose in ("sessions/GREEN1", "members/GREEN/traders/7", "members/GREEN")],
    ("members/BANK/suspend", REASON | {"last_day": "2026-03-05"}),
    ("clock", {"advance_seconds": 900}),  # for the delayed data
    ("members/BANK/kill", None),
    ("uploads/members", b"id\nGOLD\n"),
    ("sessions/RED1/faults/delay", {"seconds": "0.5"}),
    *[
        (f"sessions/RED1/faults/{fault}", None)
        for fault in ("skip", "resend", "withhold-heartbeats", "reject", "cancel", "drop")
    ],
    ("sessions/BLUE1/faults/clear", None),
]
NAMES = {"instruments": "DUNA", "markets": "DAY", "sessions": "RED1", "members": "BANK", "orders": "1"}


class Checked:
    """Calls a venue, and holds each request and answer against the venue's own description."""

    def __init__(self, venue):
        self._venue = venue
        self.document = venue.http("GET", "/openapi.json", headers={})[1]
        paths = self.document["paths"]
        self.operations = {(method, path): each for path in paths for method, each in paths[path].items()}
        self.served = set()

    def fits(self, value, schema):
        Draft202012Validator(schema | {"components": self.document["components"]}).validate(value)

    def call(self, method, path, body=None, token="test-token"):
        key = next(key for key in self.operations if key[0] == method and re.fullmatch(_pattern(key[1]), path))
        connection = HTTPConnection("127.0.0.1", self._venue.http_port, timeout=20)
        data = json.dumps(body) if isinstance(body, dict) else body
        connection.request(method.upper(), path, data, {"Authorization": f"Bearer {token}"})
        with connection.getresponse() as response:
            status, kind, content = response.status, response.headers.get_content_type(), response.read()
        connection.close()
        described = self.operations[key]["responses"][str(status)]
        answer = json.loads(content) if kind == "application/json" else content.decode()
        self.fits(answer, described["content"][kind]["schema"])
        if status == 200:
            self.served.add(key)
            if isinstance(body, dict):
                self.fits(body, self.operations[key]["requestBody"]["content"]["application/json"]["schema"])
        else:
            assert f"`{answer['code']}`" in described["description"], key
        return status, answer


def _pattern(template):
    return re.sub(r"{\w+}", "[^/]+", template)


def _example(template, names):
    return re.sub(r"([\w-]+)/{\w+}", lambda found: f"{found[1]}/{names.get(found[1], 'NOPE')}", template)


def _is_typed(schema):
    inner = schema.get("items") or schema.get("additionalProperties")
    return _is_typed(inner) if isinstance(inner, dict) else "$ref" in schema or schema.get("type") == "string"


@pytest.fixture
def venue(start):
    return start(("[fix]", "faults = true\n[fix]"))


@pytest.fixture
def api(venue):
    return Checked(venue)


def test_every_route_is_described(api):
    for (method, path), each in api.operations.items():
        # FastAPI makes a summary of the function's name, In Title Case.
        assert each["summary"] != each["summary"].title(), f"{path} needs about(...) in its decorator"
        is_guarded = path.startswith("/api/")
        assert (each["security"], "401" in each["responses"]) == ([{"operatorToken": []}] * is_guarded, is_guarded)
        assert method == "get" or "requestBody" in each, path
        for content in each["responses"]["200"]["content"].values():
            assert _is_typed(content["schema"]) or path == "/openapi.json", path
    assert len({each["operationId"] for each in api.operations.values()}) == len(api.operations)
    schemas = api.document["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/([\w-]+)"', json.dumps(api.document))) == set(schemas)
    for schema in schemas.values():
        Draft202012Validator.check_schema(schema)


def test_every_route_answers_as_described(api, red, blue):
    red.order("a", BUY, 5, 100), red.replies()
    blue.order("b", SELL, 1, 100), blue.order("c", SELL, 1, 100), blue.replies()
    red.order("d", BUY, 5, None, "DUNA"), red.replies()
    for path, body in TOUR:
        status, answer = api.call("post", f"/api/{path}", body)
        assert status == 200, (path, answer)
    for method, path in api.operations:
        if method == "get":
            api.call(method, _example(path, NAMES))
    assert set(api.operations) - api.served == set(), "add it to the tour"


def test_every_route_refuses_as_described(api):
    for (method, path), each in api.operations.items():
        if path.startswith("/api/"):
            assert api.call(method, _example(path, NAMES), token="wrong")[0] == 401
            if "{" in path:
                assert api.call(method, _example(path, {}))[0] in (404, 422), path
            if "requestBody" in each:
                assert api.call(method, _example(path, NAMES), b"{")[0] in (404, 422), path
    for path, body in TOUR:  # with no orders or trades, and each thing twice
        api.call("post", f"/api/{path}", body), api.call("post", f"/api/{path}", body)


@pytest.mark.parametrize(
    ("path", "bodies"),
    [
        ("clock", [{"advance_seconds": ""}, {"advance_seconds": "soon"}]),
        ("members", [{"id": ""}, {"id": "A/B"}, {"id": "A", "limit_currency": "eur"}]),
        ("sessions/{name}/sequence", [{}, {"next_in": None}]),
    ],
)
def test_the_schemas_refuse_what_the_venue_does(api, path, bodies):
    schema = api.operations["post", f"/api/{path}"]["requestBody"]["content"]["application/json"]["schema"]
    validator = Draft202012Validator(schema | {"components": api.document["components"]})
    for body in bodies:
        assert (api.call("post", _example(f"/api/{path}", NAMES), body)[0], validator.is_valid(body)) == (422, False)


def test_a_wrong_method_is_told_the_right_ones_and_a_number_is_no_time(venue):
    connection = HTTPConnection("127.0.0.1", venue.http_port, timeout=20)
    connection.request("PUT", "/api/clock", headers={"Authorization": "Bearer test-token"})
    with connection.getresponse() as response:
        assert (response.status, response.headers["Allow"]) == (405, "GET, POST")
    connection.close()
    assert venue.http("GET", "/api/sessions/RED1/log?since=20260304")[0] == 422
