"""FIX's tag=value encoding.

Text is held as Latin-1, one character to a byte, so whatever encoding a client uses comes back to it unchanged.

A garbled message is skipped, never rejected, since its sequence number cannot be trusted. Skipping resumes after
the first CheckSum field at or beyond the declared length, as in QuickFIX, on which most clients are built.
"""

from typing import Final
from zlib import adler32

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
_SECRETS: Final = frozenset({96, 554, 925, 1402, 1404})  # RawData, and the old and new password, plain or encrypted
_TAGS: Final = {str(tag): tag for tag in range(1, 1200)}


class Message:
    """A parsed message. `fields` holds the first value of each tag; `tags` and `values` hold all, in order."""

    def __init__(self, raw: bytes, tags: list[int], values: list[str], fields: dict[int, str]) -> None:
        self.raw = raw
        self.tags = tags
        self.values = values
        self.fields = fields
        self.type = values[2]
        self.split_tag = 0  # a field that holds the separator, though it is not a data field

    def get(self, tag: int) -> str:
        """The value, or an empty string: FIX has no empty values."""
        value = self.fields.get(tag)
        return "" if value is None else value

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
        if _SECRETS.isdisjoint(self.fields):
            return self.raw
        pairs = [(tag, "***" if tag in _SECRETS else value) for tag, value in zip(self.tags, self.values, strict=True)]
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
        self._position = 0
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
        self._position = self._missing = 0

    def next(self) -> Message | Garbled | None:
        """None when more bytes are needed."""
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
        length_field = buffer[first_end + 1 : second_end] if second_end >= 0 else b""
        if (
            not length_field.startswith(b"9=")
            or not length_field[2:].isdigit()
            or b"=" in buffer[start + 2 : first_end]
        ):
            self._position = start + 1
            return Garbled("BodyLength(9) is not the second field, or not a number")
        length = int(length_field[2:])
        if length > _MAX_READ_BYTES:
            self._position = second_end
            return Garbled(f"message_too_large: BodyLength {length} is above {MAX_MESSAGE_BYTES}", fatal=True)

        body_end = second_end + 1 + length
        end = body_end + _TRAILER_BYTES
        if len(buffer) < end:
            self._missing = end - len(buffer)
            return None
        if buffer[body_end - 1 : body_end + 3] != b"\x0110=":
            self._position = body_end - 1
            self._seeking_trailer = True
            return Garbled(f"BodyLength(9) {length} does not lead to CheckSum(10)")
        expected = checksum(buffer[start:body_end])
        if buffer[body_end:end] != _TRAILERS[expected]:
            self._position = body_end
            return Garbled(f"CheckSum(10) should be {expected:03d}")
        self._position = end
        return parse(buffer[start:end])

    def _skip_to(self, marker: bytes) -> bool:
        found = self._buffer.find(marker, self._position)
        # The marker may be split across two reads.
        self._position = found if found >= 0 else max(self._position, len(self._buffer) - len(marker) + 1)
        return found >= 0


def parse(raw: bytes) -> Message | Garbled:
    """Split one whole, framed message."""
    parts = raw.decode("latin-1").split(SOH)
    count = len(parts) - 1
    tags: list[int] = []
    values: list[str] = []
    fields: dict[int, str] = {}
    data_tag = split_tag = 0
    index = 0
    while index < count:
        name, equals, value = parts[index].partition("=")
        index += 1
        if not equals and len(tags) > 3:
            split_tag = tags[-1]
            continue
        known = _TAGS.get(name)
        if not equals or (known is None and not is_integer(name)):
            return Garbled(f"field {len(tags) + 1} is not tag=value")
        tag = int(name) if known is None else known
        if data_tag and tag == data_tag and is_integer(values[-1]):
            missing, first = int(values[-1]) - len(value), index - 1
            while missing > 0 and index < count - 1:
                missing -= len(parts[index]) + 1
                index += 1
            value = SOH.join(parts[first:index])[len(name) + 1 :]
        data_tag = _DATA_FIELDS.get(tag, 0)
        tags.append(tag)
        values.append(value)
        if tag not in fields:
            fields[tag] = value
    if len(tags) < 4 or tags[2] != 35:
        return Garbled("MsgType(35) is not the third field")
    message = Message(raw, tags, values, fields)
    message.split_tag = split_tag
    return message


def is_number(text: str) -> bool:
    """Whether the text is a whole number of a size that any field could need."""
    return len(text) <= MAX_DIGITS and text.isdigit() and text.isascii()


def is_integer(text: str) -> bool:
    return is_number(text[1:] if text.startswith("-") else text)


def checksum(data: bytes) -> int:
    # Adler-32's low half is one plus the sum of the bytes, exact for up to 256 of them, and far faster than sum().
    total = 0
    for start in range(0, len(data), 256):
        total += (adler32(data[start : start + 256]) & 0xFFFF) - 1
    return total & 0xFF


_TRAILERS: Final = [b"10=%03d\x01" % value for value in range(256)]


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
        self._begin_string = begin_string
        self._comp_ids = f"49={sender}\x0156={target}\x01"

    def encode(self, msg_type: str, seq: int, sending_time: str, body: str) -> bytes:
        return frame(self._begin_string, f"35={msg_type}\x0134={seq}\x01{self._comp_ids}52={sending_time}\x01{body}")


def unpack(raw: bytes) -> tuple[str, str, str]:
    """The type, sending time and body that `Encoder.encode` made a message from."""
    parts = raw[:-_TRAILER_BYTES].decode("latin-1").split(SOH, 7)
    return parts[2][3:], parts[6][3:], parts[7]
