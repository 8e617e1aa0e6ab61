"""Members, traders and sessions that the operator adds and removes on a running venue."""

from structlog.testing import capture_logs

from gateway.journal.records import OperatorAction
from tests.gateway.venue.controls import RESET, burst, error, journalled, order, outcomes, quote, session
from tests.support.wire import BUY, SELL, pick, table


def add_session(venue, comp_id, member, **keys):
    return venue.post("sessions", {"comp_id": comp_id, "member": member, "password": f"pw-{comp_id}"} | keys)


def bust(venue):
    venue.post("trades/TISZA-1/request-bust", {"member": "RED"})
    venue.post("trades/TISZA-1/bust", {"ground": "malfunction"})


def test_a_new_member_trades_at_once_and_after_a_restart(start, tmp_path):
    venue = start()
    bank, red = venue.logon("BANK44"), venue.logon("RED1")
    with capture_logs() as logs:
        venue.post(
            "members", {"id": "GREEN", "market_maker": True, "cleared_by": "BANK", "who": "eva", "reason": "new"}
        )
        assert add_session(venue, "GREEN1", "GREEN", orders_per_second=2)["logged_on"] is False
        assert venue.connect("GREEN1").logon({554: "wrong"})[35] == "5"
        green = venue.logon("GREEN1")
    green.order("a", BUY, 2, 100), green.replies(), red.order("b", SELL, 1, 100), red.replies()
    assert table(bank.replies(), 448, 150) == [("GREEN", "0"), ("RED", "0"), ("RED", "F"), ("GREEN", "F")]

    venue = start()
    green, bank = venue.logon("GREEN1", green.seq), venue.logon("BANK44", fields=RESET)
    green.cancel("a", "c", BUY), quote(green, "q"), order(green, "third")
    assert outcomes(green) == [("c", "4"), ("q", "0"), ("third", "throttled")]
    assert table(bank.replies()[:1], 448, 11) == [("GREEN", "c")]
    assert venue.get("members/BANK")["clears"] == ["RED", "BLUE", "GREEN"]

    actions = [(each.who, each.action, each.target, each.reason) for each in journalled(tmp_path, OperatorAction)]
    assert actions == [("eva", "add_member", "GREEN", "new"), ("operator", "add_session", "GREEN1", "")]
    stored = b"".join(path.read_bytes() for path in (tmp_path / "data").iterdir())
    assert (b"GREEN1" in stored, b"pw-GREEN1" in stored) == (True, False)
    assert ("GREEN1" in str(logs), "pw-GREEN1" in str(logs)) == (True, False)


def test_a_new_drop_copy_and_risk_manager_serves_at_once(venue, red):
    venue.post("members", {"id": "AGENT", "clears": ["RED"]})
    with capture_logs() as logs:
        venue.post("sessions", {"comp_id": "RISK", "member": "AGENT", "role": "drop_copy", "risk_manager": True})
    assert [each["event"] for each in logs if each["log_level"] == "warning"] == ["no_password"]
    risk = venue.logon("RISK")
    order(red, "a"), red.replies()
    risk.send("DH", {2328: "k", 2329: 1, 453: 1, 448: "RED", 447: "D", 452: 1})
    assert table(risk.replies(), 35, 150) == [("8", "0"), ("8", "4"), ("DI", None)]


def test_a_traders_limits_apply_until_it_is_removed(start):
    def answers(red, prefix):
        order(red, f"{prefix}10", fields={38: 10}, trader=77), order(red, f"{prefix}11", fields={38: 11}, trader=77)
        order(red, f"{prefix}executes", (12, 77, 24), fields={38: 11}), order(red, f"{prefix}other", fields={38: 11})
        return [code for _, code in outcomes(red)]

    venue = start()
    red = venue.logon("RED1")
    assert venue.post("traders", {"id": 77, "member": "RED", "max_order_quantity": 10})["traders"] == ["77"]
    assert error(venue, "traders", {"id": "077", "member": "RED"}) == (409, "roster")
    assert answers(red, "a") == ["0", "max_quantity", "max_quantity", "0"]
    venue = start()
    assert answers(venue.logon("RED1", fields=RESET), "b") == ["0", "max_quantity", "max_quantity", "0"]
    assert venue.post("members/RED/traders/77/remove") == {"id": "77", "cancelled_orders": 2}
    venue = start()
    red = venue.logon("RED1", fields=RESET)
    red.replies()
    assert (answers(red, "c"), venue.get("members/RED")["traders"]) == (["0"] * 4, [])


def test_a_removed_session_hears_of_its_orders_and_its_comp_id_starts_afresh(start):
    change = session("RED1", 'throttle_mode = "queue"')
    venue = start(change)
    venue.post("sessions/RED1/throttle", {"orders_per_second": 1})
    red = venue.logon("RED1")
    order(red, "a"), order(red, "queued")
    red.replies()
    assert venue.post("sessions/RED1/remove") == {"id": "RED1", "cancelled_orders": 1}
    assert table(red.until_closed(), 35, 150) == [("j", None), ("8", "4"), ("5", None)]
    assert venue.connect("RED1").logon() is None
    venue = start(change)
    assert venue.connect("RED1").logon() is None

    add_session(venue, "RED1", "BLUE")
    wire = venue.connect("RED1")
    assert pick(wire.logon(), 35, 34) == ("A", "1")
    order(wire, "a"), order(wire, "b")
    assert outcomes(wire) == [("a", "0"), ("b", "0")]
    venue = start(change)
    wire = venue.logon("RED1", wire.seq)
    wire.cancel("a", "c", BUY)
    assert outcomes(wire) == [("c", "4")]
    assert [venue.get(f"members/{each}")["open_orders"] for each in ("RED", "BLUE")] == [0, 1]


def test_a_comp_id_that_changes_hands_shows_nothing_of_its_last_member(venue, red):
    wire = venue.logon("BLUE50")
    wire.order("secret", BUY, 1, 100), red.order("b", SELL, 1, 100), red.replies()
    order_id = wire.replies()[0][37]
    venue.post("sessions/BLUE50/remove")
    add_session(venue, "BLUE50", "BANK", begin_string="FIXT.1.1")
    wire = venue.logon("BLUE50")
    wire.send("H", {37: order_id, 55: "TISZA", 54: BUY})
    wire.send("F", {37: order_id, 11: "c", 55: "TISZA", 54: BUY, 60: wire.timestamp()})
    assert outcomes(wire) == [(None, "unknown_order"), ("c", "unknown_order")]
    bust(venue)
    assert (wire.replies(), red.replies()[-1][150]) == ([], "H")


def test_a_members_removal_undoes_no_trade_and_lifts_no_kill(start):
    venue = start()
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    blue.order("a", BUY, 1, 100), blue.replies(), red.order("b", SELL, 1, 100), red.replies()
    venue.post("members/BLUE/kill")
    for path in ("sessions/BLUE1", "sessions/BLUE42", "sessions/BLUE50", "members/BLUE"):
        venue.post(f"{path}/remove")
    bust(venue)
    assert red.replies()[-1][150] == "H"
    venue = start()
    assert [(each["id"], each["clears"]) for each in venue.get("members")] == [("RED", []), ("BANK", ["RED"])]
    assert venue.post("members", {"id": "BLUE"})["killed"] is True


def test_a_change_that_the_configuration_could_not_have_is_refused(start, tmp_path):
    venue = start(
        session("RED1", 'trader = "ANNA"'), ("[[sessions]]", '[[traders]]\nid = "ANNA"\nmember = "RED"\n[[sessions]]')
    )
    before = venue.get("members"), venue.get("sessions")
    new = {"comp_id": "NEW", "member": "RED"}
    for path, body, expected in [
        ("members", {"id": "RED"}, (409, "roster")),
        ("members", {"id": "NEW", "clears": ["NOPE"]}, (409, "roster")),
        ("members", {"id": "NEW", "cleared_by": "NOPE"}, (404, "unknown_member")),
        ("members", {"id": "NEW", "lei": "5493001KJTIIGC8Y1R13"}, (422, "invalid_request")),
        ("traders", {"id": "ANNA", "member": "RED"}, (409, "roster")),
        ("traders", {"id": "BELA", "member": "NOPE"}, (409, "roster")),
        ("sessions", new | {"comp_id": "RED1"}, (409, "roster")),
        ("sessions", new | {"comp_id": "PARKETT"}, (409, "roster")),
        ("sessions", new | {"member": "NOPE"}, (409, "roster")),
        ("sessions", new | {"certificate_name": "new"}, (409, "roster")),
        ("sessions", new | {"password": {"env": "HOME"}}, (422, "invalid_request")),
        ("sessions", new | {"password_hash": "plain"}, (422, "invalid_request")),
        ("sessions", new | {"pasword": "x"}, (422, "invalid_request")),
        ("members/RED/remove", {}, (409, "in_use")),
        ("members/RED/traders/ANNA/remove", {}, (409, "in_use")),
        ("members/BLUE/traders/ANNA/remove", {}, (404, "unknown_trader")),
        ("members/NOPE/remove", {}, (404, "unknown_member")),
        ("sessions/NOPE/remove", {}, (404, "unknown_session")),
    ]:
        assert error(venue, path, body) == expected, (path, body)
    assert ((venue.get("members"), venue.get("sessions")), journalled(tmp_path, OperatorAction)) == (before, [])


def test_the_configuration_can_take_over_an_added_session_or_drop_its_member(start):
    venue = start(("[[members]]", '[[members]]\nid = "GREY"\n[[members]]'))
    venue.post("members", {"id": "AGENT", "clears": ["GREY"]})
    venue.post("sessions", {"comp_id": "GREY1", "member": "GREY"})
    keys = {"orders_per_second": 1, "allow": ["127.0.0.0/8"], "max_order_value": "5000.5"}
    venue.post("sessions", {"comp_id": "RED3", "member": "RED"} | keys)
    assert burst(venue.logon("RED3"), "a", 2) == "8j"
    venue = start(("[[sessions]]", '[[sessions]]\ncomp_id = "RED3"\nmember = "RED"\n[[sessions]]'))
    assert (venue.get("sessions/RED3")["orders_per_second"], venue.instrument()["bids"]) == (200, [["100", 10]])
    assert venue.http("GET", "/api/sessions/GREY1")[0] == 404
    assert venue.post("members", {"id": "GREEN"})["id"] == "GREEN"
