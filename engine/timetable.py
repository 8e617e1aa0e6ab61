"""Which phase the schedule gives for a moment, before random ends and interruptions (P24 1)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple, TypeAlias

from engine.phases import Phase

SECOND_US = 1_000_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

Plan: TypeAlias = tuple[tuple[int, Phase], ...]  # when each phase of one day starts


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

    def day_at(self, now_us: int) -> date:
        return from_us(now_us).astimezone(self.zone).date()

    def midnight_after(self, day: date) -> int:
        return to_us(datetime.combine(day + timedelta(days=1), time(), self.zone))

    def plan(self, day: date, changed_days: Mapping[date, Plan] | None = None) -> Plan:
        if changed_days and day in changed_days and not self.always_open:
            return changed_days[day]
        if not self.is_trading_day(day):
            return ()
        return tuple((to_us(datetime.combine(day, start, self.zone)), phase) for start, phase in self.starts)

    def next_trading_day(self, day: date) -> date:
        """Looks a year ahead at most, since a calendar may have no more."""
        for _ in range(366):
            day += timedelta(days=1)
            if self.always_open or self.is_trading_day(day):
                break
        return day

    def period_at(self, now_us: int, changed_days: Mapping[date, Plan] | None = None) -> Period:
        day = self.day_at(now_us)
        phase = Phase.CONTINUOUS if self.always_open else Phase.CLOSED
        for start_us, following in self.plan(day, changed_days):
            if now_us < start_us:
                return Period(day, phase, start_us)
            phase = following
        return Period(day, phase, self.midnight_after(day))
