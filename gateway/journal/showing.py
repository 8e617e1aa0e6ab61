"""Journal entries with their fields named, for a person or for `jq`."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, get_args

from msgspec import Struct
from msgspec.structs import asdict

from engine.prices import format_price
from engine.timetable import from_us
from gateway.errors import ParkettError
from gateway.journal.reading import JournalReader
from gateway.journal.records import Entry

_KINDS: dict[str, type] = {kind.__name__.lower(): kind for kind in get_args(Entry)}
_HIDDEN = frozenset({"password_hash"})


def kinds_named(names: list[str]) -> list[type]:
    """Every kind, if none is named."""
    for name in names:
        if name.lower() not in _KINDS:
            known = ", ".join(sorted(kind.__name__ for kind in _KINDS.values()))
            raise ParkettError(f"{name!r} is no kind of entry; they are {known}")
    return [_KINDS[name.lower()] for name in names or _KINDS]


def entry_lines(reader: JournalReader, kinds: list[type], first: int, last: int) -> Iterator[dict[str, Any]]:
    for number, commit in zip(range(first, last + 1), reader.commits(kinds, first - 1), strict=False):
        times = {"real_time": _time(commit.real_time_us), "venue_time": _time(commit.venue_time_us)}
        for entry in commit.entries:
            yield {"commit": number, **times, "entry": type(entry).__name__, **_fields(asdict(entry))}


def _fields(fields: dict[Any, Any]) -> dict[str, Any]:
    return {name: "***" if name in _HIDDEN and value else _plain(name, value) for name, value in fields.items()}


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, Struct):
        tagged = {} if value.__struct_config__.tag is None else {"event": type(value).__name__}
        return (tagged if name in ("events", "action") else {}) | _fields(asdict(value))
    if isinstance(value, dict):
        return {key: format_price(each) for key, each in value.items()} if name == "prices" else _fields(value)
    if isinstance(value, list | tuple | frozenset):
        return [_plain(name, each) for each in (sorted(value) if isinstance(value, frozenset) else value)]
    if isinstance(value, bytes):
        return value.decode("latin-1").replace("\x01", "|")
    if type(value) is int and (name.endswith("price") or name in ("trail", "ticks")):
        return format_price(value)
    return str(value) if isinstance(value, date | Decimal) else value


def _time(time_us: int) -> str:
    return from_us(time_us).isoformat()
