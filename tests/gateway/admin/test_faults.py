import json
import re
import select
from pathlib import Path

import pytest

from tests.support.venues import parkett
from tests.support.wire import BUY, SELL, pick, table

FAULTS_ON = ("[fix]", "faults = true\n[fix]")
FAULTS = ("drop", "skip", "resend", "delay", "withhold-heartbeats", "reject", "cancel", "clear")


@pytest.fixture
def venue(start):
    return start(FAULTS_ON)


def deal(venue, fault, **body):
    return venue.post(f"sessions/RED1/faults/{fault}", body)


def is_silent(venue, wire):
    """After two turns, whatever the venue has let go is in the socket."""
    venue.wait(0), venue.wait(0)
    return not select.select([wire.socket], [], [], 0)[0]


def test_faults_are_off_unless_configured(start):
    venue = start()
    red = venue.logon("RED1")
    for fault in FAULTS:
        body = {"seconds": 1} if fault == "delay" else {}
        status, answer = venue.http("POST", f"/api/sessions/RED1/faults/{fault}", body)
        assert (status, answer["code"]) == (409, "faults_off") and "faults = true" in answer["detail"]
    red.order("a", BUY, 5, 100)
    assert table(red.replies(), 34, 150) == [("2", "0")]


def test_a_fault_that_cannot_be_dealt_is_explained(venue, blue):
    blue.order("b", BUY, 5, 100)
    theirs = int(blue.replies()[0][37])
    copy = next(each["comp_id"] for each in venue.get("sessions") if each["role"] == "drop_copy")
    for session, fault, body, status, code in [
        ("NOPE", "drop", {}, 404, "unknown_session"),
        ("RED1", "drop", {}, 409, "logged_out"),
        ("RED1", "skip", {}, 409, "logged_out"),
        ("RED1", "resend", {}, 409, "logged_out"),
        ("RED1", "cancel", {}, 404, "unknown_order"),
        ("RED1", "cancel", {"order_id": theirs}, 404, "unknown_order"),
        (copy, "reject", {}, 409, "role"),
        ("BLUE1", "skip", {"count": 1001}, 422, "invalid_request"),
        ("BLUE1", "delay", {"seconds": -1}, 422, "invalid_request"),
        ("BLUE1", "delay", {"seconds": "NaN"}, 422, "invalid_request"),
        ("BLUE1", "delay", {}, 422, "invalid_request"),
    ]:
        answer = venue.http("POST", f"/api/sessions/{session}/faults/{fault}", body)
        assert (answer[0], answer[1]["code"]) == (status, code)
    assert venue.get("faults") == [] and blue.replies() == []


def test_a_drop_sends_no_logout_and_cancels_what_is_not_persistent(venue, red, blue):
    red.order("a", BUY, 5, 100, fields={18: "Q"}), red.replies()
    deal(venue, "drop")
    assert red.until_closed() == [] and blue.replies() == []
    again = venue.logon("RED1", fields={141: "Y"})
    assert table(again.replies(), 11, 150) == [("a", "4")]


def test_skipped_numbers_are_gap_filled_even_after_a_restart(start, venue, red, tmp_path):
    assert deal(venue, "skip", count=3, reason="drill") == {"session": "RED1", "first": 2, "last": 4}
    red.order("a", BUY, 5, 100)
    assert table(red.replies(), 35, 34) == [("0", "5"), ("8", "6")]
    deal(venue, "reject")
    venue = start(FAULTS_ON)
    again = venue.logon("RED1", red.seq)
    again.send("2", {7: 2, 16: 6})
    assert table(again.replies(), 35, 34, 36) == [("4", "2", "6"), ("8", "6", None)]
    assert venue.get("faults") == []
    assert "is sound" in parkett("journal", "verify", "--data-dir", tmp_path / "data").stdout
    shown = parkett("journal", "show", "--data-dir", tmp_path / "data", "--kind", "OperatorAction").stdout
    actions = [pick(json.loads(line), "action", "target", "reason", "details") for line in shown.splitlines()]
    assert actions == [("fault_skip", "RED1", "drill", "count=3"), ("fault_reject", "RED1", "", "")]


def test_a_resend_repeats_the_latest_reports_as_duplicates(venue, red):
    red.order("a", BUY, 5, 100), red.order("b", BUY, 5, 100)
    _, second = red.replies()
    assert deal(venue, "resend", count=2) == {"session": "RED1", "first": 3, "last": 4}
    assert table(red.replies(), 35, 34, 43, 17) == [("8", "3", "Y", second[17]), ("4", "4", "Y", None)]


def test_delayed_replies_keep_their_order_and_delay_nobody_else(venue, red, blue):
    deal(venue, "delay", seconds=2)
    red.order("a", BUY, 5, 100)
    assert is_silent(venue, red)
    venue.wait(1)
    blue.order("b", SELL, 5, 100)
    assert table(blue.replies(), 150) == [("0",), ("F",)]
    venue.wait(0.999)
    assert is_silent(venue, red)
    venue.wait(0.001)
    assert pick(red.read(), 34, 150) == ("2", "0") and is_silent(venue, red)
    red.send("2", {7: 2, 16: 2})
    assert is_silent(venue, red)
    deal(venue, "clear")
    assert table(red.replies(), 34, 150, 43) == [("3", "F", None), ("2", "0", "Y")]


def test_beyond_a_megabyte_delayed_replies_go_early(venue, red):
    deal(venue, "delay", seconds=300)
    for number in range(21):
        red.send("1", {112: f"{number:02}" * 25_000})
    assert red.read()[112][:2] == "00"
    red.send("5")
    assert [each.get(112, "")[:2] for each in red.until_closed()] == [*(f"{n:02}" for n in range(1, 21)), ""]


def test_a_client_that_leaves_loses_no_delayed_report(venue, red):
    deal(venue, "delay", seconds=300)
    red.order("a", BUY, 5, 100)
    assert is_silent(venue, red)
    red.socket.close()
    while venue.get("sessions/RED1")["logged_on"]:
        pass
    deal(venue, "delay", seconds=0)
    assert table(venue.logon("RED1", fields={141: "Y"}).replies(), 11, 150, 97) == [("a", "0", "Y")]


def test_withheld_heartbeats_leave_no_gap(venue, red, blue):
    deal(venue, "withhold-heartbeats")
    red.send("1", {112: "anyone"})
    venue.wait(31)
    assert blue.read()[35] == "0" and is_silent(venue, red)
    red.order("a", BUY, 5, 100)
    assert pick(red.read(), 35, 34) == ("8", "2")
    deal(venue, "clear")
    assert red.replies() == []


def test_only_the_next_orders_of_that_session_are_rejected(venue, red, blue):
    assert deal(venue, "reject", count=2)["orders_to_reject"] == 2
    blue.order("a", BUY, 5, 100)
    assert table(blue.replies(), 150) == [("0",)]
    for name in "abc":
        red.order(name, BUY, 5, 100)
    replies = red.replies()
    assert table(replies, 150) == [("8",), ("8",), ("0",)] and replies[0][58].startswith("fault: ")
    assert venue.instrument()["bids"] == [["100", 10]]


def test_an_unasked_cancel_takes_the_newest_order_unless_told_which(venue, red):
    for name in "abc":
        red.order(name, BUY, 5, 100)
    oldest = int(red.replies()[0][37])
    deal(venue, "cancel"), deal(venue, "cancel", order_id=oldest)
    assert table(red.replies(), 11, 150) == [("c", "4"), ("a", "4")]


def test_the_manuals_commands(venue, tmp_path):
    page = (Path(__file__).parents[3] / "docs/faults.md").read_text().replace("ALPHA1", "RED1")
    options = "--config", tmp_path / "venue.toml", "--port", venue.http_port
    answers = [
        json.loads(parkett(*command.split(), *options).stdout)
        for command in re.findall(r"^parkett (admin .*)", page, re.MULTILINE)
    ]
    assert answers[2] == [json.loads(re.search(r"```json\n(.*)", page)[1])]
    assert venue.get("faults") == []
