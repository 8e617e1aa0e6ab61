"""Messages as real clients write them."""

from random import Random

import pytest
from structlog.testing import capture_logs

from tests.support.wire import BUY, SELL, pick, table


def test_any_order_of_the_body_and_the_header(red):
    random = Random(1)
    for number in range(20):
        fields = list(red.order_fields(number, BUY, 1, 99, fields={1: "acc", 59: 0, 21: 1, 58: "t"}).items())
        random.shuffle(fields)
        red.send("D", fields, {49: None, 56: None, 50: "x"} | {"056": "PARKETT", "49": "RED1"})
    assert table(red.replies(), 150, 1, 58) == [("0", "acc", "t")] * 20


@pytest.mark.parametrize("fraction", ["", ".1", ".123", ".123456", ".123456789", ".123456789012"])
def test_every_timestamp_precision(red, fraction):
    time = red.timestamp()[:17] + fraction
    red.send("D", red.order_fields("a", BUY, 1, 99, fields={60: time}), {52: time})
    assert table(red.replies(), 150) == [("0",)]


@pytest.mark.parametrize(
    ("quantity", "price", "echoed"),
    [
        ("0010", "0099.5000", "99.5"),
        ("10.00", "99.", "99"),
        ("10.", ".5", "0.5"),
        ("10", "1.233000000000", "1.233"),
        ("10", "0.0001", "0.0001"),
    ],
)
def test_padded_numbers(red, quantity, price, echoed):
    red.send("D", red.order_fields("a", BUY, quantity, price), {34: "000002"})
    red.seq += 1
    assert table(red.replies(), 38, 44) == [("10", echoed)]


def test_harmless_extras(red):
    allocations = [(78, 2), (79, "A"), (80, 5), (79, "B"), (80, 5)]
    extras = [(21, 1), (100, "XBUD"), (207, "XBUD"), (15, "HUF"), (9999, "own"), (454, 1), (455, "x"), (456, 8)]
    hops = {627: 1, 628: "HUB", 347: "UTF-8", 369: 1}
    red.send(
        "D", [*red.order_fields("árvíz", BUY, 10, 99, fields={58: "tűrő 株"}).items(), *allocations, *extras], hops
    )
    assert table(red.replies(), 150, 11, 58) == [("0", "árvíz", "tűrő 株")]


@pytest.mark.parametrize("step", [1, 7, 10_000])
def test_data_fields_and_garbage_however_the_stream_is_cut(venue, step):
    wire, data = venue.connect("RED1"), b"a\x0110=123\x01b"
    stream = wire.build("A", {98: 0, 108: 30, 95: len(data), 96: data, 554: "pw-RED1"})
    stream += wire.build("D", wire.order_fields("a", BUY, 1, 99, fields={354: len(data), 355: data}))
    stream += b"8=FIX.4.4\x019=1X4\x0135=0\x01" + wire.build("D", wire.order_fields("b", SELL, 1, 101))
    for start in range(0, len(stream), step):
        wire.socket.sendall(stream[start : start + step])
    assert table(wire.replies(), 35, 11) == [("A", None), ("8", "a"), ("8", "b")]


@pytest.mark.parametrize(
    ("first_bytes", "reason"),
    [
        (b"\x16\x03\x01\x02\x00", "the client starts a TLS handshake, and this port has no TLS"),
        (b"GET / HTTP/1.1\r\n\r\n", "this is the FIX port, and the client speaks HTTP"),
        (b"8=FIX.4.4|9=5|35=A|", "the field separator is the byte 0x01, SOH, and not a printed sign for it"),
        (b"8=FIXT.1.1^A9=5^A", "the field separator is the byte 0x01, SOH, and not a printed sign for it"),
    ],
)
def test_the_log_names_what_a_connection_speaks_instead(venue, first_bytes, reason):
    with capture_logs() as logs:
        wire = venue.connect("RED1")
        wire.socket.sendall(first_bytes)
        assert wire.read() is None
    assert [each["reason"] for each in logs if each["event"] == "logon_refused"] == [f"not_fix: {reason}"]


@pytest.mark.parametrize(
    ("comp_id", "options", "fields", "reason"),
    [
        ("BLUE42", {"begin_string": "FIX.4.4"}, {}, "begin_string: BLUE42 speaks FIX.4.2, not 'FIX.4.4'"),
        ("BLUE42", {}, {95: None, 96: None}, "password: RawData(96) is missing"),
        (
            "BLUE50",
            {},
            {1137: None},
            "application_version: DefaultApplVerID(1137) must be 9, for FIX 5.0 SP2, and is missing",
        ),
        ("BLUE50", {}, {1137: 7}, "application_version: DefaultApplVerID(1137) must be 9, for FIX 5.0 SP2, and is '7'"),
        ("RED1", {}, {}, "sequence_too_low: MsgSeqNum too low, expecting 3 but received 1"),
    ],
)
def test_the_log_and_the_operator_learn_why_a_logon_failed(venue, red, comp_id, options, fields, reason):
    red.logout()
    with capture_logs() as logs:
        wire = venue.connect(comp_id, **options)
        wire.send_logon(fields), wire.until_closed()
    assert [pick(each, "session", "reason") for each in logs if each["event"] == "logon_refused"] == [(comp_id, reason)]
    assert venue.get(f"sessions/{comp_id}")["last_refusal"] == reason


def test_a_clearing_members_drop_copy_covers_those_it_clears(start):
    venue = start(('["RED", "BLUE"]', '["RED"]'), ('comp_id = "BANK50"', 'comp_id = "BANK50"\nfills_only = true'))
    red, blue, everything, fills = (venue.logon(name) for name in ("RED1", "BLUE1", "BANK44", "BANK50"))
    (
        red.order("a", BUY, 2, 100),
        red.order("bad", BUY, 0, 100),
        red.replies(),
        blue.order("b", SELL, 1, 100),
        blue.replies(),
    )
    assert table(everything.replies(), 11, 150) == [("a", "0"), ("bad", "8"), ("a", "F")]
    assert table(fills.replies(), 11, 150) == [("a", "F")]


def test_a_subscriber_that_stops_reading_is_dropped_and_trading_goes_on(start):
    venue = start(("[fix]", 'durability = "os"\n[fix]\nmax_unsent_bytes = 65536'))
    red, data = venue.logon("RED1"), venue.logon("DATA")
    red.socket.sendall(b"".join(red.build("D", red.order_fields(n, BUY, 1, f"90.{n:04}")) for n in range(2000)))
    red.replies(), data.subscribe("s", fields={265: 0}), data.replies()
    for number in range(2000):  # each is a snapshot of 50 kB
        red.order(f"more{number}", BUY, 1, 99)
        assert table(red.replies(), 150) == [("0",)]
        if not venue.core.channels["DATA"].logged_on:
            break
    assert not venue.get("sessions/DATA")["logged_on"]
