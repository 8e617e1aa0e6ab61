"""FIX's UTCTimestamp, to and from microseconds since 1970."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Final

from mypy_extensions import i64, mypyc_attr

_SECOND: Final = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)", re.ASCII)
_SECOND_LENGTH: Final = 17
_MAX_LENGTH: Final = 30
_MILLISECONDS: Final = [f".{count:03d}" for count in range(1000)]
_POINT: Final = 46
_ZERO: Final = 48


@mypyc_attr(acyclic=True)
class _Known:
    def __init__(self, text: str, time_us: int) -> None:
        self.text = text
        self.time_us = time_us


class _Latest:
    """Nearly every timestamp is in the same second as the one before."""

    def __init__(self) -> None:
        self.read = self.read_second = self.written_second = _Known("19700101-00:00:00", 0)


_LATEST: Final = _Latest()


def format_timestamp(time_us: int) -> str:
    """To the millisecond, the finest that FIX 4.4 allows."""
    second = _LATEST.written_second
    if not second.time_us <= time_us < second.time_us + 1_000_000:
        start_s = time_us // 1_000_000
        second = _LATEST.written_second = _Known(_format_second(start_s), start_s * 1_000_000)
    return second.text + _MILLISECONDS[(time_us - second.time_us) // 1000]


@lru_cache(maxsize=16)
def _format_second(second: int) -> str:
    return datetime.fromtimestamp(second, UTC).strftime("%Y%m%d-%H:%M:%S")


def parse_timestamp(text: str) -> int | None:
    """None if the text is not a timestamp. Any precision is read, and a leap second too."""
    latest = _LATEST.read
    return latest.time_us if text == latest.text else _parse(text)


def is_timestamp(text: str) -> bool:
    return text == _LATEST.read.text or _parse(text) is not None


def _parse(text: str) -> int | None:
    second = _LATEST.read_second
    if not text.startswith(second.text):
        start_us = _parse_second(text[:_SECOND_LENGTH])
        if start_us is None:
            return None
        second = _LATEST.read_second = _Known(text[:_SECOND_LENGTH], start_us)
    size: i64 = len(text)
    if size > _SECOND_LENGTH and not (_SECOND_LENGTH + 1 < size <= _MAX_LENGTH and ord(text[_SECOND_LENGTH]) == _POINT):
        return None
    fraction_us: i64 = 0
    scale: i64 = 100_000
    for index in range(i64(_SECOND_LENGTH + 1), size):
        digit: i64 = ord(text[index]) - _ZERO
        if not 0 <= digit <= 9:
            return None
        fraction_us, scale = fraction_us + digit * scale, scale // 10
    time_us = second.time_us + int(fraction_us)
    _LATEST.read = _Known(text, time_us)
    return time_us


@lru_cache(maxsize=256)
def _parse_second(text: str) -> int | None:
    match = _SECOND.fullmatch(text)
    if match is None:
        return None
    year, month, day, hour, minute, second = [int(part) for part in match.groups()]
    try:
        return (int(datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp()) + second) * 1_000_000
    except ValueError:
        return None
