"""Dates in English and Hungarian spellings."""

import re
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache

from gateway.tables.errors import CellError
from gateway.tables.grid import Cell
from gateway.tables.notation import Notation
from gateway.tables.words import unaccented

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar marcius aprilis majus junius julius augusztus szeptember oktober november december",
)
_MONTHS = {
    name[:length]: month
    for names in _MONTH_NAMES
    for month, name in enumerate(names.split(), 1)
    for length in range(3, len(name) + 1)
} | {numeral: month for month, numeral in enumerate(re.split(" ", "i ii iii iv v vi vii viii ix x xi xii"), 1)}
_WEEKDAY = re.compile(
    r"\b((mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|hetfo|kedd|szerda|csutortok|pentek|szombat|vasarnap)\b"
)
# At any time but midnight, a zone could move the day. It is left in, and so the date is refused.
_TIME = re.compile(r"[ t](00:00(:00(\.0+)?)? ?(z|utc|[+-]\d\d:?\d\d)|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?)$")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b( of\b)?")
_SHAPE = re.compile(r"[ ,]*([0-9]+|[a-z]+)[ .,/-]+([0-9]+|[a-z]+)[ .,/-]+([0-9]+)[ .,]*")
_ANY = "any"
_SECONDS = re.compile(r"\d{1,10}([.,]\d{1,12})?", re.ASCII)
_MOMENT = re.compile(
    r"(?:(.*?)[ t-])??(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,12})?))?\s?(?:([ap])m)?"
    r" ?(?:z|utc|([+-])(\d\d):?(\d\d))?",
    re.ASCII,
)


def orders(text: str) -> set[str]:
    """Which of dmy and mdy can read the text, if the order matters to it."""
    return set(_readings(text[:100])) - {_ANY}


def day(cell: Cell, notation: Notation) -> date:
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = str(cell)
    found = _readings(text[:100])
    if not found:
        raise CellError("is not a date; write it like 2026-03-04, or format the cell as a date")
    if _ANY in found:
        return found[_ANY]
    if notation.dates:
        if notation.dates not in found:
            raise CellError(f"is not a date with --dates {notation.dates}; mend it, or leave the option out")
        return found[notation.dates]
    if not re.search(r"\d{4}", text):  # 26.03.04 may start with its year
        raise CellError("is ambiguous; write the year in full or, if it comes last, give --dates dmy or --dates mdy")
    if len(days := set(found.values())) == 1:
        return days.pop()
    if len(notation.orders_seen) == 1:
        return found[min(notation.orders_seen)]
    raise CellError(f"is ambiguous; give --dates dmy for {found['dmy']}, or --dates mdy for {found['mdy']}")


def orders_of_moment(text: str) -> set[str]:
    match = _MOMENT.fullmatch(unaccented(text[:100]))
    return orders(match[1] or "") if match else set()


def moment(cell: Cell, notation: Notation) -> tuple[str, float]:
    """How it is written, and its seconds. Only those that are written alike count from the same start."""
    text = unaccented(str(cell)[:100])
    if _SECONDS.fullmatch(text):
        return "a number of seconds", float(text.replace(",", "."))
    match = _MOMENT.fullmatch(text + " 0:00" if type(cell) is date else text)
    if not match or int(match[2]) > (12 if match[5] else 23):
        raise CellError("is not a time; write it like 09:30:00.250 or 2026-03-04 09:30:00, or as a number of seconds")
    day_text, hour, minute, second, half, sign, zone_hours, zone_minutes = match.groups("")
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    minutes = hours * 60 + int(minute) - (int(f"{sign}1") * (int(zone_hours) * 60 + int(zone_minutes)) if sign else 0)
    seconds = minutes * 60 + float(second.replace(",", ".") or 0)
    if not day_text:
        return "a time of day", seconds
    return "a date and time", (day(day_text, notation) - date(1970, 1, 1)).days * 86_400 + seconds


@lru_cache(maxsize=1024)  # a file has many rows and few days
def _readings(text: str) -> dict[str, date]:
    text = _ORDINAL.sub("", _WEEKDAY.sub("", _TIME.sub("", unaccented(text))))
    match = re.fullmatch(r"(20[0-9]{2})([0-9]{2})([0-9]{2})", text) or _SHAPE.fullmatch(text)
    if not match:
        return {}
    first, second, third = match.groups()
    if first.isalpha():
        parts = {_ANY: (third, first, second)}
    elif len(first) == 4:
        parts = {_ANY: (first, second, third)}
    elif second.isalpha():
        # 04-Mar-26 is an English Excel's own format, but "26. márc. 04." starts with its year.
        parts = {_ANY if len(third) == 4 or "." not in text else "dmy": (third, second, first)}
    else:
        parts = {"dmy": (third, second, first), "mdy": (third, first, second)}
    found = {}
    for order, (year, month, number) in parts.items():
        with suppress(ValueError, OverflowError):
            if len(year) in (2, 4):
                found[order] = date(int(year) + (2000 if len(year) == 2 else 0), _month(month), int(number))
    return found


def _month(text: str) -> int:
    return _MONTHS.get(text) or int(text)
