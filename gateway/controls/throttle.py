"""The order throttle: at most so many requests in any sliding second."""

from collections import deque
from typing import Final

from gateway.journal.records import ThrottleSet

WINDOW_US: Final = 1_000_000
# A ThrottleSet's scope
SESSION: Final = "session"
MEMBER: Final = "member"
MARKET: Final = "market"
MEMBERS_OF_MARKET: Final = "members_of_market"


def where(partition: int | None) -> str:
    """For the text of a refusal, since the figure in it is only this partition's share."""
    return "" if partition is None else f" on partition {partition}"


class Throttle:
    """A rate of 0 admits everything. `whose` ends the text of a refusal."""

    def __init__(self, per_second: int, whose: str = "") -> None:
        self.per_second = per_second
        self.whose = whose
        # Requests come a turn at a time, so they are counted by their time: the latest, and those before it.
        self._latest_us = 0
        self._latest = 0
        self._earlier: deque[tuple[int, int]] = deque()
        self._oldest_us = 0  # of the earlier ones
        self._admitted = 0

    def is_full(self, steady_us: int) -> bool:
        if self.per_second and steady_us != self._latest_us:
            self._move_to(steady_us)
        return 0 < self.per_second <= self._admitted

    def count(self, steady_us: int) -> None:
        """Only a request that is admitted counts, so a client that keeps trying is not locked out."""
        if self.per_second:
            if steady_us != self._latest_us:
                self._move_to(steady_us)
            self._latest += 1
            self._admitted += 1

    def used(self, steady_us: int) -> int:
        """The requests admitted in the last second. None is counted at a rate of 0."""
        self._move_to(steady_us)
        return self._admitted

    def _move_to(self, steady_us: int) -> None:
        earlier = self._earlier
        if self._latest:
            if self._latest == self._admitted:
                self._oldest_us = self._latest_us
            earlier.append((self._latest_us, self._latest))
        self._latest_us, self._latest = steady_us, 0
        while self._admitted and steady_us - self._oldest_us >= WINDOW_US:
            self._admitted -= earlier.popleft()[1]
            if self._admitted:
                self._oldest_us = earlier[0][0]


class MarketThrottles:
    """One for each market as a whole, and one for each member in it."""

    def __init__(self) -> None:
        self.are_on = False
        self.where = ""
        self._whole: dict[str, Throttle] = {}
        self._member_rates: dict[str, int] = {}
        self._members: dict[tuple[str, str], Throttle] = {}

    def add(self, market: str, per_second: int, member_per_second: int) -> None:
        self._whole[market] = Throttle(per_second, f", for all of {market}{self.where}")
        self._member_rates[market] = member_per_second
        self.are_on = self.are_on or per_second > 0 or member_per_second > 0

    def apply(self, entry: ThrottleSet) -> None:
        if entry.target in self._whole:
            self.are_on = True
            if entry.scope == MARKET:
                self._whole[entry.target].per_second = entry.per_second
            else:
                self._member_rates[entry.target] = entry.per_second

    def rates(self, market: str) -> tuple[int, int]:
        return self._whole[market].per_second, self._member_rates[market]

    def of(self, market: str, member: str) -> list[Throttle]:
        own = self._members.get((market, member))
        if own is None:
            own = self._members[market, member] = Throttle(0, f", for member {member} in {market}{self.where}")
        own.per_second = self._member_rates[market]
        return [own, self._whole[market]]
