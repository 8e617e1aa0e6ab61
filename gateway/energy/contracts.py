"""The calendar of base-load futures: which are listed on a day, their symbols and their sizes."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta, tzinfo
from itertools import count, islice
from typing import NamedTuple

from gateway.settings.energy import Product, SegmentSettings

_DAY = timedelta(days=1)
# The length in months, and how many months after January one starts: gas seasons start in April and October.
_MONTHS: dict[Product, tuple[int, int]] = {"year": (12, 0), "season": (6, 3), "quarter": (3, 0), "month": (1, 0)}
# The weekday on which one starts, and its length in days.
_WEEKLY: dict[Product, tuple[int, int]] = {"week": (0, 7), "weekend": (5, 2)}


class Contract(NamedTuple):
    symbol: str
    product: Product
    start: date
    end: date  # the last delivery day


def delivery_hours(start: date, end: date, segment: SegmentSettings, zone: tzinfo) -> int:
    """The MWh that 1 MW delivers from the day `start` to the day `end`, both included."""
    # In UTC, since Python subtracts two times of one zone by the wall clock.
    first, last = (datetime.combine(day, segment.day_starts, zone).astimezone(UTC) for day in (start, end + _DAY))
    return (last - first) // timedelta(hours=1)


def listed_on(day: date, segment: SegmentSettings) -> list[Contract]:
    """The contracts open for trading on a calendar day: of each product, the first whose delivery starts after it."""
    return [
        Contract(f"{segment.prefix}-{_code(product, start)}", product, start, end)
        for product, settings in segment.products.items()
        for start, end in islice(_periods_after(day, product), settings.listed)
    ]


def month_number(day: date) -> int:
    """Months since the year 0, so that months can be counted across a year's end."""
    return day.year * 12 + day.month - 1


def _first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def _periods_after(day: date, product: Product) -> Iterator[tuple[date, date]]:
    """The first and last delivery days, nearest first."""
    tomorrow, next_month = day + _DAY, month_number(day) + 1
    if product in _MONTHS:
        months, offset = _MONTHS[product]
        for month in count(next_month + (offset - next_month) % months, months):
            yield _first_day(month), _first_day(month + months) - _DAY
    elif product in _WEEKLY:
        weekday, days = _WEEKLY[product]
        for ahead in count((weekday - tomorrow.weekday()) % 7, 7):
            yield tomorrow + ahead * _DAY, tomorrow + (ahead + days - 1) * _DAY
    elif product == "day":
        for ahead in count():
            yield tomorrow + ahead * _DAY, tomorrow + ahead * _DAY
    elif tomorrow < (end := _first_day(next_month) - _DAY):  # a balance is neither one day nor a whole month
        yield tomorrow, end


def _code(product: Product, start: date) -> str:
    match product:
        case "year":
            return f"Y-{start.year}"
        case "season":
            return f"S-{start.year}-{'SUM' if start.month == 4 else 'WIN'}"
        case "quarter":
            return f"Q-{start.year}-{(start.month + 2) // 3}"
        case "month":
            return f"M-{start.year}-{start.month:02}"
        case "week":
            year, week, _ = start.isocalendar()  # week 1 can start in December
            return f"W-{year}-{week:02}"
        case "weekend":
            return f"WE-{start}"
        case "day":
            return f"D-{start}"
        case "balance_of_month":
            return f"BOM-{start}"
