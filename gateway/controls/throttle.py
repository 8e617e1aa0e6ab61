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


class Throttle:
    """A rate of 0 admits everything. `whose` ends the text of a refusal."""

    def __init__(self, per_second: int, whose: str = "") -> None:
        self.per_second = per_second
        self.whose = whose
        self._admitted_us: deque[int] = deque()

    def is_full(self, steady_us: int) -> bool:
        if not self.per_second:
            return False
        admitted = self._admitted_us
        while admitted and steady_us - admitted[0] >= WINDOW_US:
            admitted.popleft()
        return len(admitted) >= self.per_second

    def count(self, steady_us: int) -> None:
        """Only a request that is admitted counts, so a client that keeps trying is not locked out."""
        if self.per_second:
            self._admitted_us.append(steady_us)


class MarketThrottles:
    """One for each market as a whole, and one for each member in it."""

    def __init__(self) -> None:
        self.are_on = False
        self._whole: dict[str, Throttle] = {}
        self._member_rates: dict[str, int] = {}
        self._members: dict[tuple[str, str], Throttle] = {}

    def add(self, market: str, per_second: int, member_per_second: int) -> None:
        self._whole[market] = Throttle(per_second, f", for all of {market}")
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
            own = self._members[market, member] = Throttle(0, f", for member {member} in {market}")
        own.per_second = self._member_rates[market]
        return [own, self._whole[market]]
