import pytest
import simplefix
from hypothesis import given
from hypothesis import strategies as st

from gateway.fix.codec import Decoder, Encoder, Garbled, unpack
from gateway.fix.scanning import checksum
from gateway.fix.timestamps import format_timestamp, parse_timestamp
from tests.support.outside import VERSIONS
from tests.support.wire import encode

FIRST, SECOND = encode([(35, 0), (34, 1)]), encode([(35, 0), (34, 2)])


def decode(data, step):
    decoder, found = Decoder(), []
    for start in range(0, len(data), step):
        decoder.feed(data[start : start + step])
        found += iter(decoder.next, None)
    return found


VALUES = st.binary(min_size=1, max_size=300).filter(lambda value: b"\x01" not in value)
FIELDS = st.lists(st.tuples(st.sampled_from([1, 11, 44, 58, 448, 9001, 30625]), VALUES), max_size=8)


@given(FIELDS, st.binary(min_size=1, max_size=40), st.integers(1, 50), st.sampled_from(VERSIONS))
def test_we_read_what_simplefix_writes(fields, data, step, version):
    message = simplefix.FixMessage()
    for tag, value in [(8, version), (35, "D"), *fields]:
        message.append_pair(tag, value)
    message.append_data(354, 355, data)
    first, second = decode(message.encode() * 2, step)
    for found in (first, second):
        pairs = [(tag, value.encode("latin-1")) for tag, value in zip(found.tags, found.values, strict=True)]
        assert pairs[3:-1] == [*fields, (354, b"%d" % len(data)), (355, data)]


@given(FIELDS, st.integers(1, 10**9), st.sampled_from(VERSIONS))
def test_we_write_what_simplefix_writes(fields, seq, version):
    body = "".join(f"{tag}={value.decode('latin-1')}\x01" for tag, value in fields)
    message = simplefix.FixMessage()
    for tag, value in [(8, version), (35, "8"), (34, seq), (49, "US"), (56, "THEM"), (52, "T"), *fields]:
        message.append_pair(tag, value)
    raw = Encoder(version, "US", "THEM").encode("8", seq, "T", body)
    assert raw == message.encode()
    assert unpack(raw) == ("8", "T", body)


@pytest.mark.parametrize("length", [0, 1, 255, 256, 257, 5000])
def test_the_checksum_holds_for_long_runs_of_high_bytes(length):
    assert checksum(b"\xff" * length, 0, length) == 255 * length % 256


@pytest.mark.parametrize("step", [1, 2, 7, 1000])
def test_a_data_field_is_read_by_its_length(step):
    (message,) = decode(encode([(35, "A"), (95, 9), (96, b"a\x0110=123\x01"), (108, 30)]), step)
    assert (message.get(96), message.get(108)) == ("a\x0110=123\x01", "30")


@pytest.mark.parametrize("step", [1, 1000])
@pytest.mark.parametrize(
    "garbage",
    [
        b"8=FIX.4.4\x019=1X4\x0135=0\x0110=000\x01",
        b"8=FIX.4.4\x019=3\x0135=0\x0134=9\x0110=000\x01",
        b"8=FIX.4.4\x0135=0\x019=5\x0110=000\x01",
        b"8=FIX.4",
        b"8=FIX" + b"x" * 100,
        FIRST[:-4] + b"999\x01",
        encode([(34, 1), (35, 0)]),
        encode([(35, 0), ("4x", 1)]),
    ],
)
def test_a_garbled_message_is_skipped_and_the_next_is_read(garbage, step):
    first, skipped, second = decode(FIRST + garbage + SECOND, step)
    assert (first.raw, type(skipped), skipped.fatal, second.raw) == (FIRST, Garbled, False, SECOND)


def test_an_oversized_message_is_refused_before_its_body_arrives():
    (found,) = decode(b"8=FIX.4.4\x019=262145\x01", 100)
    assert (found.fatal, found.reason) == (True, "message_too_large: BodyLength 262145 is above 65536")


def test_secrets_are_masked_in_a_message_that_still_parses():
    (message,) = decode(encode([(35, "A"), (95, 6), (96, "hidden"), (554, "hidden"), (925, "hidden")]), 100)
    assert message.masked() == encode([(35, "A"), (95, 3), (96, "***"), (554, "***"), (925, "***")])


@pytest.mark.parametrize(
    ("text", "time_us"),
    [("19700102-00:00:01", 86_401_000_000), ("19700101-00:00:00.5", 500_000), ("19700101-00:00:00.123456789", 123_456),
     ("19700101-00:00:60", 60_000_000), ("19700230-00:00:00", None), ("19700101-24:00:00", None), ("19700101", None),
     ("00000101-00:00:00", None), ("19700101-00:00:00.", None)],
)  # fmt: skip
def test_timestamps_are_read(text, time_us):
    assert parse_timestamp(text) == time_us


def test_timestamps_are_written_to_the_millisecond():
    assert format_timestamp(86_401_007_999) == "19700102-00:00:01.007"


def test_a_field_is_found_wherever_it_stands_and_however_many_shapes_a_client_has():
    decoder = Decoder()
    for count in [*range(70), 300, *range(70)]:
        decoder.feed(encode([(35, "D"), *[(448, "p")] * count, (55, "first"), (55, "second"), (30625, count)]))
        message = decoder.next()
        assert [message.get(tag) for tag in (55, 30625, 44, 2362)] == ["first", str(count), "", ""]
        assert message.has(448) == (count > 0)


FEW_FIELDS = st.lists(
    st.tuples(st.sampled_from([1, 11, 111]), st.sampled_from([b"", b"1", b"11", b"1=", b"\xff"])), max_size=3
)


@given(st.lists(st.tuples(st.sampled_from(["D", "DH", "F"]), FEW_FIELDS), min_size=2, max_size=30))
def test_a_message_reads_the_same_after_others_that_are_nearly_like_it(messages):
    found = decode(b"".join(encode([(35, kind), (34, 1), *fields]) for kind, fields in messages), 10_000)
    for message, (kind, fields) in zip(found, messages, strict=True):
        pairs = [(tag, value.encode("latin-1")) for tag, value in zip(message.tags, message.values, strict=True)]
        assert (message.type, pairs[4:-1]) == (kind, fields)
        assert message.has_empty_value == any(not value for _, value in fields)


def test_no_changed_byte_passes_for_a_message_like_the_one_before():
    order = encode([(35, "D"), (34, 1), (11, "a"), (55, "DUNA")])
    for at in range(len(order)):
        for byte in {0, 1, ord("="), ord("9")} - {order[at]}:
            found = decode(order + order[:at] + bytes([byte]) + order[at + 1 :], 10_000)
            assert [each.raw for each in found if not isinstance(each, Garbled)] == [order]


def test_a_value_put_into_one_message_stays_out_of_the_next():
    decoder = Decoder()
    decoder.feed(encode([(35, "D"), (34, 1), (47, "A")]) * 2)
    decoder.next().put(47, "P")
    assert decoder.next().get(47) == "A"


def test_connections_with_the_same_fields_each_read_their_own_values():
    red, blue, found = Decoder(), Decoder(), []
    sent = [(red, "RED", "a"), (blue, "BLUE", "a"), (red, "RED", "bb"), (blue, "BLUE", "b"), (red, "RED", "a")]
    for decoder, sender, cl_ord_id in sent:
        decoder.feed(encode([(35, "D"), (34, 1), (49, sender), (11, cl_ord_id)]))
        found.append((decoder, decoder.next()))
    assert [(decoder, each.get(49), each.get(11)) for decoder, each in found] == sent


def test_no_password_is_kept_as_an_example():
    (logon,) = decode(encode([(35, "A"), (34, 1), (554, "secret")]), 10_000)
    (order,) = decode(encode([(35, "D"), (34, 1), (11, "plain")]), 10_000)
    assert logon.shape.example is None
    assert order.shape.example is not None
