"""NextExpectedMsgSeqNum, the operator's hand on the numbers, and resends at scale."""

import tracemalloc

import pytest
from structlog.testing import capture_logs

from tests.support.wire import BUY, SELL, group, pick, table


def away_during_a_fill(venue, red, blue):
    """RED1 has had 1 to 4: Logon, report, Heartbeat, Logout. Its fill is 5. It has sent 1 to 4."""
    red.order("a", BUY, 1, 100), red.replies(), red.logout()
    blue.order("b", SELL, 1, 100), blue.replies()


def test_what_the_client_lacks_is_resent_unasked(venue, red, blue):
    away_during_a_fill(venue, red, blue)
    red = venue.connect("RED1", 5)
    assert pick(red.logon({789: 5}), 34, 789) == ("6", "6")
    assert table(red.replies(), 35, 34, 43, 36) == [("8", "5", "Y", None), ("4", "6", "Y", "7")]


def test_nothing_is_resent_to_a_client_that_lacks_nothing(venue):
    red = venue.connect("RED1")
    assert (pick(red.logon({789: 1}), 789), red.replies()) == (("2",), [])


def test_a_client_that_expects_too_much_is_logged_out(venue):
    text = "next_expected: NextExpectedMsgSeqNum(789) is 9, but the next to send is 1"
    assert pick(venue.connect("RED1").logon({789: 9}), 35, 58) == ("5", text)
    assert venue.get("sessions/RED1")["last_refusal"] == text


def test_the_venue_does_not_ask_for_what_the_client_will_resend_until_it_fails_to(venue, red):
    red.logout()
    red = venue.connect("RED1", 5)
    assert pick(red.logon({789: 3}), 789) == ("3",)
    red.send("D", red.order_fields("a", BUY, 1, 99), {34: 3, 43: "Y", 122: red.timestamp()})
    assert pick(red.read(), 35, 11) == ("8", "a")
    venue.wait(5)
    assert pick(red.read(), 35, 7) == ("2", "4")


def test_a_poss_resend_of_a_known_order_gets_its_status(venue, red):
    red.order("a", BUY, 1, 99)
    for name in "ab":
        red.send("D", red.order_fields(name, BUY, 1, 99), {97: "Y"})
    assert table(red.replies(), 11, 150, 39) == [("a", "0", "0"), ("a", "I", "0"), ("b", "0", "0")]
    assert venue.instrument()["bids"] == [["99", 2]]


def test_answers_go_back_the_way_that_the_request_came(start):
    venue = start()
    red, copy = venue.logon("RED1"), venue.logon("REDCOPY")
    route = {115: "FUND", 116: "desk", 50: "trader"}
    red.send("D", red.order_fields("a", BUY, 1, 99), route), red.send("D", red.order_fields("b", BUY, 0, 99), route)
    red.send("F", {41: "x", 11: "c", 55: "TISZA", 54: BUY, 60: red.timestamp()}, route), red.send("AD", {}, route)
    answers = red.replies()
    assert table(copy.replies(), 128) == [(None,), (None,)]
    red = start().logon("RED1", fields={141: "Y"})
    red.order("d", SELL, 1, 99)
    answers += red.replies()[2:]
    assert table(answers, 35, 128, 129, 57) == [(kind, "FUND", "desk", "trader") for kind in "889j8"]


def test_the_operator_moves_the_numbers_on_and_a_restart_keeps_them(start):
    venue = start()
    red = venue.logon("RED1")
    status, answer = venue.http("POST", "/api/sessions/RED1/reset")
    assert (status, answer["detail"]) == (409, "RED1 is logged on; log it out first")
    assert not venue.post("sessions/RED1/logout")["logged_on"]
    assert table(red.until_closed(), 58) == [("operator: the operator has ended the session",)]
    venue.post("sessions/RED1/sequence", {"next_in": 50, "next_out": 2_000_000_000})
    venue = start()
    assert pick(venue.get("sessions/RED1"), "next_in", "next_out") == (50, 2_000_000_000)
    red = venue.connect("RED1", 50)
    assert red.logon()[34] == "2000000000"
    red.send("2", {7: 1, 16: 0})
    assert table(red.replies(), 35, 34, 36) == [("4", "1", "2000000001")]


def test_numbers_that_are_set_before_the_first_logon_outlast_the_daily_reset(venue):
    venue.post("sessions/RED1/sequence", {"next_out": 7})
    assert venue.connect("RED1").logon()[34] == "7"


def test_a_missed_report_is_not_lost_when_its_number_is_taken_back(venue, red, blue):
    away_during_a_fill(venue, red, blue)
    assert pick(venue.post("sessions/RED1/sequence", {"next_out": 3}), "next_in", "next_out") == (5, 3)
    red = venue.logon("RED1", 5)
    assert table(red.replies(), 34, 150, 97) == [("4", "F", "Y")]
    red.send("2", {7: 2, 16: 4})
    assert table(red.replies(), 34, 35, 150) == [("2", "8", "0"), ("3", "4", None), ("4", "8", "F")]


@pytest.mark.parametrize("next_out", [6, 100])
def test_every_missed_report_follows_the_logon_once_when_the_number_is_moved(start, next_out):
    venue = start()
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    red.order("a", BUY, 3, 100), red.replies(), red.logout()
    blue.order("b", SELL, 1, 100), blue.order("c", SELL, 2, 100), blue.replies()  # RED1's 5 and 6
    venue.post("sessions/RED1/sequence", {"next_out": next_out})
    venue = start()
    red = venue.logon("RED1", 5)
    assert table(red.replies(), 34, 32, 97) == [(str(next_out + 1), "1", "Y"), (str(next_out + 2), "2", "Y")]
    red.logout()
    assert venue.logon("RED1", fields={141: "Y"}).replies() == []


def speaking(begin_string):
    return 'comp_id = "RED1"', f'comp_id = "RED1"\nbegin_string = "{begin_string}"'


def miss_a_fill_and_change_version(start, old, new):
    """Returns RED1's connection, not yet logged on."""
    venue = start(speaking(old))
    red = venue.connect("RED1", begin_string=old)
    red.logon()
    away_during_a_fill(venue, red, venue.logon("BLUE1"))
    return start(speaking(new)).connect("RED1", 5, begin_string=new)


def test_reports_stored_in_fix_44_are_translated_for_the_sessions_new_version(start):
    red = miss_a_fill_and_change_version(start, "FIX.4.4", "FIX.4.2")
    red.seq = 1
    red.logon({141: "Y"}), red.send("2", {7: 2, 16: 2})
    assert table(red.replies(), 34, 20, 150, 97, 43) == [("2", "0", "2", "Y", None), ("2", "0", "2", None, "Y")]


def test_reports_stored_in_another_version_are_gap_filled_with_a_warning(start):
    red = miss_a_fill_and_change_version(start, "FIX.4.2", "FIX.4.4")
    with capture_logs() as logs:
        red.logon(), red.send("2", {7: 1, 16: 0})
        assert table(red.replies(), 35, 34, 36) == [("4", "1", "7")]
    assert [pick(each, "session", "first_seq") for each in logs if each["event"] == "other_version_skipped"] == [
        ("RED1", 2)
    ]


def test_a_resent_drop_copy_keeps_its_body_and_its_group(venue, red):
    copy = venue.logon("REDCOPY")
    red.order("a", BUY, 1, 99), red.replies()
    (first,) = copy.replies()
    copy.send("2", {7: 2, 16: 2})
    (again,) = copy.replies()
    assert (again["pairs"][9:-1], pick(again, 43, 122)) == (first["pairs"][7:-1], ("Y", first[52]))
    assert len(group(again, 448)) == 2


def read_until(wire, marker, on_the_way=lambda count: None):
    """Counts execution reports without keeping or parsing them."""
    count, tail = 0, b""
    while marker not in tail:
        data = wire.socket.recv(1 << 16)
        assert data
        count += (tail[-5:] + data).count(b"\x0135=8\x01")
        tail = (tail + data)[-200:]
        on_the_way(count)
    return count


@pytest.mark.long
def test_a_resend_of_100_000_messages_streams_in_bounded_memory_while_others_trade(start):
    venue = start(("[fix]", 'durability = "os"\n[fix]'))
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    orders = b"".join(red.build("D", red.order_fields(number, BUY, 1, 99)) for number in range(1000))
    statuses = b"".join(red.build("AF", {584: number, 585: 7}) for number in range(99))
    red.socket.sendall(orders + statuses + red.build("1", {112: "made"}))
    assert read_until(red, b"112=made") == 100_000

    traded_at = []

    def trade(count):
        if count > 20_000 * (len(traded_at) + 1):
            blue.order(f"b{count}", BUY, 1, 98)
            assert table(blue.replies(), 150) == [("0",)]
            traded_at.append(count)

    tracemalloc.start()
    try:
        red.send("2", {7: 1, 16: 0}), red.send("1", {112: "resent"})
        assert read_until(red, b"112=resent", trade) == 100_000
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(traded_at) == 4
    assert peak_bytes < 8_000_000  # the messages are 25 MB


def test_one_turns_reports_span_several_records_and_come_back_whole(start):
    venue = start()
    red = venue.logon("RED1")
    fields = [red.order_fields(number, BUY, 1, 99, fields={58: "x" * 1000}) for number in range(3000)]
    red.socket.sendall(b"".join(red.build("D", each) for each in fields) + red.build("1", {112: "made"}))
    read_until(red, b"112=made"), red.logout()
    before = venue.core.pipeline.next_commit
    venue.post("members/RED/kill")
    assert venue.core.pipeline.next_commit - before >= 3
    red = start().connect("RED1")
    red.send_logon({141: "Y"}), red.send("1", {112: "told"})
    assert read_until(red, b"112=told") == 3000
