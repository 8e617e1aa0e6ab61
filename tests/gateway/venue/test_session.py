import contextlib
import socket
from random import Random

import pytest

from tests.support.wire import BUY, SELL, encode, pick, table


def test_heartbeat_then_test_request_then_disconnect(venue, red):
    venue.wait(29)
    venue.wait(1)
    assert pick(red.read(), 35, 52) == ("0", "20260304-12:00:30.000")
    venue.wait(6)
    assert pick(red.read(), 35, 52) == ("1", "20260304-12:00:36.000")
    venue.wait(34)
    assert venue.is_in_use("RED1")
    venue.wait(1)
    assert red.until_closed() == []


def test_an_answered_test_request_keeps_the_session(venue, red):
    venue.wait(36)
    red.send("0", {112: red.read()[112]})
    red.replies()
    venue.wait(35)
    assert table(red.replies(), 35) == [("0",)]


def test_messages_beyond_a_gap_wait_and_take_effect_in_order(red):
    late = red.order_fields("a", BUY, 1, 99)
    red.seq = 3
    red.order("b", BUY, 1, 99), red.order("c", BUY, 1, 99)
    assert pick(red.read(), 35, 7, 16) == ("2", "2", "0")
    resent = {43: "Y", 122: red.timestamp()}
    red.send("D", late, {34: 2} | resent)
    red.send("D", red.order_fields("b", BUY, 1, 99), {34: 3} | resent)
    assert table(red.replies(), 11, 150) == [("a", "0"), ("b", "0"), ("c", "0")]


def test_a_second_gap_is_asked_for_once_the_first_is_filled(red):
    red.send("0", header={34: 3})
    red.send("1", {112: "late"}, {34: 5})
    assert pick(red.read(), 35, 7) == ("2", "2")
    red.send("4", {123: "Y", 36: 3}, {34: 2, 43: "Y"})
    assert pick(red.read(), 35, 7) == ("2", "4")
    red.send("4", {123: "Y", 36: 5}, {34: 4, 43: "Y"})
    assert red.read()[112] == "late"


def test_a_logon_beyond_a_gap_is_answered_and_the_gap_asked_for(venue):
    wire = venue.logon("RED1", 5)
    assert pick(wire.read(), 35, 7) == ("2", "1")
    wire.send("4", {123: "Y", 36: 6}, {34: 1, 43: "Y"})
    assert wire.replies() == []


def test_a_gap_that_is_never_filled_ends_in_a_logout(red):
    red.seq += 1
    red.socket.sendall(b"".join(red.build("0") for _ in range(10_001)))
    assert table(red.until_closed(), 35, 58) == [
        ("2", None),
        ("5", "gap_not_filled: 10000 messages are waiting for message 2"),
    ]


def test_a_gap_times_out(venue):
    wire = venue.logon("RED1", 5, {108: 0})
    assert wire.read()[35] == "2"
    venue.wait(60)
    assert table(wire.until_closed(), 58) == [("gap_not_filled: message 1 was not resent in 60 s",)]


def test_a_sequence_reset_only_goes_forward(red):
    red.send("4", {36: 50}, {34: 0})
    red.send("4", {36: 49}, {34: 0})
    red.seq = 50
    assert table(red.replies(), 35, 373) == [("3", "5")]


def test_a_resend_gap_fills_each_run_of_session_messages(red):
    red.order("a", BUY, 1, 99)
    originals = red.replies()
    red.order("b", BUY, 1, 99), red.order("c", BUY, 1, 99)
    originals += red.replies()
    red.replies()
    red.send("2", {7: 1, 16: 0})
    resent = red.replies()
    assert table(resent, 35, 34, 43, 36) == [
        ("4", "1", "Y", "2"),
        ("8", "2", "Y", None),
        ("4", "3", "Y", "4"),
        ("8", "4", "Y", None),
        ("8", "5", "Y", None),
        ("4", "6", "Y", "8"),
    ]
    for original, again in zip(originals, [each for each in resent if each[35] == "8"], strict=True):
        assert (again[122], again["pairs"][9:-1]) == (original[52], original["pairs"][7:-1])


def test_a_resend_asked_for_in_the_same_packet_as_the_order(red):
    order = red.build("D", red.order_fields("a", BUY, 1, 99))
    red.socket.sendall(order + red.build("2", {7: 2, 16: 999_999}))
    assert table(red.replies(), 34, 43) == [("2", None), ("2", "Y")]


def test_a_long_resend_keeps_its_order_with_live_reports_behind_it(red):
    for number in range(1500):
        red.order(f"o{number}", BUY, 1, 99)
    red.replies()
    red.send("2", {7: 2, 16: 1501})
    red.order("live", BUY, 1, 99)
    assert [each[11] for each in red.replies()] == [*(f"o{number}" for number in range(1500)), "live"]


def test_a_low_sequence_number_ends_the_session_unless_it_is_a_duplicate(red):
    red.order("a", BUY, 1, 99)
    red.send("D", red.order_fields("b", BUY, 1, 99), {34: 2, 43: "Y", 122: red.timestamp()})
    red.send("0", header={34: 2})
    assert table(red.until_closed(), 35, 11) == [("8", "a"), ("5", None)]


@pytest.mark.parametrize(("header", "reason"), [({49: "BLUE1"}, "9"), ({52: "20260304-12:02:01"}, "10")])
def test_a_wrong_comp_id_or_time_is_rejected_and_ends_the_session(venue, red, header, reason):
    red.send("D", red.order_fields("a", BUY, 1, 99), header)
    assert table(red.until_closed(), 35, 373) == [("3", reason), ("5", None)]
    assert venue.instrument()["bids"] == []


def test_a_bad_message_is_rejected_and_the_session_goes_on(red):
    red.order("a", BUY, "ten", 99)
    red.send("ZZ")
    red.send("E", {66: "list"})
    red.socket.sendall(b"8=FIX.4.4\x019=1X4\x01noise")
    red.order("a", BUY, 1, 99)
    assert table(red.replies(), 35, 45, 371, 373, 380, 58) == [
        ("3", "2", "38", "6", None, "data_format: OrderQty(38) 'ten' is not a valid QTY"),
        ("3", "3", None, "11", None, "invalid_msg_type: 'ZZ' is not a FIX message type"),
        ("j", "4", None, None, "3", "unsupported_message: the venue does not take MsgType E"),
        ("8", None, None, None, None, None),
    ]


@pytest.mark.parametrize(("tag", "named"), [(2**31 - 1, "2147483647"), (2**31, None), (99_999_999_999, None)])
def test_a_reject_names_only_a_tag_that_fits_32_bits(red, tag, named):
    red.send("0", {tag: ""})
    assert table(red.replies(), 35, 371) == [("3", named)]


@pytest.mark.parametrize(("text", "reason"), [("x" * 70_000, "99"), ("a\x01b", "17")], ids=["oversized", "separator"])
def test_a_well_framed_message_that_cannot_be_taken_uses_up_its_number(red, text, reason):
    red.order("a", BUY, 1, 99, fields={58: text}), red.order("a", BUY, 1, 99)
    assert table(red.replies(), 35, 373, 150) == [("3", reason, None), ("8", None, "0")]


def test_a_message_too_large_to_read_ends_the_session_with_the_reason(red):
    red.order("a", BUY, 1, 99, fields={58: "x" * 300_000})
    assert red.until_closed()[0][58].startswith("message_too_large")


def test_a_logout_is_answered_after_every_earlier_request(red):
    orders = [red.build("D", red.order_fields(f"o{number}", BUY, 1, 99)) for number in range(1200)]
    red.socket.sendall(b"".join(orders) + red.build("5"))
    assert [each[35] for each in red.until_closed()] == ["8"] * 1200 + ["5"]


def test_a_client_that_stops_reading_is_dropped_and_can_resend_later(start):
    venue = start(("[fix]", "[fix]\nmax_unsent_bytes = 65536"))
    red, blue = venue.logon("RED1"), venue.logon("BLUE1")
    red.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    with contextlib.suppress(OSError):
        for number in range(50_000):
            red.order(f"o{number}", BUY, 1, 99, fields={58: "x" * 1000})
        pytest.fail("the venue kept 50 MB for a client that does not read")
    blue.order("b", SELL, 1, 99)
    assert table(blue.replies(), 150) == [("0",), ("F",)]
    back = venue.logon("RED1", red.seq)
    back.send("2", {7: 2, 16: 3})
    assert table([back.read() for _ in range(3)], 35, 11) == [("2", None), ("8", "o0"), ("8", "o1")]


@pytest.mark.long
def test_one_large_burst_does_not_drop_a_client(start):
    venue = start(("[fix]", "[fix]\nmax_unsent_bytes = 65536"))
    red = venue.logon("RED1")

    def skip_replies():
        red.send("1", {112: "end"})
        venue.wait(0)
        received = bytearray()
        while b"112=end" not in received[-50:]:
            received += red.socket.recv(1 << 20) or pytest.fail("dropped")
        return received

    for number in range(8000):
        red.order(f"o{number}", BUY, 1, 99, fields={58: "x" * 1000})
        if number % 50 == 49:
            skip_replies()
    venue.advance(86_400)  # 10 MB of expiries, more than the kernel buffers
    assert skip_replies().count(b"\x01150=C\x01") == 8000


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in (1, 2, 3))])
def test_no_mangled_message_harms_the_venue_or_another_session(venue, blue, seed):
    random = Random(seed)
    values = [
        "",
        "0",
        "-1",
        "1",
        "2",
        "7",
        "Y",
        "Q H",
        "1.5",
        ".",
        "-.5",
        "9" * 18,
        "9" * 39,
        "9" * 5000,
        b"\xb2",
        b"\xff",
        "a",
    ]
    tags = [
        1,
        7,
        11,
        16,
        18,
        22,
        34,
        36,
        38,
        40,
        41,
        43,
        44,
        48,
        52,
        54,
        55,
        58,
        59,
        95,
        96,
        98,
        99,
        108,
        112,
        122,
        123,
    ]
    tags += [141, 354, 355, 448, 453, 530, 554, 584, 585, 802, 0, -1]
    answered = 0
    for number in range(500):
        wire = venue.logon("RED1", fields={141: "Y"})
        base = {41: f"o{number - 1}", 530: 7, 584: "m", 585: 7, 7: 1, 16: 1, 36: wire.seq + 1, 112: "t", 98: 0, 108: 30}
        head = {
            35: random.choice([*"DDDDFGGqH01234Aj", "AF"]),
            34: wire.seq,
            49: "RED1",
            56: "PARKETT",
            52: wire.timestamp(),
        }
        fields = head | base | wire.order_fields(f"o{number}", BUY, 1, 99)
        fields |= {random.choice(tags): random.choice(values) for _ in range(random.randint(1, 2))}
        # The reset mends any gap that the mangling made.
        wire.seq += 2
        wire.socket.sendall(encode(fields.items()) + wire.build("4", {36: wire.seq}, {34: 0}))
        wire.send("1", {112: "end"})
        wire.socket.shutdown(socket.SHUT_WR)
        answered += b"\x01112=end\x01" in b"".join(iter(lambda wire=wire: wire.socket.recv(65536), b""))
        wire.socket.close()
    assert answered > 350
    blue.order("b", SELL, 1, 101)
    assert table(blue.replies(), 150) == [("0",)]
