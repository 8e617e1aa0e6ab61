"""FIX's UTCTimestamp, to and from microseconds since 1970."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Final

_TIMESTAMP: Final = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)(?:\.(\d{1,12}))?", re.ASCII)


def format_timestamp(time_us: int) -> str:
    """To the millisecond, the finest that FIX 4.4 allows."""
    return f"{_format_second(time_us // 1_000_000)}.{str(1000 + time_us // 1000 % 1000)[1:]}"


@lru_cache(maxsize=16)
def _format_second(second: int) -> str:
    return datetime.fromtimestamp(second, UTC).strftime("%Y%m%d-%H:%M:%S")


def parse_timestamp(text: str) -> int | None:
    """None if the text is not a timestamp. Any precision is read, and a leap second too."""
    return _parse(text) if len(text) <= 30 else None


@lru_cache(maxsize=256)
def _parse(text: str) -> int | None:
    match = _TIMESTAMP.fullmatch(text)
    if match is None:
        return None
    year, month, day, hour, minute, second = [int(part) for part in match.groups()[:6]]
    try:
        start = int(datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp())
    except ValueError:
        return None
    return (start + second) * 1_000_000 + int(((match[7] or "") + "000000")[:6])
