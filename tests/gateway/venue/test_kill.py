"""The kill function and suspension. BANK clears for RED and BLUE."""

from gateway.journal.records import OperatorAction
from tests.gateway.venue.controls import (
    CLIENT,
    ENTERING_TRADER,
    EXECUTOR,
    FIRM,
    RESET,
    SESSION,
    burst,
    error,
    journalled,
    order,
    outcomes,
    parties,
    quote,
    session,
)
from tests.support.wire import BUY, SELL, pick, table

HALT, REINSTATE = 1, 2  # PartyActionType(2329)
AGENCY = {528: "A"}
MANAGERS = [session(each, "risk_manager = true") for each in ("REDCOPY", "BLUE1", "BLUE50", "BANK42", "BANK44")]


def ask(wire, action, *entries, reason=None):
    """The PartyActionReport's response, reject reason and text."""
    wire.send("DH", [(2328, f"k{wire.seq}"), (2329, action), *parties(*entries), (58, reason)])
    report = wire.replies()[-1]
    assert pick(report, 35, 2328, 2329) == ("DI", f"k{wire.seq - 2}", str(action)), report
    return pick(report, 2332, 2333, 58)


def done(text):
    return "1", None, text


def forbidden(text):
    return "2", "98", f"not_authorised: {text}"


def test_a_kill_cancels_in_every_instrument_and_blocks_until_released(venue, red, blue):
    second = venue.logon("RED2")
    red.order("a", BUY, 1, 99), red.order("b", BUY, 10, 1000, "RABA"), second.order("c", BUY, 1, 1000, "DUNA")
    blue.order("x", BUY, 7, 98)
    red.replies(), second.replies(), blue.replies()
    venue.post("instruments/RABA/halt")
    assert venue.post("members/RED/kill") == {
        "id": "RED",
        "killed": True,
        "open_orders": 0,
        "cancelled_orders": 3,
        "pending": [],
    }
    assert [venue.instrument(symbol)["bids"] for symbol in ("TISZA", "RABA", "DUNA")] == [[["98", 7]], [], []]
    red.order("d", BUY, 1, 99)
    reports = red.replies()
    assert table(reports, 11, 150) == [("a", "4"), ("b", "4"), ("d", "8")]
    assert all(each[58].startswith("killed: ") for each in reports)
    venue.post("members/RED/release")
    assert burst(red, "e", 1) == "8"
    assert venue.instrument()["bids"] == [["100", 10], ["98", 7]]


def test_a_kill_in_the_middle_of_a_flood_leaves_nothing(venue, red):
    symbols = ("TISZA", "RABA", "DUNA")
    orders = [red.build("D", red.order_fields(f"o{n}", BUY, 10, 100, symbols[n % 3])) for n in range(4000)]
    red.socket.sendall(b"".join(orders[:3000]))
    reports = [red.read()]
    result = venue.post("members/RED/kill")
    assert [venue.instrument(symbol)["bids"] for symbol in symbols] == [[], [], []]
    red.socket.sendall(b"".join(orders[3000:]))
    kinds = "".join(each[150] for each in reports + red.replies())
    taken = result["cancelled_orders"]
    assert kinds == "0" * taken + "4" * taken + "8" * (4000 - taken)


def test_each_scope_takes_only_its_own_orders_for_the_operator_and_for_risk_managers(start):
    def enter(prefix):
        order(red, f"{prefix}plain"), order(red, f"{prefix}submitted", trader="077")
        order(red, f"{prefix}executed", (EXECUTOR, 77, 24)), order(red, f"{prefix}client", (CLIENT, 77), fields=AGENCY)
        order(second, f"{prefix}second"), order(blue, f"{prefix}blue", (CLIENT, 77), fields=AGENCY, trader=77)
        return killed(prefix)

    def killed(prefix):
        return [name.removeprefix(prefix) for wire in wires for name, code in outcomes(wire) if code == "killed"]

    def switch(user, path, party, action):
        if user is None:
            venue.post(f"{path}/{'kill' if action == HALT else 'release'}")
        else:
            firm = [(FIRM, "RED")] if user is bank and party[0] in (EXECUTOR, CLIENT) else []
            assert ask(user, action, *firm, party)[0] == "1"

    venue = start(*MANAGERS)
    wires = red, second, blue = venue.logon("RED1"), venue.logon("RED2"), venue.logon("BLUE1")
    own, bank = venue.logon("REDCOPY"), venue.logon("BANK44")
    venue.post("sessions/RED2/throttle", {"orders_per_second": 0})
    for number, user in enumerate([None, own, bank]):
        for path, party, expected in [
            ("members/RED/traders/77", (EXECUTOR, "0077"), ["submitted", "executed"]),
            ("members/RED/clients/077", (CLIENT, 77), ["client"]),
            ("sessions/RED2", (SESSION, "RED2"), ["second"]),
            ("sessions/RED2", (ENTERING_TRADER, "RED2"), ["second"]),  # as a drop copy names it
            ("members/RED", (FIRM, "RED"), ["plain", "submitted", "executed", "client", "second"]),
        ]:
            prefix = f"{number}-{party[0]}-"
            assert enter(prefix) == []
            switch(user, path, party, HALT)
            assert (killed(prefix), enter(f"{prefix}-")) == (expected, expected), (number, party)
            switch(user, path, party, REINSTATE)
            for wire in wires:
                wire.mass_cancel(f"{prefix}m"), wire.replies()


def test_a_kill_covers_stops_quotes_and_orders_that_wait_for_an_auction(venue, blue):
    venue.advance_to("10:00:00")
    blue.order("stop", BUY, 1, None, fields={40: 3, 99: 105}), quote(blue, "quote")
    blue.order("closing", BUY, 1, 1000, "DUNA", {59: 7}), blue.order("lasting", SELL, 1, 1100, "DUNA", {59: 1})
    assert [code for _, code in outcomes(blue)] == ["0"] * 4
    assert venue.post("members/BLUE/kill") == {
        "id": "BLUE",
        "killed": True,
        "open_orders": 0,
        "cancelled_orders": 5,
        "pending": [],
    }
    assert sorted(outcomes(blue)) == [(each, "killed") for each in ("closing", "lasting", "quote", "quote", "stop")]
    quote(blue, "again")
    assert table(blue.replies(), 297, 58) == [("5", "killed: the kill function blocks member BLUE")]


def test_a_traders_kill_covers_its_quotes_and_an_order_amended_to_it(venue, blue):
    quote(blue, "q1", (EXECUTOR, 77, 22)), order(blue, "a"), order(blue, "b", (EXECUTOR, 77, 22), amends="a")
    order(blue, "other"), blue.replies()
    assert venue.post("members/BLUE/traders/77/kill")["cancelled_orders"] == 3
    blue.replies()
    quote(blue, "q2", (EXECUTOR, 77, 22)), order(blue, "c", (EXECUTOR, 77, 22), amends="other"), quote(blue, "q3")
    assert outcomes(blue) == [("q2", "killed"), ("c", "killed"), ("q3", "0")]


def test_a_kill_overtakes_the_queue_and_a_release_lets_none_of_it_through(start):
    venue = start(session("BLUE1", 'throttle_mode = "queue"', "risk_manager = true"))
    venue.post("sessions/BLUE1/throttle", {"orders_per_second": 1})
    blue = venue.logon("BLUE1")
    order(blue, "rests"), order(blue, "queued", trader=77), quote(blue, "q", (EXECUTOR, 77, 24))
    order(blue, "amendment", trader=77, amends="rests"), order(blue, "innocent")
    assert outcomes(blue) == [("rests", "0")]
    blue.send("DH", [(2328, "k"), (2329, HALT), *parties((EXECUTOR, 77))])
    assert outcomes(blue) == [("queued", "killed"), ("q", "killed"), ("amendment", "killed"), (None, "killed")]
    assert ask(blue, REINSTATE, (EXECUTOR, 77)) == done("released: trader 77")
    venue.wait(1), venue.wait(1)
    assert outcomes(blue) == [("innocent", "0")]


def test_nobody_else_can_kill(start):
    venue = start(*MANAGERS)
    red, own, blue = venue.logon("RED1"), venue.logon("REDCOPY"), venue.logon("BLUE1")
    order(red, "a"), red.replies()
    for wire, entries, text in [
        (red, [(FIRM, "RED")], "RED1 is not a risk manager's session"),
        (venue.logon("DATA"), [(FIRM, "RED")], "DATA is not a risk manager's session"),
        (venue.logon("BANK50"), [(FIRM, "RED")], "BANK50 is not a risk manager's session"),
        (blue, [(FIRM, "RED")], "BLUE neither is nor clears for RED"),
        (blue, [(FIRM, "RED"), (CLIENT, 77)], "BLUE neither is nor clears for RED"),
        (blue, [(FIRM, "RED"), (ENTERING_TRADER, "RED1")], "BLUE neither is nor clears for RED"),
        (blue, [(SESSION, "RED1")], "RED1 is no trading session that BLUE answers for"),
        (blue, [(FIRM, "BLUE"), (SESSION, "RED1")], "RED1 is no trading session that BLUE answers for"),
        (blue, [(SESSION, "NOPE")], "NOPE is no trading session that BLUE answers for"),
        (own, [(FIRM, "BANK")], "RED neither is nor clears for BANK"),
    ]:
        assert ask(wire, HALT, *entries) == forbidden(text)
    for entries in [[(7, "RED")], [(FIRM, "RED"), (FIRM, "BLUE")], [(CLIENT, 77), (EXECUTOR, 78)]]:
        assert ask(own, HALT, *entries)[:2] == ("2", "0")
    for fields in [[(2328, "k"), (2329, 3)], [(2328, "k"), (2329, "x")], [(2328, "k")], [(2329, HALT)]]:
        own.send("DH", [*fields, *parties((FIRM, "RED"))])
        assert table(own.replies(), 35) == [("3",)], fields
    assert venue.http("POST", "/api/members/RED/kill", {}, {})[0] == 401
    assert error(venue, "members/NOPE/kill") == error(venue, "members/NOPE/clients/77/kill") == (404, "unknown_member")
    assert error(venue, "sessions/REDCOPY/kill") == (404, "unknown_session")
    assert (venue.get("members/RED")["kills"], venue.instrument()["bids"]) == ([], [["99", 1]])


def test_a_member_lifts_only_its_own_kill_even_after_a_restart(start):
    venue = start(*MANAGERS)
    firm = (FIRM, "BLUE")
    venue.post("members/BLUE/kill"), venue.post("members/RED/clients/77/kill")
    assert ask(venue.logon("BANK42"), HALT, (SESSION, "BLUE42")) == done("killed: 0 orders cancelled")
    venue = start(*MANAGERS)
    blue, bank, red = (venue.logon(each, fields=RESET) for each in ("BLUE50", "BANK44", "RED1"))
    order(red, "a", (CLIENT, 77), fields=AGENCY)
    assert outcomes(red) == [("a", "killed")]
    for wire in (blue, bank):
        assert ask(wire, REINSTATE, firm) == forbidden("only the operator can release member BLUE")
    assert ask(blue, REINSTATE, (SESSION, "BLUE42")) == forbidden("only BANK can release session BLUE42")
    ask(blue, HALT, firm), ask(bank, HALT, firm)
    assert ask(blue, REINSTATE, firm) == done("released: the kill by BANK and the operator still holds")
    order(blue, "a")
    assert outcomes(blue) == [("a", "killed")]
    venue.post("members/BLUE/release")
    assert venue.get("members/BLUE")["kills"] == [{"scope": "session", "id": "BLUE42", "by": ["@BANK"]}]
    assert ask(bank, REINSTATE, (SESSION, "BLUE42")) == done("released: session BLUE42")
    assert burst(start().logon("BLUE42"), "b", 1) == "8"


def test_a_suspension_lasts_through_its_last_day_and_a_restart(start):
    def answers(venue, name):
        red, blue = venue.logon("RED1", fields=RESET), venue.logon("BLUE1", fields=RESET)
        red.replies(), blue.replies()
        order(red, name), order(blue, name, trader="ANNA"), order(blue, f"{name}2", trader="BELA")
        texts = [each.get(58) for each in red.replies() + blue.replies()]
        red.logout(), blue.logout()
        return texts

    venue = start()
    assert answers(venue, "a") == [None] * 3
    view = venue.post("members/RED/suspend", {"reason": "unpaid fees", "last_day": "2026-03-05"})
    assert view["suspensions"] == [{"trader": None, "reason": "unpaid fees", "last_day": "2026-03-05"}]
    venue.post("members/BLUE/traders/ANNA/suspend", {"reason": "exam"})
    assert venue.instrument()["bids"] == [["99", 1]]
    venue.post("members/RED/release")  # which is for kills
    member, trader = "suspended: member RED is suspended through 2026-03-05", "suspended: trader ANNA is suspended"
    venue = start()
    venue.advance_to("23:59:59", "2026-03-05")
    assert answers(venue, "b") == [member, trader, None]
    venue.advance(1)
    assert venue.get("members/RED")["suspensions"] == []
    venue = start()
    assert answers(venue, "c") == [None, trader, None]
    for path, body, expected in [
        ("RED/suspend", {}, (422, "invalid_request")),
        ("RED/suspend", {"reason": "late", "last_day": "2026-03-05"}, (409, "last_day")),
        ("RED/reinstate", {}, (409, "not_suspended")),
        ("NOPE/suspend", {"reason": "why"}, (404, "unknown_member")),
    ]:
        assert error(venue, f"members/{path}", body) == expected
    venue.post("members/BLUE/traders/ANNA/reinstate")
    assert answers(start(), "d") == [None] * 3


def test_a_freeze_holds_up_no_kill_suspension_or_removal(venue):
    red, second, blue = venue.logon("RED1"), venue.logon("RED2"), venue.logon("BLUE1")
    red.order("a", BUY, 1, 140), second.order("b", BUY, 1, 140), blue.order("c", SELL, 1, 140)
    red.replies(), second.replies(), blue.replies()
    venue.advance(600)
    assert venue.post("instruments/TISZA/freeze")["phase"] == "frozen"
    assert venue.post("sessions/RED1/kill")["cancelled_orders"] == 1
    assert venue.post("sessions/RED2/remove")["cancelled_orders"] == 1
    assert venue.post("members/BLUE/suspend", {"reason": "why"})["open_orders"] == 0


def test_who_when_and_why_are_journalled(start, tmp_path):
    venue = start(*MANAGERS)
    venue.post("members/RED/traders/77/kill", {"who": "eva", "reason": "runaway"})
    ask(venue.logon("BANK44"), HALT, (FIRM, "BLUE"), reason="margin call")
    venue.post("members/RED/suspend", {"who": "imre", "reason": "fees", "last_day": "2026-03-05"})
    venue.post("sessions/RED1/throttle", {"orders_per_second": 9})
    actions = journalled(tmp_path, OperatorAction)
    assert [(each.who, each.action, each.target, each.reason, each.details) for each in actions] == [
        ("eva", "kill_trader", "77", "runaway", "member=RED"),
        ("BANK44", "kill", "BLUE", "margin call", "member=BLUE"),
        ("imre", "suspend_member", "RED", "fees", "last_day=2026-03-05"),
        ("operator", "throttle_session", "RED1", "", "orders_per_second=9"),
    ]
    assert {each.time_us for each in actions} == {1_772_608_800_000_000}  # 2026-03-04 07:20 UTC
