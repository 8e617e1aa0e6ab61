"""Real time, and the venue's own clock, which drives phases, expiry and TransactTime."""

import time
from fractions import Fraction
from typing import Final

from gateway.errors import ParkettError
from gateway.fix.session import Now
from gateway.fix.timestamps import format_timestamp

_WALL_TOLERANCE_US: Final = 300_000_000
_STEADY_NS: Final = time.monotonic_ns
_UTC_NS: Final = time.time_ns


def steady_us() -> int:
    return _STEADY_NS() // 1000


def real_time() -> Now:
    return Now(_UTC_NS() // 1000, steady_us())


class Clock:
    """Venue time never goes back, across a restart either. This base class is the manual clock: it stands still."""

    mode = "manual"

    def __init__(self, start_us: int = 0) -> None:
        self.now_us = start_us

    def resume(self, journalled_us: int, real: Now) -> None:
        """Call once, before the first `read`. With neither a start nor a journal, the clock starts at real time."""
        self.now_us = max(self.now_us, journalled_us) or real.utc_us

    def read(self, real: Now) -> int:
        return self.now_us

    def real_seconds(self, venue_us: int) -> float:
        """How long a stretch of venue time takes."""
        return float("inf")


class WallClock(Clock):
    mode = "wall"

    def resume(self, journalled_us: int, real: Now) -> None:
        if journalled_us > real.utc_us + _WALL_TOLERANCE_US:
            raise ParkettError(
                f"the journal has reached {format_timestamp(journalled_us)} UTC, which the wall clock has not: "
                "use the clock mode that wrote it, or another data directory"
            )
        super().resume(journalled_us, real)

    def read(self, real: Now) -> int:
        self.now_us = max(self.now_us, real.utc_us)
        return self.now_us

    def real_seconds(self, venue_us: int) -> float:
        return venue_us / 1e6


class ScaledClock(Clock):
    mode = "scaled"

    def __init__(self, start_us: int, speed: Fraction) -> None:
        super().__init__(start_us)
        self._speed = speed
        self._origin = (start_us, 0)

    def resume(self, journalled_us: int, real: Now) -> None:
        super().resume(journalled_us, real)
        self._origin = (self.now_us, real.steady_us)

    def read(self, real: Now) -> int:
        venue_us, began_us = self._origin
        self.now_us = venue_us + (real.steady_us - began_us) * self._speed.numerator // self._speed.denominator
        return self.now_us

    def real_seconds(self, venue_us: int) -> float:
        return venue_us / 1e6 / float(self._speed)
