"""The latest few small commits, where none need be synced. They go into SQLite together, since a transaction for
each would be a third of a round trip.

The file is written from its start again once SQLite has them, so read it before SQLite, and none can be missed.
"""

import os
import struct
import zlib
from pathlib import Path
from typing import Final

FILE_NAME: Final = "tail"
_HEAD: Final = struct.Struct(">QII")  # the commit's number, its length and its checksum
_PACK: Final = _HEAD.pack
_END: Final = bytes(_HEAD.size)  # or what is left of a member's text, from an earlier commit, might pass for a commit
_CRC32: Final = zlib.crc32
_PWRITE: Final = os.pwrite


class Tail:
    def __init__(self, path: Path) -> None:
        self.first_number = 0
        self.records: list[bytes] = []
        self._offset = 0
        self._handle = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o644)

    def add(self, number: int, record: bytes) -> int:
        """Returns how many it now holds."""
        data = b"".join([_PACK(number, len(record), _checksum(number, record)), record, _END])
        written: int = _PWRITE(self._handle, data, self._offset)
        while written < len(data):  # the disk is full, which the next try will say
            written += _PWRITE(self._handle, data[written:], self._offset + written)
        self._offset += len(data) - len(_END)
        if not self.records:
            self.first_number = number
        self.records.append(record)
        return len(self.records)

    def rewind(self) -> None:
        self.records, self._offset = [], 0

    def close(self) -> None:
        os.close(self._handle)


class StoredTail:
    """What the file holds now, up to the first commit that is torn."""

    def __init__(self, directory: Path) -> None:
        self._records: dict[int, bytes] = {}
        try:
            data = (directory / FILE_NAME).read_bytes()
        except FileNotFoundError:
            return
        at = 0
        while at + _HEAD.size <= len(data):
            number, size, checksum = _HEAD.unpack_from(data, at)
            at += _HEAD.size + size
            record = data[at - size : at]
            if not number or len(record) < size or _checksum(number, record) != checksum:
                break
            self._records[number] = record

    def after(self, number: int) -> list[bytes]:
        """Those that follow on from this one. A power cut may have left a gap, and then there are none."""
        found: list[bytes] = []
        while (record := self._records.get(number + 1 + len(found))) is not None:
            found.append(record)
        return found


def _checksum(number: int, record: bytes) -> int:
    return _CRC32(record, number & 0xFFFFFFFF)
