"""The bounds on one message, and on those that wait."""

import tracemalloc
from itertools import pairwise

import pytest

from gateway.fix.codec import Decoder
from gateway.journal.records import Received
from tests.gateway.limits.helpers import is_served, raw_replies, sized
from tests.gateway.venue.controls import journalled, parties, session
from tests.support.wire import BUY, encode, pick, table


def test_the_size_of_a_message(rogue):
    rogue.socket.sendall(sized(rogue, 65_536) + sized(rogue, 65_537))
    assert table(rogue.replies(), 35, 58) == [("0", None), ("3", "message_too_large: 65537 bytes is above 65536")]
    rogue.socket.sendall(sized(rogue, 262_144 + len("8=FIX.4.4|9=262144|10=000|")))
    assert table(rogue.replies(), 35, 373) == [("3", "99")]
    rogue.socket.sendall(b"8=FIX.4.4\x019=262145\x01")
    assert table(rogue.until_closed(), 58) == [("message_too_large: BodyLength 262145 is above 65536",)]


def test_the_entries_of_a_group(rogue):
    for number in (2000, 2001):
        rogue.subscribe("m", ["RABA"] * number, fields={263: 0})
    rogue.send("D", [*rogue.order_fields("a", BUY, 1, 99).items(), (453, 10**18 - 1), *parties((3, 7))[1:]])
    assert table(rogue.replies(), 35, 58) == [
        ("W", None),
        ("3", "group_count: NoRelatedSym(146) is 2001, above 2000"),
        ("3", "group_count: NoPartyIDs(453) is 999999999999999999, above 2000"),
    ]


def test_the_entries_of_a_mass_quote_over_all_its_sets(capped):
    maker = capped.logon("BLUE50")
    for sizes in ((1000, 1000), (1000, 1001)):
        pairs = [(117, "q"), (296, 2)]
        for number, size in enumerate(sizes):
            pairs += [(302, number), (304, size), (295, size), *[(299, "e"), (55, "NOPE")] * size]
        maker.send("i", pairs)
    within, beyond = raw_replies(maker).split(b"\x0135=b\x01")[1:]
    assert within.count(b"\x01299=e\x01") == 2000
    assert b"\x0158=quote: the mass quote has 2001 entries, above 2000\x01" in beyond


def test_the_digits_of_a_number(rogue):
    for digits in (40, 41, 60_000):
        rogue.order(f"o{digits}", BUY, "1".zfill(digits), 99)
    for digits in (18, 19, 60_000):
        rogue.subscribe("m", ["RABA"], fields={263: 0, 264: "9" * digits})
    assert [(each[35], each.get(58, "").rpartition("' ")[2]) for each in rogue.replies()] == [
        ("8", ""), ("3", "has 41 characters, above 40"), ("3", "has 60000 characters, above 40"),
        ("W", ""), ("3", "has 19 digits, above 18"), ("3", "has 60000 digits, above 18"),
    ]  # fmt: skip
    rogue.send("0", header={34: "9" * 60_000})
    assert rogue.until_closed()[0][58].startswith("sequence_number")


def test_the_messages_behind_a_gap(capped, rogue):
    def skip_one_and_send(number):
        missing, rogue.seq = rogue.seq, rogue.seq + 1
        rogue.socket.sendall(b"".join(rogue.build("0") for _ in range(number)))
        assert pick(rogue.read(), 35, 7) == ("2", str(missing))
        assert is_served(capped.bystander)
        return missing

    rogue.send("0", header={34: skip_one_and_send(10_000)})
    assert rogue.replies() == []
    missing = skip_one_and_send(10_001)
    assert rogue.until_closed()[0][58] == f"gap_not_filled: 10000 messages are waiting for message {missing}"


@pytest.mark.parametrize(
    ("number", "last"), [(80, None), (81, "gap_not_filled: 4000000 bytes are waiting for message 2")]
)
def test_the_bytes_behind_a_gap(rogue, number, last):
    rogue.seq += 1
    rogue.socket.sendall(b"".join(sized(rogue, 50_000, "0", {}) for _ in range(number)))
    rogue.send("0", header={34: 2})
    assert table(rogue.logout(), 35, 58) == [("2", None), ("5", last)]


def test_a_filled_gap_is_worked_off_over_several_turns_and_its_numbers_outlast_a_restart(start, tmp_path):
    venue = start()
    red = venue.logon("RED1")
    red.seq += 1
    red.socket.sendall(b"".join(red.build("1", {112: number}) for number in range(1500)))
    red.send("0", header={34: 2})
    assert [red.read().get(112) for _ in range(1501)] == [None, *map(str, range(1500))]
    venue = start()
    numbers = [each.next_in for each in journalled(tmp_path, Received)]
    assert max(after - before for before, after in pairwise(numbers)) <= 512
    assert venue.get("sessions/RED1")["next_in"] == 1503


def test_garbled_messages_in_a_row(capped, rogue):
    for _ in range(2):
        rogue.socket.sendall(b"8=FIX.4.4\x01no length\x01" * 1000)
        assert is_served(capped.bystander) and rogue.replies() == []
    rogue.socket.sendall(b"8=FIX.4.4\x01no length\x01" * 1001)
    assert table(rogue.until_closed(), 58) == [("garbled: more than 1000 messages in a row",)]


def test_noise_is_not_kept(capped, rogue):
    for _ in range(450):  # more than the cap on memory
        rogue.socket.sendall(bytes(2**20))
    assert is_served(capped.bystander) and is_served(rogue)


def test_a_client_that_drips_holds_up_nobody(capped, rogue):
    for at, byte in enumerate(rogue.build("D", rogue.order_fields("a", BUY, 1, 99))):
        rogue.socket.sendall(bytes([byte]))
        assert at % 40 or is_served(capped.bystander)
    assert table(rogue.replies(), 11, 150) == [("a", "0")]


def test_a_dripped_byte_does_not_copy_those_before_it():
    data, decoder = encode([(35, "0"), (58, "x" * 200_000)]), Decoder()
    decoder.feed(data[:-1000])
    assert decoder.next() is None
    tracemalloc.start()
    try:
        for at in range(-1000, -1):
            decoder.feed(data[at : at + 1])
            assert decoder.next() is None
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    decoder.feed(data[-1:])
    assert (decoder.next().raw, peak < 100_000) == (data, True)


def test_the_bytes_in_the_throttles_queue(start):
    venue = start(session("RED2", 'throttle_mode = "queue"'))
    red, blue = venue.logon("RED2"), venue.logon("BLUE1")

    def refusals(*names):
        red.socket.sendall(b"".join(sized(red, 50_000, "D", red.order_fields(each, BUY, 1, 99)) for each in names))
        return [pick(each, 379, 58) for each in red.replies() if each[35] == "j"]

    too_much = "throttled: more than 4000000 bytes of requests would be waiting"
    assert refusals(*range(5 + 80 + 1)) == [("85", too_much)]
    assert is_served(blue)
    venue.wait(1)  # five leave the queue
    assert refusals(*"abcdef") == [("f", too_much)]


def test_unsent_bytes(capped, rogue):
    def answer_15_mb(msg_type, fields):
        rogue.socket.sendall(b"".join(rogue.build(msg_type, fields) for _ in range(250)))

    answer_15_mb("1", {112: "x" * 60_000})
    assert is_served(capped.bystander)
    assert raw_replies(rogue).count(b"x" * 60_000) == 250

    # A refusal repeats the QuoteID, and mass quotes are not slowed as other traffic is.
    refused = [(117, "x" * 60_000), (296, 1), (302, 1), (304, 1), (295, 1), (299, 1), (55, "TISZA")]
    with pytest.raises(ConnectionError):
        [answer_15_mb("i", refused) for _ in range(5)]
    assert is_served(capped.bystander)
    assert not capped.get(f"sessions/{rogue.comp_id}")["logged_on"]
