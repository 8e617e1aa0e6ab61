"""The order throttle: at most so many requests in any sliding second."""

from collections import deque
from typing import Final

_WINDOW_US: Final = 1_000_000


class Throttle:
    """A rate of 0 admits everything."""

    def __init__(self, per_second: int) -> None:
        self.per_second = per_second
        self._admitted_us: deque[int] = deque()

    def admit(self, steady_us: int) -> bool:
        """A request that is turned away does not count, so a client that keeps trying is not locked out."""
        if not self.per_second:
            return True
        admitted = self._admitted_us
        while admitted and steady_us - admitted[0] >= _WINDOW_US:
            admitted.popleft()
        if len(admitted) >= self.per_second:
            return False
        admitted.append(steady_us)
        return True
