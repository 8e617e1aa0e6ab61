"""FIX's tag=value encoding.

Text is held as Latin-1, one character to a byte, so whatever encoding a client uses comes back to it unchanged.

A garbled message is skipped, never rejected, since its sequence number cannot be trusted. Skipping resumes after
the first CheckSum field at or beyond the declared length, as in QuickFIX, on which most clients are built.
"""

from typing import Final
from zlib import adler32

from gateway.fix.shape import NOT_TABLED, TABLED_TAGS, Shape, Shapes, TagSet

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
_FIRST_LENGTH_TAG: Final = min(_DATA_FIELDS)
_ADLER32: Final = adler32
# Bytes
_ZERO: Final = 48
_NINE: Final = 57
_EQUALS: Final = 61


class Message:
    """A parsed message. `tags` and `values` hold every field, in order."""

    def __init__(self, raw: bytes, shape: Shape, values: list[str]) -> None:
        self.raw = raw
        self.shape = shape
        self.values = values
        self.type = shape.type
        self.has_empty_value = False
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

    def get(self, tag: int) -> str:
        """The first value, or an empty string: FIX has no empty values."""
        place = self.shape.table[tag] if tag < TABLED_TAGS else NOT_TABLED
        if place == NOT_TABLED:
            place = self.shape.place(tag)
        return self.values[place - 1] if place else ""

    def has(self, tag: int) -> bool:
        return self.shape.place(tag) != 0

    def has_any(self, tags: TagSet) -> bool:
        return self.shape.has_any(tags)

    def put(self, tag: int, value: str) -> None:
        """`raw` stays as it arrived."""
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
        self._text = ""  # the same, since compiled code searches text faster than bytes
        self._position = 0
        self._shapes = Shapes()
        self._seeking_trailer = False
        # The rest of a message is gathered apart, or each dripped byte would copy all those before it.
        self._missing = 0
        self._gathered = bytearray()

    def feed(self, data: bytes) -> None:
        if len(self._gathered) + len(data) < self._missing:
            self._gathered += data
            return
        if self._gathered:
            data, self._gathered = bytes(self._gathered) + data, bytearray()
        self._buffer = self._buffer[self._position :] + data
        self._text = self._buffer.decode("latin-1")
        self._position = self._missing = 0

    def next(self) -> Message | Garbled | None:
        """None when more bytes are needed."""
        buffer, text = self._buffer, self._text
        if self._seeking_trailer:
            if not self._skip_to("\x0110="):
                return None
            self._seeking_trailer = False
            self._position += 4
        if not self._skip_to("8=FIX"):
            return None
        start = self._position
        limit = start + _MAX_PREFIX_BYTES
        first_end = text.find(SOH, start, limit)
        second_end = text.find(SOH, first_end + 1, limit) if first_end >= 0 else -1
        if second_end < 0 and len(buffer) < limit:
            return None
        length = _body_length(buffer, first_end + 1, second_end)
        if length < 0 or text.find("=", start + 2, first_end) >= 0:
            self._position = start + 1
            return Garbled("BodyLength(9) is not the second field, or not a number")
        if length > _MAX_READ_BYTES:
            self._position = second_end
            return Garbled(f"message_too_large: BodyLength {length} is above {MAX_MESSAGE_BYTES}", fatal=True)

        body_end = second_end + 1 + length
        end = body_end + _TRAILER_BYTES
        if len(buffer) < end:
            self._missing = end - len(buffer)
            return None
        if text.find("\x0110=", body_end - 1, body_end + 3) < 0:
            self._position = body_end - 1
            self._seeking_trailer = True
            return Garbled(f"BodyLength(9) {length} does not lead to CheckSum(10)")
        raw = buffer[start:end]
        expected = (checksum(raw, text.isascii()) - _TRAILER_START_SUM - raw[-4] - raw[-3] - raw[-2] - raw[-1]) & 0xFF
        if not raw.endswith(_TRAILERS[expected]):
            self._position = body_end
            return Garbled(f"CheckSum(10) should be {expected:03d}")
        self._position = end
        return parse(raw, self._shapes)

    def _skip_to(self, marker: str) -> bool:
        found = self._text.find(marker, self._position)
        # The marker may be split across two reads.
        self._position = found if found >= 0 else max(self._position, len(self._text) - len(marker) + 1)
        return found >= 0


def _body_length(buffer: bytes, start: int, end: int) -> int:
    """Of the field between these; -1 if it is none."""
    if end - start < 3 or buffer[start] != _NINE or buffer[start + 1] != _EQUALS:
        return -1
    length = 0
    for at in range(start + 2, end):
        if not _ZERO <= buffer[at] <= _NINE:
            return -1
        length = length * 10 + buffer[at] - _ZERO
    return length


def parse(raw: bytes, shapes: Shapes | None = None) -> Message | Garbled:
    """Split one whole, framed message."""
    text = raw.decode("latin-1")
    most = text.count(SOH)
    tags, values = [0] * most, [""] * most
    count = digest = start = data_tag = split_tag = 0
    has_empty_value = False
    while start < len(raw):
        tag, at, byte = 0, start, raw[start]
        while _ZERO <= byte <= _NINE and at - start < MAX_DIGITS:
            tag, at = tag * 10 + byte - _ZERO, at + 1
            byte = raw[at]
        end = text.find(SOH, at)
        if byte != _EQUALS or at == start:
            name, equals, _ = text[start:end].partition("=")
            if not equals and count > 3:
                split_tag, start = tags[count - 1], end + 1
                continue
            if not equals or not is_integer(name):
                return Garbled(f"field {count + 1} is not tag=value")
            tag, at = int(name), start + len(name)
        if data_tag and tag == data_tag and is_integer(values[count - 1]):
            data_end = min(at + 1 + int(values[count - 1]), len(raw) - _TRAILER_BYTES - 1)
            end = text.find(SOH, max(data_end, end))
        data_tag = _DATA_FIELDS.get(tag, 0) if tag >= _FIRST_LENGTH_TAG else 0
        has_empty_value = has_empty_value or end == at + 1
        tags[count], values[count] = tag, text[at + 1 : end]
        count, digest, start = count + 1, (digest * 31 + tag) & 0xFF_FFFF, end + 1
    if count < 4 or tags[2] != 35:
        return Garbled("MsgType(35) is not the third field")
    if count < most:
        del tags[count:], values[count:]
    message = Message(raw, (shapes or Shapes()).find(values[2], tags, digest), values)
    message.split_tag, message.has_empty_value = split_tag, has_empty_value
    return message


def is_number(text: str) -> bool:
    """Whether the text is a whole number of a size that any field could need."""
    return len(text) <= MAX_DIGITS and text.isdigit() and text.isascii()


def is_integer(text: str) -> bool:
    return is_number(text[1:] if text.startswith("-") else text)


def checksum(data: bytes, is_ascii: bool = False) -> int:
    # Adler-32's low half is one plus the sum of the bytes, while that is below 65,521. It is far faster than sum().
    step = 512 if is_ascii else 256
    if len(data) <= step:
        return (_ADLER32(data) - 1) & 0xFF
    total = 0
    for start in range(0, len(data), step):
        total += _ADLER32(data[start : start + step]) - 1
    return total & 0xFF


_TRAILERS: Final = [b"10=%03d\x01" % value for value in range(256)]
_TRAILER_START_SUM: Final = sum(b"10=")


def frame(begin_string: str, body: str) -> bytes:
    """Add BeginString, BodyLength and CheckSum to fields that start with MsgType."""
    data = f"8={begin_string}\x019={len(body)}\x01{body}".encode("latin-1")
    return data + _TRAILERS[checksum(data)]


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
        self._fixed_length = len(f"35=\x0134={self._comp_ids}\x01")

    def encode(self, msg_type: str, seq: int, sending_time: str, body: str) -> bytes:
        number = str(seq)
        length = self._fixed_length + len(msg_type) + len(number) + len(sending_time) + len(body)
        text = f"{self._start}{length}\x0135={msg_type}\x0134={number}{self._comp_ids}{sending_time}\x01{body}"
        data = text.encode("latin-1")
        return data + _TRAILERS[checksum(data, text.isascii())]


def unpack(raw: bytes) -> tuple[str, str, str]:
    """The type, sending time and body that `Encoder.encode` made a message from."""
    parts = raw[:-_TRAILER_BYTES].decode("latin-1").split(SOH, 7)
    return parts[2][3:], parts[6][3:], parts[7]
