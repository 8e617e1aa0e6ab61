import pytest
from structlog.testing import capture_logs

from tests.support.wire import BUY, SELL, encode, pick, table

DAY_S = 86_400


def test_logon_and_logout(venue):
    wire = venue.connect("RED1")
    assert pick(wire.logon({108: 7, 553: "anyone"}), 35, 34, 49, 56, 98, 108) == ("A", "1", "PARKETT", "RED1", "0", "7")
    assert table(wire.logout(), 35, 34) == [("5", "2")]


@pytest.mark.parametrize("password", ["wrong", None, "pw-RED1é"])
def test_a_wrong_password_with_a_reset_leaves_the_session_untouched(venue, red, password):
    red.order("a", BUY, 1, 99)
    red.logout()
    intruder = venue.connect("RED1")
    refusal = intruder.logon({554: password, 141: "Y"})
    assert (refusal[35], refusal[58].partition(":")[0], intruder.read()) == ("5", "password", None)
    back = venue.connect("RED1", red.seq)
    assert back.logon()[34] == "4"
    back.send("2", {7: 2, 16: 2})
    assert table(back.replies(), 34, 11) == [("2", "a")]


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        ({49: "NOBODY"}, "comp_id: SenderCompID 'NOBODY' is not a configured session"),
        ({56: "NYSE"}, "comp_id: TargetCompID 'NYSE' is not PARKETT"),
        ({49: "PARKETT", 56: "RED1"}, "comp_id: they are swapped"),
        ({52: "20260304-11:57:59"}, "sending_time: SendingTime(52) 20260304-11:57:59 is more than 120 s from"),
        ({35: "0"}, "not_a_logon"),
    ],
)
def test_a_stranger_gets_silence_and_the_log_says_why(venue, header, reason):
    with capture_logs() as logs:
        assert venue.connect("RED1").logon(header=header) is None
    assert [entry["reason"][: len(reason)] for entry in logs if entry["event"] == "logon_refused"] == [reason]


@pytest.mark.parametrize(
    ("fields", "header", "code"),
    [({108: None}, {}, "required_tag_missing"), ({108: -1}, {}, "heartbeat_interval"), ({98: 1}, {}, "encrypt_method"),
     ({141: "Y"}, {34: 5}, "sequence_reset"), ({}, {34: "x"}, "data_format")],
)  # fmt: skip
def test_a_faulty_logon_from_the_rightful_client_is_explained(venue, fields, header, code):
    assert venue.connect("RED1").logon(fields, header)[58].partition(":")[0] == code


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        ({35: "A|554=secret"}, "not_a_logon: the first message has MsgType 'A'"),
        ({49: "RED1|554=secret"}, "comp_id: SenderCompID 'RED1|554=***"),
        ({56: "PARKETT^A96=secret"}, "comp_id: TargetCompID 'PARKETT^A96=***"),
    ],
)
def test_a_password_that_has_run_into_another_field_is_not_logged(venue, header, reason):
    with capture_logs() as logs:
        assert venue.connect("RED1").logon(header=header) is None
    assert [entry["reason"] for entry in logs if entry["event"] == "logon_refused"] == [reason]
    assert "secret" not in str(logs)


def test_another_fix_version_is_turned_away(venue):
    wire = venue.connect("RED1")
    wire.socket.sendall(encode([(35, "A"), (34, 1), (49, "RED1"), (56, "PARKETT")], "FIX.4.1"))
    assert wire.read() is None


def test_a_second_connection_does_not_disturb_the_first(venue, red):
    assert venue.is_in_use("RED1")
    red.order("a", BUY, 1, 99)
    assert table(red.replies(), 34, 150) == [("2", "0")]


def test_a_connection_that_never_logs_on_is_closed(venue):
    wire = venue.connect("RED1")
    venue.wait(0)
    venue.wait(10)
    assert wire.read() is None


def test_a_sequence_number_that_is_too_low_is_named(venue, red):
    red.logout()
    assert "expecting 3 but received 1" in venue.connect("RED1").logon()[58]


def test_quick_reconnects_with_a_reset_each_start_at_1(venue):
    for number in range(100):
        wire = venue.connect("RED1")
        assert pick(wire.logon({141: "Y"}), 35, 34, 141) == ("A", "1", "Y")
        wire.order(f"o{number}", BUY, 1, 99)
        wire.socket.close()


def test_reports_missed_before_a_reset_follow_the_logon_once(venue, red, blue):
    red.order("a", BUY, 3, 100)
    red.logout()
    blue.order("b", SELL, 1, 100), blue.order("c", SELL, 2, 100), blue.replies()
    back = venue.logon("RED1", fields={141: "Y"})
    assert table(back.replies(), 34, 32, 43, 97) == [("2", "1", None, "Y"), ("3", "2", None, "Y")]
    back.send("2", {7: 3, 16: 3})
    assert table(back.replies(), 34, 32, 43) == [("3", "2", "Y")]
    back.logout()
    assert venue.logon("RED1", fields={141: "Y"}).replies() == []


def test_reports_recovered_by_resend_do_not_follow_a_later_reset(venue, red, blue):
    red.order("a", BUY, 3, 100)
    red.logout()
    blue.order("b", SELL, 1, 100), blue.order("c", SELL, 2, 100), blue.replies()
    back = venue.logon("RED1", red.seq)
    back.send("2", {7: 4, 16: 4})
    assert table(back.replies(), 32) == [("1",)]
    back.logout()
    assert table(venue.logon("RED1", fields={141: "Y"}).replies(), 32) == [("2",)]


def test_numbers_reset_at_the_first_logon_of_a_real_day(venue, red):
    red.logout()
    venue.advance(3 * DAY_S)  # venue time has no say
    assert table(venue.logon("RED1", 3).logout(), 34) == [("4",)]
    venue.wait(DAY_S)
    assert venue.connect("RED1").logon()[34] == "1"


def test_a_client_connected_through_midnight_keeps_its_numbers(venue):
    wire = venue.logon("RED1", fields={108: 0})
    venue.wait(DAY_S)
    assert table(wire.logout(), 34) == [("2",)]
    assert venue.connect("RED1", 3).logon()[34] == "3"


@pytest.mark.parametrize(("policy", "wait_s", "seq"), [("never", DAY_S, 3), ("logon", 0, 1)])
def test_other_reset_policies(start, policy, wait_s, seq):
    venue = start(('comp_id = "RED1"', f'comp_id = "RED1"\nreset_sequence = "{policy}"'))
    venue.logon("RED1").logout()
    venue.wait(wait_s)
    assert pick(venue.connect("RED1", seq).logon(), 35, 34) == ("A", str(seq))


def test_a_client_that_has_not_reset_is_never_asked_to_resend_yesterday(venue, red):
    red.order("a", BUY, 1, 99), red.logout()
    venue.wait(DAY_S)
    back = venue.connect("RED1", red.seq)
    assert (back.logon()[34], back.replies()) == ("4", [])
    back.logout()
    assert "too low" in venue.connect("RED1", 2).logon()[58]


def test_a_client_that_has_reset_and_lost_its_first_logon_is_reset_too(venue, red):
    red.replies(), red.logout()
    venue.wait(DAY_S)
    back = venue.connect("RED1", 2)
    assert table([back.logon(), back.read()], 35, 34, 7) == [("A", "1", None), ("2", "2", "1")]
