"""Which phase the schedule gives for a moment, before random ends and interruptions (P24 1)."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from engine.phases import Phase

SECOND_US = 1_000_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_us(moment: datetime) -> int:
    """Microseconds since 1970, the engine's unit of time."""
    return (moment - _EPOCH) // timedelta(microseconds=1)


def from_us(time_us: int) -> datetime:
    return _EPOCH + timedelta(microseconds=time_us)


class Period(NamedTuple):
    day: date
    phase: Phase
    ends_at_us: int


@dataclass(frozen=True)
class Timetable:
    """`starts` lists each phase of a trading day with its local start, in order. With none, it is always open."""

    zone: tzinfo = UTC
    starts: tuple[tuple[time, Phase], ...] = ()
    is_trading_day: Callable[[date], bool] = lambda day: day.weekday() < 5

    @property
    def always_open(self) -> bool:
        return not self.starts

    def period_at(self, now_us: int) -> Period:
        day = from_us(now_us).astimezone(self.zone).date()
        phase = Phase.CONTINUOUS if self.always_open else Phase.CLOSED
        if self.starts and self.is_trading_day(day):
            for start, following in self.starts:
                start_us = to_us(datetime.combine(day, start, self.zone))
                if now_us < start_us:
                    return Period(day, phase, start_us)
                phase = following
        return Period(day, phase, to_us(datetime.combine(day + timedelta(days=1), time(), self.zone)))
