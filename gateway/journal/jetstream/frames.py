"""What a message of the journal's stream holds: a part of one append, which is a group of consecutive records.

A group counts only once its last part is there. A group of no records is a fence: a new primary's first word.
"""

import struct
import zlib
from typing import NamedTuple

from msgspec import DecodeError, msgpack

from gateway.journal.files import check_version
from gateway.journal.interface import JournalError
from gateway.journal.records import FORMAT_VERSION

_MAGIC = b"PRKT"
_LEAD = struct.Struct(">4sII")  # the magic, the format, and the CRC-32 of all that follows
_FIELDS = struct.Struct(">Q8sQIII?")
HEADER_BYTES = _LEAD.size + _FIELDS.size

encode_group = msgpack.Encoder().encode
_decode_group = msgpack.Decoder(list[bytes]).decode


class Frame(NamedTuple):
    sequence: int
    writer: bytes  # drawn by each process, so no two write the same message
    first: int
    records: int
    part: int  # from 1
    parts: int
    is_moving: bool  # a move has more to copy
    body: bytes | memoryview

    @property
    def reached(self) -> int:
        """The last record that is whole, with this message."""
        return self.first - 1 + (self.records if self.part == self.parts else 0)

    def encode(self) -> bytes:
        fields = _FIELDS.pack(*self[:-1])
        checksum = zlib.crc32(self.body, zlib.crc32(fields))
        return b"".join([_LEAD.pack(_MAGIC, FORMAT_VERSION, checksum), fields, self.body])


def damaged(stream: str, problem: str) -> JournalError:
    return JournalError(f"the stream {stream} is damaged: {problem}")


def decode_frame(stream: str, sequence: int, data: bytes) -> Frame:
    if len(data) < _LEAD.size or not data.startswith(_MAGIC):
        raise damaged(stream, f"message {sequence} is not Parkett's")
    _, version, checksum = _LEAD.unpack_from(data)
    check_version(f"the stream {stream}", version)
    view = memoryview(data)
    if len(data) < HEADER_BYTES or zlib.crc32(view[_LEAD.size :]) != checksum:
        raise damaged(stream, f"message {sequence} fails its checksum")
    frame = Frame._make((*_FIELDS.unpack_from(data, _LEAD.size), view[HEADER_BYTES:]))
    if frame.sequence != sequence:
        raise damaged(stream, f"message {sequence} was written as message {frame.sequence}")
    return frame


class Assembler:
    """Takes every frame in order, from the start of a group, and gives the records."""

    def __init__(self, stream: str, sequence: int, reached: int) -> None:
        self.sequence = sequence  # the last one taken
        self.reached = reached
        self._stream = stream
        self._bodies: list[bytes | memoryview] = []

    def take(self, frame: Frame) -> list[bytes]:
        if frame.sequence != self.sequence + 1:
            raise damaged(self._stream, f"message {self.sequence + 1} is missing")
        if frame.part == 1:
            self._bodies = []  # what is there was torn by a crash, and never acknowledged
        if frame.first != self.reached + 1 or frame.part != len(self._bodies) + 1:
            raise damaged(self._stream, f"message {frame.sequence} does not follow on from commit {self.reached}")
        self.sequence = frame.sequence
        self._bodies.append(frame.body)
        if frame.part < frame.parts:
            return []
        bodies, self._bodies = self._bodies, []
        try:
            records = _decode_group(bodies[0] if len(bodies) == 1 else b"".join(bodies))
        except DecodeError as error:
            raise damaged(self._stream, f"message {frame.sequence} cannot be read: {error}") from None
        if len(records) != frame.records:
            raise damaged(self._stream, f"message {frame.sequence} should have {frame.records} commits")
        self.reached = frame.reached
        return records
