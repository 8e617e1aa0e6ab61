"""Which of the venue's days a moment falls on."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo
from zoneinfo import ZoneInfo


class Days:
    """Remembers the last day's bounds, since nearly every question is about the same day as the one before."""

    def __init__(self) -> None:
        self._zone: tzinfo = UTC
        self._day = date.min
        self._start_us = 0
        self._end_us = 0

    def set_zone(self, name: str) -> None:
        self._zone = ZoneInfo(name)
        self._start_us = self._end_us = 0

    def of(self, time_us: int) -> date:
        if not self._start_us <= time_us < self._end_us:
            self._day = datetime.fromtimestamp(time_us // 1_000_000, self._zone).date()
            self._start_us = self._midnight(self._day)
            self._end_us = self._midnight(self._day + timedelta(days=1))
        return self._day

    def _midnight(self, day: date) -> int:
        return int(datetime.combine(day, time(), self._zone).timestamp()) * 1_000_000
