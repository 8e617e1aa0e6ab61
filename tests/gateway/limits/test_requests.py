"""Floods of requests that are small to send and large to answer. Allowances refill by the test's own clock."""

import re

import pytest

from gateway.journal.kinds import RequestKind
from gateway.orders.tickets import Blotter
from gateway.venue import enquiries, subscriptions
from tests.gateway.limits.helpers import has_input, is_served, raw_replies, read_until, rest, rest_orders, sized
from tests.gateway.venue.controls import EXECUTOR, FIRM, RESET, parties, session
from tests.support.wire import BUY, SELL, table


def flood(wire, number, msg_type, fields):
    wire.socket.sendall(b"".join(wire.build(msg_type, fields) for _ in range(number)))


def test_the_subscriptions_to_one_instrument(rogue):
    for number in range(5):
        rogue.subscribe(f"m{number}", ["RABA"])
    assert table(rogue.replies(), 35, 58) == [
        *[("W", None)] * 4,
        ("Y", "too_many_subscriptions: a session has 4 for RABA at most"),
    ]


def test_the_subscriptions_of_a_session(venue, blue, monkeypatch):
    monkeypatch.setattr(subscriptions, "MAX_SUBSCRIPTIONS", 3)  # 10,000 would need over a thousand instruments
    data = venue.logon("DATA")
    for symbol in ("TISZA", "RABA", "DUNA", "DRAVA"):
        data.subscribe(symbol, [symbol])
    data.subscribe("RABA", fields={263: 2}), data.subscribe("DRAVA", ["DRAVA"])
    refusal = ("Y", "too_many_subscriptions: a session has 3 at most")
    assert table(data.replies(), 35, 58) == [*[("W", None)] * 3, refusal, ("W", None)]
    assert is_served(blue)


def test_the_open_orders_of_a_member_over_all_its_sessions(start):
    venue = start(('id = "RED"', 'id = "RED"\nmax_open_orders = 3'))
    red, other, blue = map(venue.logon, ("RED1", "RED2", "BLUE1"))
    rest_orders(red, 2)
    other.order("a", BUY, 1, 99), other.order("b", BUY, 1, 99)
    assert table(other.replies(), 150, 58) == [("0", None), ("8", "too_many_orders: RED has 3 open, its limit")]
    assert is_served(blue)
    red.cancel("r0", "c", BUY), red.replies()
    assert is_served(other)


def test_mass_status_requests(venue, red, blue):
    def ask(wire, number):
        flood(wire, number, "AF", {584: "m", 585: 7, 54: SELL})  # it has no sells, but every order is searched
        return [each[58] for each in wire.replies() if each[35] == "j"]

    rest_orders(red, 1000)
    limit = "too_many_requests: a session has 100000 open orders searched at once and 10000 a second"
    assert ask(red, 100) == []
    assert ask(red, 2) == [f"{limit}; ask again in 1 ms"] * 2
    assert is_served(blue) and is_served(red) and ask(blue, 1) == []
    red.logout()
    red = venue.logon("RED1", fields=RESET)
    venue.wait(0.15)
    assert ask(red, 3) == [f"{limit}; ask again in 51 ms"]


def test_the_reports_for_one_mass_status_request(red, monkeypatch):
    monkeypatch.setattr(enquiries, "MAX_REPORTS", 3)  # entering 100,000 orders would take too long
    rest_orders(red, 3), red.send("AF", {584: "m", 585: 7})
    red.order("a", SELL, 1, 101), red.send("AF", {584: "n", 585: 7})
    assert table(red.replies(), 150, 58) == [
        *[("I", None)] * 3,
        ("0", None),
        (None, "too_many_reports: 4 orders match, above 3; ask by instrument or side"),
    ]


def test_a_mass_status_request_cannot_have_a_long_id_repeated_for_each_order(rogue):
    for size in (128, 129):
        rogue.send("AF", {584: "m" * size, 585: 7})
    assert table(rogue.replies(), 35, 58)[1:] == [("j", "too_long: tag 584 has 129 bytes, above 128")]


def test_snapshots_statuses_and_lists_share_an_allowance(venue, red, blue):
    rest_orders(red, 990, levels=990)  # with 10 for the instrument, a snapshot counts as 1,000
    data = venue.logon("DATA")
    data.subscribe("kept", types="0")
    for _ in range(499):
        data.subscribe("m", types="0", fields={263: 0})
    assert raw_replies(data).count(b"\x01268=990\x01") == 500

    data.subscribe("m"), data.send("x", {320: "l", 559: 4})
    data.send("e", {324: "s", 55: "TISZA", 263: 0}), data.send("g", {335: "t", 263: 0})
    data.subscribe("kept", fields={263: 2})  # an end to a subscription is never refused
    refusal = "too_many_requests: a session has 500000 entries at once and 50000 a second; ask again in 1 ms"
    assert table(data.replies(), 35, 58) == [(msg_type, refusal) for msg_type in "Yjfh"]
    assert is_served(blue)
    venue.wait(0.001), data.send("x", {320: "l", 559: 4})
    assert table(data.replies(), 35, 393) == [("y", "5")]


def test_kills_and_releases(start):
    venue = start(session("RED1", "risk_manager = true"))
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")

    def request(action, role, name):
        return [(2328, "k"), (2329, action), *parties((role, name))]

    flood(red, 1000, "DH", request(0, EXECUTOR, 7))
    assert raw_replies(red).count(b"\x012332=1\x01") == 1000
    for each in (request(0, EXECUTOR, 8), request(0, FIRM, "RED"), request(0, FIRM, "RED"), request(2, FIRM, "RED")):
        red.send("DH", each)
    refusal = "too_many_requests: a session has 1000 kills and releases at once and 10 a second; ask again in 100 ms"
    assert [each[58] for each in red.replies()] == [refusal, "killed: 0 orders cancelled", refusal, refusal]
    assert is_served(blue)
    venue.wait(0.1), red.send("DH", request(2, FIRM, "RED"))
    assert table(red.replies(), 2332) == [("1",)]


def test_traffic_beyond_its_allowance_waits_and_is_not_lost(venue, blue):
    red = venue.connect("RED1")
    red.socket.sendall(sized(red, 1000, "A", {98: 0, 108: 30, 554: "pw-RED1"}))
    red.socket.sendall(b"".join(sized(red, 50_000, "0", {}) for _ in range(319)) + sized(red, 48_999))
    red.socket.sendall(sized(red, 25_001))  # one byte of the 16 MB is left, and this overdraws it by 0.1 s
    assert [red.read()[35] for _ in range(3)] == ["A", "0", "0"]
    red.send("1", {112: "waits"}), venue.wait(0.09), venue.wait(0)
    assert is_served(blue) and not has_input(red.socket)
    venue.wait(0.06)
    assert red.read()[112] == "waits"


@pytest.mark.parametrize(("comp_id", "read"), [("RED1", 40), ("RED2", 30), ("DATA", 25)])
def test_orders_are_traffic_unless_the_throttle_lets_them_through(venue, comp_id, read):
    """RED1 has no throttle, RED2 takes 5 a second, and DATA cannot trade."""
    wire = venue.logon(comp_id)
    wire.socket.sendall(b"".join(sized(wire, 50_000, "0", {}) for _ in range(319)))  # under 50,000 bytes are left
    orders = [sized(wire, 2000, "D", wire.order_fields(f"o{number}", BUY, 1, 99)) for number in range(40)]
    wire.socket.sendall(b"".join(orders))
    for _ in range(read):
        wire.read()
    venue.wait(0), venue.wait(0)
    assert venue.get(f"sessions/{comp_id}")["next_in"] == 321 + read


def test_mass_cancels_cannot_fill_the_memory_with_their_ids():
    blotter = Blotter()
    blotter.used = dict.fromkeys(map(str, range(999_999)), 0)
    claims = [blotter.claim(name, 0, RequestKind.MASS_CANCEL) for name in ("kept", "kept", "not kept", "not kept")]
    assert (claims, len(blotter.used)) == ([True, False, True, True], 1_000_000)
    assert [blotter.claim("order", 7, RequestKind.NEW) for _ in range(2)] == [True, False]


def test_resends_that_wait_at_once(capped, rogue):
    rest_orders(rogue, 10)
    flood(rogue, 100, "2", {7: 2, 16: 11})
    assert raw_replies(rogue).count(b"\x0143=Y\x01") == 1000

    history = [rogue.build("1", {112: number}) for number in range(3000)]
    rogue.socket.sendall(b"".join(history)), raw_replies(rogue)
    flood(rogue, 2000, "2", {7: 1, 16: 0})
    assert is_served(capped.bystander)
    answers = rest(rogue.socket)
    assert b"\x0135=5\x01" in answers[-200:]
    assert b"\x0158=too_many_resends: 100 are still to be answered\x01" in answers[-200:]


def test_resends_beyond_their_allowance_are_slowed_and_still_whole(venue, red, blue):
    def is_slowed():
        return [link.paces_streams for link in venue.core.switchboard.links() if link.paces_streams] == [True]

    red.logout()
    venue.post("sessions/RED1/sequence", {"next_out": 100_000})  # a long history that is quick to resend
    red = venue.logon("RED1", red.seq)
    rest_orders(red, 300)
    for _ in range(2):
        red.send("2", {7: 1, 16: 100_000}), red.replies()
        assert not is_slowed()
    red.send("2", {7: 100_001, 16: 100_300})
    assert is_served(blue)
    resent = read_until(red.socket, b"\x0134=100300\x01")
    assert re.findall(rb"\x0111=r(\d+)", resent) == [b"%d" % number for number in range(300)]
    assert is_slowed()
    red.replies(), venue.wait(1), red.send("2", {7: 1, 16: 1}), red.replies()
    assert not is_slowed()
