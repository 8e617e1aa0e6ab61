"""The codec's loops over single bytes. The wheel compiles them with Cython, by the C types in `scanning.pxd`."""

from typing import Any

_IS_COMPILED = not __file__.endswith(".py")
_TRAILERS = [b"10=%03d\x01" % value for value in range(256)]
_MAX_EXAMPLES = 16
_MAX_EXAMPLE_BYTES = 2048
_MAX_PREFIX_BYTES = 24
_MSG_TYPE_INDEX = 2
_SOH = 1
_EQUALS = 61
_ZERO = 48
_NINE = 57


class _Example:
    """The latest message of a shape, from any connection that has that shape."""

    def __init__(self, shape: Any) -> None:
        self.raw = b""
        self.shape = shape
        self.values: list[str] = []
        self.type_byte = ord(shape.type[0])


class Scanner:
    """A client's message is nearly always like one of its last few: the same fields, and mostly the same values."""

    def __init__(self) -> None:
        self._examples: list[_Example] = []

    def learn(self, raw: bytes, shape: Any, values: list[str]) -> None:
        """From a message that has no empty value, and no separator inside one."""
        if len(raw) <= _MAX_EXAMPLE_BYTES:
            example = shape.example = shape.example or _Example(shape)
            example.raw, example.values = raw, values
            self._examples = [example, *[each for each in self._examples if each is not example][: _MAX_EXAMPLES - 1]]

    def scan(self, buffer: bytes, start: int) -> tuple[bytes, Any, list[str]] | None:
        """The bytes, shape and values of a sound message that is like an example. At any doubt, None."""
        end = _end_of_message(buffer, start)
        if end < 0 or end - start > _MAX_EXAMPLE_BYTES:
            return None
        data, at = buffer, start
        for _ in range(_MSG_TYPE_INDEX):
            while data[at] != _SOH:
                at += 1
            at += 1
        type_byte = data[at + 3]  # after 35=
        for example in self._examples:
            values = _values_like(example, buffer, start, end) if example.type_byte == type_byte else None
            if values is not None:
                example.raw, example.values = data[start:end], values
                return example.raw, example.shape, values
        return None


def _values_like(example: _Example, buffer: bytes, at: int, end: int) -> list[str] | None:
    """Both messages end in a separator, which stops each of the inner loops."""
    raw, values = example.raw, example.values  # held, since a decoder in another thread could replace them
    data, before, values, old = buffer, raw, values[:], 0
    for index in range(len(values)):
        if at == end:
            return None
        while data[at] == before[old] and data[at] != _EQUALS:
            at += 1
            old += 1
        if data[at] != before[old]:
            return None
        first = at + 1
        while data[at] == before[old] and data[at] != _SOH:
            at += 1
            old += 1
        if data[at] != before[old]:
            while data[at] != _SOH:
                at += 1
            while before[old] != _SOH:
                old += 1
            if at == first or index == _MSG_TYPE_INDEX:
                return None
            values[index] = data[first:at].decode("latin-1")
        at += 1
        old += 1
    return values if at == end else None


def _end_of_message(buffer: bytes, start: int) -> int:
    """-1 unless a whole one starts here, with the right BodyLength and CheckSum."""
    if not buffer.startswith(b"8=FIX", start) or start + _MAX_PREFIX_BYTES >= len(buffer):
        return -1
    data, at, limit = buffer, start + 5, start + _MAX_PREFIX_BYTES
    while at < limit and data[at] != _SOH and data[at] != _EQUALS:
        at += 1
    if not buffer.startswith(b"\x019=", at):
        return -1
    at += 3
    length = 0
    while at < limit and _ZERO <= data[at] <= _NINE:
        length = length * 10 + data[at] - _ZERO
        at += 1
    body_end = at + length + 1
    if at >= limit or data[at] != _SOH or body_end >= len(buffer) or data[body_end - 1] != _SOH:
        return -1
    trailer = _TRAILERS[checksum(buffer, start, body_end)]
    return body_end + len(trailer) if buffer.startswith(trailer, body_end) else -1


def checksum(buffer: bytes, start: int, end: int) -> int:
    if not _IS_COMPILED:
        return sum(buffer[start:end]) & 0xFF
    data, total = buffer, 0
    for at in range(max(start, 0), min(end, len(buffer))):
        total += data[at]
    return total & 0xFF


def with_checksum(text: str) -> bytes:
    data = text.encode("latin-1")
    return data + _TRAILERS[checksum(data, 0, len(data))]


def write(start: str, msg_type: str, seq: int, comp_ids: str, sending_time: str, body: str) -> bytes:
    """`start` runs up to BodyLength's value, and `comp_ids` from MsgSeqNum's up to SendingTime's."""
    number = f"{seq}"
    length = len(msg_type) + len(number) + len(comp_ids) + len(sending_time) + len(body) + 8
    return with_checksum(f"{start}{length}\x0135={msg_type}\x0134={number}{comp_ids}{sending_time}\x01{body}")
