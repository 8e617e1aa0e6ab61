"""FIX's framing, written apart from the venue's codec."""

from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple

SESSION_TYPES = frozenset("01245A")  # a resend skips these
NEWS = "B"  # and this, which would be stale
_ENVELOPE = frozenset({"8", "9", "10", "34", "43", "52", "97", "122"})


class Message(NamedTuple):
    """`body` is what a resend must leave unchanged."""

    type: str
    seq: int
    fields: dict[int, str]
    body: str

    def get(self, tag):
        return self.fields.get(tag, "")

    @property
    def is_resendable(self):
        return self.type not in SESSION_TYPES and self.type != NEWS


@lru_cache(4096)
def parse(raw):
    parts = [part.partition("=") for part in raw.decode("latin-1").split("\x01")[:-1]]
    fields = {int(tag): value for tag, _, value in parts}
    body = "|".join([f"{tag}={value}" for tag, _, value in parts if tag not in _ENVELOPE])
    return Message(fields[35], int(fields[34]), fields, body)


def split(data):
    """The whole messages, and the rest."""
    messages, start = [], 0
    while 0 <= (end := data.find(b"\x0110=", start)) <= len(data) - 8:
        messages.append(data[start : end + 8])
        start = end + 8
    return messages, data[start:]


def join(pairs):
    return "".join([f"{tag}={value}\x01" for tag, value in pairs if value is not None])


def frame(begin_string, text):
    head = f"8={begin_string}\x019={len(text)}\x01{text}".encode("latin-1")
    return head + b"10=%03d\x01" % (sum(head) % 256)


def is_sound(raw):
    """By its BodyLength and CheckSum."""
    begin_string, _, rest = raw.decode("latin-1").split("\x01", 2)
    return raw == frame(begin_string[2:], rest[:-7])


def timestamp(utc_us):
    return f"{datetime.fromtimestamp(utc_us // 1_000_000, UTC):%Y%m%d-%H:%M:%S}.{utc_us // 1000 % 1000:03}"
