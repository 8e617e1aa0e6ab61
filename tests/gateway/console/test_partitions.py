"""The console's routes on a venue with partitions. Partition 2 has RABA and SAJO30."""

import json
import socket
import time

import pytest

from gateway.admin.console import floor, whole
from tests.support.partitions import Partitions
from tests.support.wire import BUY, SELL

ORDER = {"symbol": "RABA", "side": "buy", "quantity": 10, "price": "990"}


def eventually(look, expected):
    """A partition that was slow to answer counts as down for a moment, and the public's answers last a second."""
    deadline = time.monotonic() + 30
    while (found := look()) != expected and time.monotonic() < deadline:
        time.sleep(0.05)
    assert found == expected


def down(server):
    return [each["id"] for each in server.get("console/partitions") if each["problem"]]


def public(server, path):
    """A trade's id, which market data shows too, is from its partition's range."""
    status, answer = server.http("GET", f"/public/{path}", headers={})
    return status, json.loads(json.dumps(answer).replace("RABA-2000000000001", "RABA-1"))


def homes(view):
    return [(row["symbol"], row["partition"]) for row in view["instruments"]]


def refusal(server, method, path, body=None):
    status, answer = server.http(method, f"/api/{path}", body)
    return status, answer["code"]


@pytest.fixture
def venue(tmp_path):
    with Partitions(tmp_path) as venue:
        for number in (1, 2):
            eventually(lambda: down(venue[number]), [])  # noqa: B023
        yield venue


def test_either_partition_shows_them_all(venue, monkeypatch):
    everything = [("DUNA", 1), ("TISZA", 1), ("DRAVA", 1), ("RABA", 2), ("SAJO30", 2)]
    red, red_too = venue[1].logon("RED1"), venue[2].logon("RED1")
    red.order("a", BUY, 1, 99), red.replies(), red_too.order("a", BUY, 10, 990, "RABA"), red_too.replies()
    for server in (venue[1], venue[2]):
        view, people = server.get("console/market"), server.get("console/sessions")
        assert (homes(view), view["matches"], view["logged_on"], sum(view["phases"].values())) == (everything, 5, 2, 5)
        assert homes(server.get("console/market?search=open")) == [("TISZA", 1), ("RABA", 2)]
        assert server.get("console/instruments/RABA")["bids"] == [["990", 10]]
        assert [row["partition"] for row in people["sessions"] if row["logged_on"]] == [1, 2]
        assert [(row["id"], row["open_orders"]) for row in people["members"]] == [("RED", 2), ("BLUE", 0), ("BANK", 0)]
        assert sorted(row["symbol"] for row in server.get("console/ratios")["rows"]) == ["RABA", "TISZA"]
        for order_id, symbol in ((10**12 + 1, "TISZA"), (2 * 10**12 + 1, "RABA")):
            life = server.get(f"orders/{order_id}/life")
            assert (life["symbol"], life["partition"]) == (symbol, order_id // 10**12)
        for order_id in (1, 0, -1, 10**12, 2 * 10**12 + 9, 3 * 10**12 + 1):
            assert refusal(server, "GET", f"orders/{order_id}/life") == (404, "unknown_order")

    for module in (floor, whole):
        monkeypatch.setattr(module, "PAGE", 2)
    for offset in range(7):
        assert homes(venue[2].get(f"console/market?offset={offset}")) == everything[offset : offset + 2]

    venue[2].post("instruments", {"symbol": "NAP", "market": "OPEN", "reference_price": 10, "tick_size": 1})
    eventually(lambda: venue[1].http("GET", "/api/console/instruments/NAP")[1].get("partition"), 2)
    assert refusal(venue[1], "GET", "console/instruments/NOPE") == (404, "unknown_instrument")


def test_the_relay_reaches_one_partition_and_only_the_consoles_routes(venue):
    one = venue[1]
    (reply,) = one.post("console/partitions/2/sessions/RED1/orders", ORDER)["replies"]
    assert reply["order_id"] == 2 * 10**12 + 1
    found = one.get("console/partitions/2/sessions/RED1/messages?search=Symbol%3DRABA+ExecutionReport")["messages"]
    assert [each["order_id"] for each in found] == [reply["order_id"]]
    assert one.get("console/partitions/1/sessions/RED1/messages")["messages"] == []
    assert homes(one.get("console/partitions/1/console/market?search=open")) == [("TISZA", 1)]
    one.post("console/partitions/1/markets/OPEN/halt")
    assert [each["markets"]["OPEN"] for each in one.get("console/partitions")] == ["halted", None]

    assert refusal(one, "POST", "console/partitions/2/instruments/RABA/resume") == (409, "phase")
    assert refusal(one, "POST", "console/partitions/2/clock", b"{") == (422, "invalid_request")
    assert refusal(one, "GET", "console/partitions/3/clock") == (404, "unknown_partition")
    for route in ("members", "sessions/RED1/log", "console/partitions/1/clock", "orders/../members"):
        assert refusal(one, "GET", f"console/partitions/2/{route}") == (404, "not_found")
    assert one.http("GET", "/api/console/partitions/2/public/market", headers={})[0] == 401
    assert "/api/console/partitions/{partition}/{route}" in one.http("GET", "/openapi.json")[1]["paths"]


def test_a_partition_that_is_stopped_or_hangs_is_named_and_comes_back(venue):
    one = venue[1]
    venue.stop(2)
    view = one.get("console/market")
    assert (view["down"], len(view["instruments"])) == ([2], 3)
    assert [row["symbol"] for row in view["unavailable"]] == ["RABA", "SAJO30"]
    assert {row["partition"] for row in one.get("console/sessions")["sessions"]} == {1}
    for path in ("console/instruments/RABA", f"orders/{2 * 10**12 + 1}/life", "console/partitions/2/sessions"):
        assert refusal(one, "GET", path) == (409, "partition_down")

    with socket.create_server(("127.0.0.1", venue.ports(2)[1])) as silent:  # it takes requests, and answers none
        for _ in range(10):
            assert one.get("console/market")["down"] == [2]
        assert refusal(one, "POST", "console/partitions/2/instruments/RABA/halt") == (409, "partition_down")
        silent.settimeout(0.2)
        heard = []
        while True:
            try:
                with silent.accept()[0] as connection:
                    heard.append(connection.recv(1000))
            except TimeoutError:
                break
    heard = [each for each in heard if b"/api/console/" in each]
    assert 1 <= len(heard) < 5 and all(each.startswith(b"GET") for each in heard)
    venue.start(2)
    eventually(lambda: down(one), [])
    assert one.get("console/instruments/RABA")["phase"] == "continuous"


def test_an_order_from_before_the_partitions_is_found_where_its_journal_went(tmp_path, start):
    plain = start()
    plain.post("sessions/RED1/orders", ORDER), plain.stop()
    (tmp_path / "data").rename(tmp_path / "old"), (tmp_path / "data").mkdir()
    (tmp_path / "old").rename(tmp_path / "data" / "partition-2")
    with Partitions(tmp_path) as venue:
        venue[1].post("sessions/RED1/orders", ORDER | {"symbol": "TISZA", "price": "99"})
        eventually(lambda: down(venue[1]), [])
        life = venue[1].get("orders/1/life")
        assert (life["partition"], life["symbol"], life["is_open"]) == (2, "RABA", True)


def test_a_peer_with_another_token_does_not_log_the_operator_out(venue):
    venue.configure(('"test-token"', '"another-token"'))
    venue.start(2)
    status, answer = venue[1].http("GET", "/api/console/partitions/2/clock")
    assert (status, answer["detail"]) == (409, "partition 2 has another operator's token")


def test_the_public_sees_what_it_would_without_partitions(venue, start):
    plain = start()
    for server in (plain, venue[2]):
        red, blue = server.logon("RED1"), server.logon("BLUE1")
        red.order("a", BUY, 20, 1000, "RABA"), red.replies(), blue.order("b", SELL, 10, 1000, "RABA"), blue.replies()
    for server in (plain, venue[1], venue[2]):
        server.advance(899)
    assert public(venue[1], "market") == public(plain, "market")
    assert public(venue[1], "instruments/RABA") == public(plain, "instruments/NOPE")
    for server in (plain, venue[1], venue[2]):
        server.advance(1)
    assert public(plain, "instruments/RABA")[1]["last"] == "1000"
    for path in ("market", "instruments/RABA", "instruments/TISZA"):
        eventually(lambda: public(venue[1], path), public(plain, path))  # noqa: B023

    venue.stop(2)
    eventually(lambda: public(venue[1], "instruments/RABA"), public(plain, "instruments/NOPE"))
    expected = public(plain, "market")[1]
    expected["instruments"] = [row for row in expected["instruments"] if row["symbol"] not in ("RABA", "SAJO30")]
    eventually(lambda: public(venue[1], "market"), (200, expected))
