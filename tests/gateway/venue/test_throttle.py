"""The throttle. RED2 may send 5 requests a second, and the other sessions any number."""

from random import Random

import pytest

from gateway.controls.throttle import Throttle
from tests.gateway.venue.controls import RESET, burst, error, order, outcomes, quote, session
from tests.support.wire import BUY, SELL, pick, table

QUEUE = 'throttle_mode = "queue"'


def queueing(start, comp_id, *lines):
    """The venue, and a session that may send one request a second and queues the rest."""
    venue = start(session(comp_id, QUEUE, *lines))
    venue.post(f"sessions/{comp_id}/throttle", {"orders_per_second": 1})
    return venue, venue.logon(comp_id)


def test_the_throttle_slides_and_a_throttled_request_does_not_count(venue):
    wire = venue.logon("RED2")  # 5 a second
    assert burst(wire, "a", 3) == "888"
    venue.wait(0.5)
    assert burst(wire, "b", 4) == "88jj"
    venue.advance(60)  # venue time has no say
    venue.wait(0.499999)
    assert burst(wire, "c", 1) == "j"
    venue.wait(0.000001)
    assert burst(wire, "c", 4) == "888j"  # and c0 may be used again


def test_the_throttle_covers_cancels_but_not_mass_cancels_or_other_sessions(venue, red):
    wire = venue.logon("RED2")
    burst(wire, "a", 5)
    wire.cancel("a0", "c", BUY), wire.mass_cancel("m")
    throttled, *_, answer = wire.replies()
    assert pick(throttled, 35, 372, 379, 58) == ("j", "F", "c", "throttled: more than 5 requests in a second")
    assert answer[533] == "5"
    assert burst(red, "a", 300) == "8" * 300


def test_amendments_and_quotes_count_but_enquiries_and_a_cancel_of_all_quotes_do_not(venue, blue):
    venue.post("sessions/BLUE1/throttle", {"orders_per_second": 3})
    order(blue, "a"), blue.send("H", {11: "a", 55: "TISZA", 54: BUY}), order(blue, "b", amends="a"), quote(blue, "q1")
    quote(blue, "q2"), order(blue, "c", amends="b"), blue.send("H", {11: "b", 55: "TISZA", 54: BUY})
    assert outcomes(blue) == [
        ("a", "0"), ("a", "I"), ("b", "5"), ("q1", "0"), ("q2", "throttled"), ("c", "throttled"), ("b", "I"),
    ]  # fmt: skip
    blue.send("Z", {117: "z", 298: 4})
    assert pick(blue.replies()[-1], 117, 297) == ("z", "4")


def test_a_members_sessions_share_its_rate(start):
    venue = start(('id = "RED"', 'id = "RED"\norders_per_second = 7'))
    red, second, blue = venue.logon("RED1"), venue.logon("RED2"), venue.logon("BLUE1")
    assert burst(second, "a", 8) == "88888jjj"  # the session's three refusals take nothing from the member
    assert burst(red, "b", 3) == "88j"
    order(red, "c")
    assert red.replies()[0][58] == "throttled: more than 7 requests in a second, for member RED"
    assert burst(blue, "d", 10) == "8" * 10
    venue.wait(1)
    assert burst(red, "e", 8) == "8888888j"


def test_a_market_has_a_rate_for_all_and_one_for_each_member(start):
    venue = start(("[markets.OPEN]", "[markets.OPEN]\norders_per_second = 5\nmember_orders_per_second = 3"))
    red, second, blue = venue.logon("RED1"), venue.logon("RED2"), venue.logon("BLUE1")
    assert (burst(red, "a", 2), burst(second, "b", 2, "RABA"), burst(blue, "c", 3)) == ("88", "8j", "88j")
    red.cancel("a0", "x", BUY), quote(blue, "q")
    assert table(red.replies() + blue.replies(), 58) == [
        ("throttled: more than 3 requests in a second, for member RED in OPEN",),
        ("throttled: more than 5 requests in a second, for all of OPEN",),
    ]
    assert burst(red, "other-market", 6, "DUNA") == "888888"


def test_the_operators_rates_apply_at_once_and_outlast_a_restart(start):
    def admitted(venue, prefix):
        wires = {each: venue.logon(each, fields=RESET) for each in ("RED1", "RED2", "BLUE1")}
        counts = []
        for name, symbol in [("RED2", "DRAVA"), ("BLUE1", "DRAVA"), ("RED1", "TISZA"), ("RED1", "DUNA")]:
            venue.wait(1)
            counts.append(10 - burst(wires[name], f"{prefix}{symbol}", 10, symbol).count("j"))
        return counts

    venue = start()
    assert venue.post("sessions/RED2/throttle", {"orders_per_second": 0})["orders_per_second"] == 0
    assert venue.post("members/BLUE/throttle", {"orders_per_second": 2})["orders_per_second"] == 2
    venue.post("markets/OPEN/throttle", {"orders_per_second": 3})
    assert venue.post("markets/DAY/throttle", {"member_orders_per_second": 4}) == {
        "market": "DAY", "orders_per_second": 0, "member_orders_per_second": 4,
    }  # fmt: skip
    assert admitted(venue, "a") == [10, 2, 3, 4]
    venue = start()
    assert admitted(venue, "b") == [10, 2, 3, 4]
    for path, rate, expected in [
        ("sessions/REDCOPY", 1, (404, "unknown_session")),
        ("members/NOPE", 1, (404, "unknown_member")),
        ("markets/NOPE", 1, (404, "unknown_market")),
        ("sessions/RED1", -1, (422, "invalid_request")),
        ("markets/OPEN", None, (422, "invalid_request")),
    ]:
        assert error(venue, f"{path}/throttle", {"orders_per_second": rate}) == expected, path


def test_a_queue_keeps_its_order_and_holds_up_a_status_request_but_no_heartbeat(start):
    venue, red = queueing(start, "RED1")
    order(red, "a"), order(red, "b"), order(red, "c", amends="b"), red.send("H", {11: "c", 55: "TISZA", 54: BUY})
    red.cancel("c", "d", BUY)
    red.send("1", {112: "ping"})
    assert table([red.read(), red.read()], 35, 11, 112) == [("8", "a", None), ("0", None, "ping")]
    assert venue.get("sessions/RED1")["queued"] == 4
    for seconds, expected in [
        (0.999999, []), (0.000001, [("b", "0")]), (1, [("c", "5"), ("c", "I")]), (1, [("d", "4")]), (1, []),
    ]:  # fmt: skip
        venue.wait(seconds)
        assert outcomes(red) == expected


def test_a_full_queue_refuses_and_a_higher_rate_empties_it(start):
    venue, red = queueing(start, "RED1", "throttle_queue = 2")
    for name in "abcd":
        order(red, name)
    assert table(red.replies(), 11, 379, 58) == [
        ("a", None, None),
        (None, "d", "throttled: 2 requests are already waiting"),
    ]
    venue.post("sessions/RED1/throttle", {"orders_per_second": 0})
    order(red, "d")
    assert outcomes(red) == [("b", "0"), ("c", "0"), ("d", "0")]


def test_queued_sessions_take_turns_at_a_shared_rate(start):
    venue = start(session("RED1", QUEUE), session("BLUE1", QUEUE))
    venue.post("markets/OPEN/throttle", {"orders_per_second": 1})
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    assert (burst(red, "a", 5), burst(blue, "b", 2)) == ("8", "")
    served = []
    for _ in range(5):
        venue.wait(1)
        served += [each[11] for each in red.replies() + blue.replies()]
    assert served == ["a1", "b0", "a2", "b1", "a3"]


def test_a_mass_cancel_overtakes_the_queue_and_takes_what_it_covers_out(start):
    venue, blue = queueing(start, "BLUE1")
    order(blue, "rests"), order(blue, "covered"), quote(blue, "q")
    blue.order("sell", SELL, 1, 101), blue.order("raba", BUY, 10, 1000, "RABA")
    blue.mass_cancel("m", 1, {55: "TISZA", 54: BUY})
    assert table(blue.replies(), 35, 11, 379, 150) == [
        ("8", "rests", None, "0"), ("8", "rests", None, "4"), ("j", None, "covered", None), ("r", "m", None, None),
    ]  # fmt: skip
    blue.send("Z", {117: "z", 298: 4})
    assert outcomes(blue) == [("q", "cancelled"), ("z", "4")]
    venue.wait(1), venue.wait(1)
    assert outcomes(blue) == [("sell", "0"), ("raba", "0")]


def test_a_session_that_is_refused_second_after_second_is_logged_out(start):
    venue = start(session("RED2", "throttle_disconnect_s = 2"))
    wire = venue.logon("RED2")
    for number, pause_s in enumerate([1, 1.000001, 1, 1]):  # the longer pause starts the count again
        assert burst(wire, f"{number}-", 6) == "88888j"
        venue.wait(pause_s)
    for number in range(6):
        order(wire, f"last{number}")
    assert pick(wire.until_closed()[-1], 35, 58) == ("5", "throttled: requests were refused in each of 2 seconds")
    assert venue.instrument()["bids"] == []  # RED2 cancels on disconnect
    assert venue.logon("RED2", fields=RESET).replies()[-1][150] == "4"


def test_a_disconnect_leaves_only_persistent_requests_in_the_queue(start):
    venue, blue = queueing(start, "BLUE1")
    order(blue, "a"), order(blue, "goes", fields={18: "Q"}), quote(blue, "q"), order(blue, "stays"), blue.replies()
    blue.hang_up()
    venue.wait(1)
    assert outcomes(venue.logon("BLUE1", fields=RESET)) == [
        ("goes", "disconnected"),
        ("q", "disconnected"),
        ("stays", "0"),
    ]
    assert venue.instrument()["bids"] == [["99", 2]]


def test_a_restart_refuses_what_was_queued_once(start):
    venue, red = queueing(start, "RED1")
    order(red, "a"), order(red, "b"), order(red, "c"), red.cancel("a", "d", BUY), red.replies()
    venue.wait(1)
    assert outcomes(red) == [("b", "0")]
    start()
    venue = start()
    red = venue.logon("RED1", fields=RESET)
    assert outcomes(red) == [("c", "restarted"), ("d", "restarted")]
    order(red, "c")
    assert (outcomes(red), venue.instrument()["bids"]) == ([("c", "0")], [["99", 3]])


@pytest.mark.parametrize("per_second", [1, 5, 40, 1000])
def test_the_window_agrees_with_a_list_of_every_admission(per_second):
    random, throttle, admitted, now_us = Random(per_second), Throttle(per_second), [], 0
    for _ in range(3000):
        now_us += random.choices([0, 1, 50_000, 999_999, 1_000_000, 2_500_000], [60, 10, 40, 1, 1, 1])[0]
        recent = sum(now_us - each < 1_000_000 for each in admitted[-per_second:])
        assert throttle.is_full(now_us) == (recent == per_second)
        if random.random() < 0.01:
            assert throttle.used(now_us) == recent
        if recent < per_second:
            throttle.count(now_us)
            admitted.append(now_us)
