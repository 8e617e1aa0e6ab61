"""The folder of snapshots. The journal can make any of them again, so a damaged one loses nothing."""

import struct
import zlib
from pathlib import Path

import structlog

from gateway.journal.files import check_version, failing_to, publish, unfinished
from gateway.journal.interface import JournalError
from gateway.journal.records import FORMAT_VERSION

log = structlog.get_logger()

FOLDER = "snapshots"
_MAGIC = b"PRKTSNAP"
_HEADER = struct.Struct(">8sIQI")  # the magic, format, commit and the body's CRC-32
HEADER_BYTES = _HEADER.size
KEPT = 2


class DamagedSnapshotError(JournalError):
    pass


def header_of(number: int, body: bytes | memoryview) -> bytes:
    return _HEADER.pack(_MAGIC, FORMAT_VERSION, number, zlib.crc32(body))


def check_snapshot(name: str, number: int, header: bytes, body: bytes) -> None:
    if len(header) < _HEADER.size or not header.startswith(_MAGIC):
        raise DamagedSnapshotError(f"{name} is damaged: it has no snapshot's header")
    _, version, covered, checksum = _HEADER.unpack(header)
    check_version(name, version)
    if covered != number or zlib.crc32(body) != checksum:
        raise DamagedSnapshotError(f"{name} is damaged: it fails its checksum")


class SnapshotFiles:
    def __init__(self, directory: Path) -> None:
        self._folder = directory / FOLDER

    def numbers(self) -> list[int]:
        """Of the commits that have one, newest first."""
        names = [path.stem for path in self._folder.glob("*.snapshot")]
        return sorted([int(name) for name in names if name.isascii() and name.isdigit()], reverse=True)

    def path(self, number: int) -> Path:
        return self._folder / f"{number}.snapshot"

    def read(self, number: int) -> bytes | None:
        """None if a running venue has replaced it."""
        path = self.path(number)
        with failing_to("read", path):
            try:
                with path.open("rb", buffering=0) as file:
                    header, body = file.read(_HEADER.size), file.readall()
            except FileNotFoundError:
                return None
        check_snapshot(str(path), number, header, body)
        return body

    def newest(self) -> tuple[int, bytes] | None:
        for number in self.numbers():
            try:
                body = self.read(number)
            except DamagedSnapshotError as error:
                log.warning("snapshot_damaged", reason=f"{error}; the commits that it covers are read instead")
                continue
            if body is not None:
                return number, body
        return None

    def write(self, number: int, body: bytes | memoryview) -> None:
        path = self.path(number)
        with failing_to("write", path):
            with unfinished(path).open("wb") as file:
                file.write(header_of(number, body))
                file.write(body)
            publish(path)
            for old in self.numbers()[KEPT:]:
                self.path(old).unlink()
