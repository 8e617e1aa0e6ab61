"""The codec's target. An input is a line that seeds the splitting, and then messages, one to a line."""

from itertools import pairwise
from random import Random

from gateway.fix.codec import Decoder, Encoder, Garbled, Message, frame, not_fix, unpack
from tests.fuzz import messages
from tests.fuzz.messages import TIME, VERSIONS, check_text, framed, validator

mutate = messages.mutate
_SECRETS = (96, 554, 925, 1402, 1404)


def seeds():
    header = f"|34=2|49=RED1|56=PARKETT|52={TIME}|"
    lines = [
        header.join(each.partition("|")[::2]).rstrip("|")
        for each in (messages.LOGON, *messages.SESSION_MESSAGES, *messages.REQUESTS)
    ]
    for number, line in enumerate(lines):
        yield f"{number}\n{line}".encode()
        yield f"{number}\n{line}\n{line}".encode()  # the second is scanned against the first
    whole = framed("FIX.4.4", f"{lines[1]}|".replace("|", "\x01").encode())
    yield b"0\n" + b"\n".join([whole[:30], whole, whole.replace(b"9=", b"9=1", 1), whole, whole[:-2] + b"x\x01", whole])


def run(data, new_decoder=Decoder):
    head, *lines = data.replace(b"|", b"\x01").split(b"\n")
    random = Random(head + b"%d" % len(data))
    version = random.choice(VERSIONS)
    # A line that does not start as a body goes as it is, to try the framing.
    stream = b"".join(framed(version, line + b"\x01") if line.startswith(b"35=") else line for line in lines)
    not_fix(stream)

    whole = _decoded([stream], new_decoder())
    inside = range(1, len(stream))
    cuts = sorted(random.sample(inside, min(len(inside), random.choice((1, 4, 16, 200)))))  # 200: a byte at a time
    pieces = [stream[start:end] for start, end in pairwise([0, *cuts, len(stream)])]
    assert _shown(_decoded(pieces, new_decoder())) == _shown(whole), "the splitting changed the result"
    if len(whole) < len(lines):
        assert not all(line.startswith(b"35=") for line in lines), "a well-framed message was passed over"

    position = 0
    for each in whole:
        if isinstance(each, Garbled):
            check_text(each.reason)
        else:
            position = stream.index(each.raw, position) + len(each.raw)  # in order, and no byte twice
            _check_frame(each.raw)
            assert _shown([each]) == _shown([_only_message(each.raw)]), "an earlier message changed how this one reads"
            _check_encoding(each)
            _check_masking(each, _is_valid(each, version))


def _decoded(pieces, decoder):
    found = []
    for piece in pieces:
        decoder.feed(piece)
        found += iter(decoder.next, None)
    return found


def _shown(results):
    return [
        (each.raw, each.type, each.tags, each.values, each.has_empty_value, each.split_tag)
        if isinstance(each, Message)
        else each.reason
        for each in results
    ]


def _only_message(raw):
    found = _decoded([raw], Decoder())
    assert len(found) == 1 and isinstance(found[0], Message), f"{raw} cannot be read back"
    return found[0]


def _check_frame(raw):
    _, length, rest = raw.split(b"\x01", 2)
    assert int(length.removeprefix(b"9=")) == len(rest) - 7, "a wrong BodyLength was accepted"
    assert raw[-8:] == b"\x0110=%03d\x01" % (sum(raw[:-7]) % 256), "a wrong CheckSum was accepted"


def _is_valid(message, version):
    lenient, strict = (validator(version, each).check(message) for each in (False, True))
    for violation in filter(None, (lenient, strict)):
        check_text(violation.text)
    assert strict is not None or lenient is None, f"only the lenient validator refuses it: {lenient.text}"
    return lenient is None


def _check_encoding(message):
    pairs = list(zip(message.tags, message.values, strict=True))
    assert message.fields == dict(reversed(pairs))
    if message.split_tag:  # it is rejected, and what followed the separator is not kept
        return
    body = "".join(f"{tag}={value}\x01" for tag, value in pairs[3:-1])
    raw = frame(message.values[0], f"35={message.type}\x01{body}")
    assert raw == framed(message.values[0], f"35={message.type}\x01{body}".encode("latin-1"))
    again = _only_message(raw)
    assert (again.tags, again.values[2:-1]) == (message.tags, message.values[2:-1]), "re-encoding changed it"
    stored = Encoder("FIX.4.4", "PARKETT", "RED1").encode(message.type, 7, TIME, body)
    assert unpack(stored) == (message.type, TIME, body), "a resend would differ"


def _check_masking(message, is_valid):
    masked = _only_message(message.masked())
    pairs = list(zip(masked.tags, masked.values, strict=True))
    assert all(value == "***" for tag, value in pairs if tag in _SECRETS), "a secret is not masked"
    if is_valid:
        kept = [each for each in zip(message.tags, message.values, strict=True) if _is_public(each[0])]
        assert [each for each in pairs if _is_public(each[0])] == kept, "masking changed another field"


def _is_public(tag):
    return tag not in (*_SECRETS, 9, 10, 95, 1401, 1403)  # the lengths and the checksum would give a secret away
