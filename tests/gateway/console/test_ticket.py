"""An order from the ticket is the session's own, in every check and in the journal."""

from tests.support.wire import SELL, table

ORDER = {"symbol": "TISZA", "side": "buy", "quantity": 10, "price": "100"}


def enter(venue, session="RED1", **changes):
    return venue.post(f"sessions/{session}/orders", ORDER | changes)["replies"]


def outcome(venue, session="RED1", **changes):
    (reply,) = enter(venue, session, **changes)
    return reply["refusal"]["code"] if reply["refusal"] else {tag: value for tag, _, value, _ in reply["fields"]}


def test_it_trades_is_reported_to_the_member_and_outlasts_a_restart(start):
    venue = start()
    red, blue, copy = venue.logon("RED1"), venue.logon("BLUE1"), venue.logon("REDCOPY")
    blue.order("s", SELL, 4, 100), blue.replies()
    before = venue.get("sessions/RED1")["next_in"]
    replies = enter(venue, cl_ord_id="kézi", who="desk", reason="by telephone")
    assert venue.get("sessions/RED1")["next_in"] == before
    assert (
        table(red.replies(), 11, 150, 14)
        == table(copy.replies(), 11, 150, 14)
        == [("kézi", "0", "0"), ("kézi", "F", "4")]
    )
    assert [each["name"] for each in replies] == ["ExecutionReport"] * 2
    venue = start()
    assert venue.instrument()["bids"] == [["100", 6]]
    assert venue.get(f"orders/{replies[0]['order_id']}/life")["steps"][0]["text"] == "Entered by desk: by telephone"
    assert outcome(venue, cl_ord_id="kézi") == "duplicate_cl_ord_id"


def test_it_meets_the_checks_of_the_session(venue):
    assert outcome(venue, symbol="DUNA", price=1003) == "tick_size"
    assert outcome(venue, symbol="NOPE") == "unknown_instrument"
    assert outcome(venue, quantity="1.5") == "lot_size"
    assert outcome(venue, price=None) == "price"
    assert [outcome(venue, "RED2")[150] for _ in range(5)] == ["0"] * 5
    assert outcome(venue, "RED2") == "throttled"
    venue.post("members/RED/kill")
    assert outcome(venue) == "killed"
    for session, changes, status in [
        ("NOPE", {}, 404),
        ("REDCOPY", {}, 409),
        ("BLUE1", {"type": "iceberg"}, 409),
        ("BLUE1", {"cl_ord_id": "a\x0138=999"}, 422),
        ("BLUE1", {"cl_ord_id": "a\n"}, 422),
        ("BLUE1", {"cl_ord_id": "\ud800"}, 422),
        ("BLUE1", {"quantity": "1e999999"}, 422),
        ("BLUE1", {"quantity": "NaN"}, 422),
    ]:
        assert venue.http("POST", f"/api/sessions/{session}/orders", ORDER | changes)[0] == status, changes
    assert venue.instrument()["bids"] == []


def test_each_kind_of_order_in_each_version(venue):
    kinds = [
        ({"type": "stop_limit", "stop_price": "105", "price": "106"}, {40: "4", 99: "105"}),
        ({"type": "trailing_stop", "trail": "2", "price": None}, {40: "P", 211: "2"}),
        ({"type": "oco", "stop_price": "105"}, {40: "2", 99: "105"}),
        ({"type": "iceberg", "quantity": 10**6, "peak": 10**5}, {111: "100000"}),
        ({"validity": "gtd", "expire_date": "2026-03-10"}, {59: "6", 432: "20260310"}),
        ({"restriction": "any_auction"}, {625: "8"}),
        ({"account": "A7", "client": "77", "executing_trader": "88", "decision_maker": "99"}, {1: "A7"}),
    ]
    for session in ("BLUE1", "BLUE42", "BLUE50"):
        for changes, expected in kinds:
            report = outcome(venue, session, **changes)
            assert {tag: report[tag] for tag in (150, *expected)} == {150: "0"} | expected, (session, report)
    assert venue.post("members/BLUE/clients/77/kill")["cancelled_orders"] == 3


def test_a_queueing_throttle_holds_it(start):
    venue = start(("orders_per_second = 5", 'orders_per_second = 1\nthrottle_mode = "queue"'))
    assert [len(enter(venue, "RED2")) for _ in range(2)] == [1, 0]
    venue.wait(1)
    assert venue.instrument()["bids"] == [["100", 20]]
