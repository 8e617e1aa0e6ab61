"""FIX's tag=value encoding.

Text is held as Latin-1, one character to a byte, so whatever encoding a client uses comes back to it unchanged.

A garbled message is skipped, never rejected, since its sequence number cannot be trusted. Skipping resumes after
the first CheckSum field at or beyond the declared length, as in QuickFIX, on which most clients are built.
"""

from typing import Final

from mypy_extensions import i64, mypyc_attr

from gateway.fix import scanning
from gateway.fix.shape import Shape, Shapes, TagSet

SOH: Final = "\x01"
MAX_MESSAGE_BYTES: Final = 65_536
MAX_DIGITS: Final = 18
_MAX_READ_BYTES: Final = 262_144  # up to here a message is still read, so that it can be rejected in its turn
_MAX_PREFIX_BYTES: Final = 40  # BeginString and BodyLength
_TRAILER_BYTES: Final = 7

# A data field may hold any byte, so it is read by the length in the field before it. Length tag: data tag.
_DATA_FIELDS: Final = {
    90: 91, 93: 89, 95: 96, 212: 213, 348: 349, 350: 351, 352: 353, 354: 355,
    356: 357, 358: 359, 360: 361, 362: 363, 364: 365, 445: 446, 618: 619, 621: 622,
    1184: 1185, 1277: 1278, 1280: 1281, 1282: 1283, 1397: 1398, 1401: 1402, 1403: 1404, 1468: 1469,
}  # fmt: skip
_SECRETS: Final = TagSet(96, 554, 925, 1402, 1404)  # RawData, and the old and new password, plain or encrypted
_WRITE: Final = scanning.write
_ZERO: Final = 48
_NINE: Final = 57


@mypyc_attr(acyclic=True)
class Message:
    """A parsed message. `tags` and `values` hold every field, in order, and are shared: never change them."""

    def __init__(self, raw: bytes, shape: Shape, values: list[str]) -> None:
        self.raw = raw
        self.shape = shape
        self.values = values
        self.type = shape.type
        self.has_data = self.has_empty_value = False
        self.split_tag = 0  # a field that holds the separator, though it is not a data field
        self._fields: dict[int, str] | None = None

    @property
    def tags(self) -> list[int]:
        return self.shape.tags

    @property
    def fields(self) -> dict[int, str]:
        """The first value of each tag. `get` and `has` are quicker."""
        if self._fields is None:
            self._fields = {tag: self.values[place - 1] for tag, place in self.shape.places.items()}
        return self._fields

    def get(self, tag: i64) -> str:
        """The first value, or an empty string: FIX has no empty values."""
        place = self.shape.place(tag)
        return self.values[place - 1] if place else ""

    def has(self, tag: i64) -> bool:
        return self.shape.place(tag) != 0

    def has_any(self, tags: TagSet) -> bool:
        return self.shape.has_any(tags)

    def put(self, tag: int, value: str) -> None:
        """`raw` stays as it arrived."""
        self.values = self.values.copy()
        if not self.has(tag):
            self.shape = Shape(self.type, [*self.tags[:-1], tag, self.tags[-1]])
            self.values.insert(-1, value)
        self.values[self.shape.place(tag) - 1], self._fields = value, None

    def entries(self, first_tag: int) -> list[dict[int, str]]:
        """The entries of the group that starts each one with this tag. The last runs on to the end of the message."""
        found: list[dict[int, str]] = []
        for tag, value in zip(self.tags, self.values, strict=True):
            if tag == first_tag:
                found.append({})
            if found:
                found[-1].setdefault(tag, value)
        return found

    def masked(self) -> bytes:
        """The message as it may be stored or logged."""
        if not self.has_any(_SECRETS):
            return self.raw
        pairs = [(tag, "***" if tag in _SECRETS.tags else self.values[index]) for index, tag in enumerate(self.tags)]
        body = "".join([f"{tag}={'3' if tag in (95, 1401, 1403) else value}\x01" for tag, value in pairs[2:-1]])
        return frame(self.values[0], body)


class Garbled:
    def __init__(self, reason: str, fatal: bool = False) -> None:
        self.reason = reason
        self.fatal = fatal  # resending would not help


class Decoder:
    """Finds the messages in a byte stream, however it is split."""

    def __init__(self) -> None:
        self._buffer = b""
        scanner = scanning.Scanner()
        self._scan, self._learn = scanner.scan, scanner.learn
        self._position = 0
        self._shapes = Shapes()
        self._seeking_trailer = False
        # The rest of a message is gathered apart, or each dripped byte would copy all those before it.
        self._missing = 0
        self._gathered = bytearray()

    def feed(self, data: bytes) -> None:
        if self._missing:
            self._gathered += data
            if len(self._gathered) < self._missing:
                return
            data, self._gathered = bytes(self._gathered), bytearray()
        self._buffer = data if self._position == len(self._buffer) else self._buffer[self._position :] + data
        self._position = self._missing = 0

    def next(self) -> Message | Garbled | None:
        """None when more bytes are needed."""
        if self._position == len(self._buffer):
            return None
        if not self._seeking_trailer:
            usual = self._scan(self._buffer, self._position)
            if usual is not None:
                raw, shape, values = usual
                self._position += len(raw)
                return Message(raw, shape, values)
        return self._search()

    def _search(self) -> Message | Garbled | None:
        """For any message, and for whatever else has come."""
        buffer = self._buffer
        if self._seeking_trailer:
            if not self._skip_to(b"\x0110="):
                return None
            self._seeking_trailer = False
            self._position += 4
        if not self._skip_to(b"8=FIX"):
            return None
        start = self._position
        limit = start + _MAX_PREFIX_BYTES
        first_end = buffer.find(b"\x01", start, limit)
        second_end = buffer.find(b"\x01", first_end + 1, limit) if first_end >= 0 else -1
        if second_end < 0 and len(buffer) < limit:
            return None
        digits = buffer[first_end + 3 : second_end] if second_end > 0 else b""
        if not digits.isdigit() or not buffer.startswith(b"9=", first_end + 1) or b"=" in buffer[start + 2 : first_end]:
            self._position = start + 1
            return Garbled("BodyLength(9) is not the second field, or not a number")
        length = int(digits)
        if length > _MAX_READ_BYTES:
            self._position = second_end
            return Garbled(f"message_too_large: BodyLength {length} is above {MAX_MESSAGE_BYTES}", fatal=True)

        body_end = second_end + 1 + length
        end = body_end + _TRAILER_BYTES
        if len(buffer) < end:
            self._missing = end - len(buffer)
            return None
        if not buffer.startswith(b"\x0110=", body_end - 1):
            self._position = body_end - 1
            self._seeking_trailer = True
            return Garbled(f"BodyLength(9) {length} does not lead to CheckSum(10)")
        expected = f"{scanning.checksum(buffer, start, body_end):03d}"
        if buffer[body_end + 3 : end] != f"{expected}\x01".encode():
            self._position = body_end
            return Garbled(f"CheckSum(10) should be {expected}")
        self._position = end
        message = parse(buffer[start:end], self._shapes)
        if isinstance(message, Message) and _can_be_an_example(message):
            self._learn(message.raw, message.shape, message.values)
        return message

    def _skip_to(self, marker: bytes) -> bool:
        found = self._buffer.find(marker, self._position)
        # The marker may be split across two reads.
        self._position = found if found >= 0 else max(self._position, len(self._buffer) - len(marker) + 1)
        return found >= 0


def _can_be_an_example(message: Message) -> bool:
    """Connections share their examples, so none holds a password."""
    return not (message.has_data or message.has_empty_value or message.split_tag or message.has_any(_SECRETS))


def parse(raw: bytes, shapes: Shapes | None = None) -> Message | Garbled:
    """Split one whole, framed message."""
    text = raw.decode("latin-1")
    tags: list[int] = []
    values: list[str] = []
    start = data_tag = split_tag = 0
    has_data = has_empty_value = False
    while start < len(text):
        end = text.find(SOH, start)
        equals = text.find("=", start, end)
        if equals < 0 and len(tags) > 3:
            split_tag, start = tags[-1], end + 1
            continue
        name = text[start:equals] if equals >= 0 else ""
        if not is_integer(name):
            return Garbled(f"field {len(tags) + 1} is not tag=value")
        tag = int(name)
        if data_tag and tag == data_tag:
            has_data = True
            if is_integer(values[-1]):
                end = text.find(SOH, max(min(equals + 1 + int(values[-1]), len(raw) - _TRAILER_BYTES - 1), end))
        data_tag = _DATA_FIELDS.get(tag, 0)
        has_empty_value = has_empty_value or end == equals + 1
        tags.append(tag)
        values.append(text[equals + 1 : end])
        start = end + 1
    if len(tags) < 4 or tags[2] != 35:
        return Garbled("MsgType(35) is not the third field")
    message = Message(raw, (shapes or Shapes()).find(values[2], tags), values)
    message.split_tag, message.has_data, message.has_empty_value = split_tag, has_data, has_empty_value
    return message


def read_number(text: str) -> i64:
    """-1 unless the text is a whole number of a size that any field could need."""
    if not 0 < len(text) <= MAX_DIGITS:
        return -1
    number: i64 = 0
    size: i64 = len(text)
    for index in range(size):
        code: i64 = ord(text[index])
        if not _ZERO <= code <= _NINE:
            return -1
        number = number * 10 + code - _ZERO
    return number


def is_number(text: str) -> bool:
    return read_number(text) >= 0


def is_integer(text: str) -> bool:
    return is_number(text[1:] if text.startswith("-") else text)


def frame(begin_string: str, body: str) -> bytes:
    """Add BeginString, BodyLength and CheckSum to fields that start with MsgType."""
    return scanning.with_checksum(f"8={begin_string}\x019={len(body)}\x01{body}")


def not_fix(first_bytes: bytes) -> str:
    """What a connection seems to speak instead, if its first bytes show it."""
    if first_bytes.startswith(b"\x16\x03"):
        return "the client starts a TLS handshake, and this port has no TLS"
    if first_bytes.startswith((b"GET /", b"POST /", b"HEAD /")):
        return "this is the FIX port, and the client speaks HTTP"
    if first_bytes.startswith(b"8=FIX") and first_bytes[7:11].lstrip(b"0123456789.")[:1] in (b"|", b"^"):
        return "the field separator is the byte 0x01, SOH, and not a printed sign for it"
    return ""


def field(tag: int, value: str) -> str:
    """One encoded field, or nothing where there is no value."""
    return f"{tag}={value}\x01" if value else ""


class Encoder:
    """Writes one session's outgoing messages. `body` is encoded fields, any further header fields first."""

    def __init__(self, begin_string: str, sender: str, target: str) -> None:
        self._start = f"8={begin_string}\x019="
        self._comp_ids = f"\x0149={sender}\x0156={target}\x0152="

    def encode(self, msg_type: str, seq: int, sending_time: str, body: str) -> bytes:
        return _WRITE(self._start, msg_type, seq, self._comp_ids, sending_time, body)


def unpack(raw: bytes) -> tuple[str, str, str]:
    """The type, sending time and body that `Encoder.encode` made a message from."""
    parts = raw[:-_TRAILER_BYTES].decode("latin-1").split(SOH, 7)
    return parts[2][3:], parts[6][3:], parts[7]
