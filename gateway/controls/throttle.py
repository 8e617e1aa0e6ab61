"""The order throttle: at most so many requests in any sliding second."""

from array import array
from bisect import bisect_right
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
        # Requests come a turn at a time, so they are counted by their time. Old ones are dropped only when it matters.
        self._turns = array("q")  # for each, its time, and how many requests were ever admitted before it
        self._latest_us = self._oldest_us = 0
        self._admitted = self._dropped = 0

    def is_full(self, steady_us: int) -> bool:
        return 0 < self.per_second <= self._admitted - self._dropped and self.per_second <= self.used(steady_us)

    def count(self, steady_us: int) -> None:
        """Only a request that is admitted counts, so a client that keeps trying is not locked out."""
        if not self.per_second:
            return
        if steady_us != self._latest_us or self._admitted == self._dropped:
            if steady_us - self._oldest_us >= 2 * WINDOW_US:
                self._drop_old(steady_us)
            if self._admitted == self._dropped:
                self._oldest_us = steady_us
            self._latest_us = steady_us
            self._turns.fromlist([steady_us, self._admitted])
        self._admitted += 1

    def used(self, steady_us: int) -> int:
        """The requests admitted in the last second. None is counted at a rate of 0."""
        if steady_us - self._oldest_us >= WINDOW_US:
            self._drop_old(steady_us)
        return self._admitted - self._dropped

    def _drop_old(self, steady_us: int) -> None:
        turns = self._turns
        old = bisect_right(range(0, len(turns), 2), steady_us - WINDOW_US, key=turns.__getitem__)
        del turns[: 2 * old]
        if turns:
            self._oldest_us, self._dropped = turns[0], turns[1]
        else:
            self._dropped = self._admitted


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
