"""An allowance that refills at a steady rate, for work whose size a client chooses."""

from typing import Final

_SECOND_US: Final = 1_000_000


class Allowance:
    """It may be overdrawn once, so no single request is too large for it. The debt is then waited out."""

    def __init__(self, burst: int, per_second: int) -> None:
        self._full = burst * _SECOND_US  # in millionths, so that no refill is lost to rounding
        self._left = self._full
        self._per_second = per_second
        self._at_us = 0

    def is_spent(self, steady_us: int) -> bool:
        self._refill(steady_us)
        return self._left < _SECOND_US

    def spend(self, amount: int, steady_us: int) -> None:
        self._refill(steady_us)
        self._left -= amount * _SECOND_US

    def wait_ms(self) -> int:
        """Until it is no longer spent."""
        return max(0, -((self._left - _SECOND_US) // (self._per_second * 1000)))

    def _refill(self, steady_us: int) -> None:
        if steady_us > self._at_us:
            self._left = min(self._full, self._left + (steady_us - self._at_us) * self._per_second)
            self._at_us = steady_us


class Allowances:
    """One for each session. It outlasts a connection, so nothing is gained by logging on again."""

    def __init__(self, burst: int, per_second: int, unit: str) -> None:
        self._burst = burst
        self._per_second = per_second
        self._unit = unit
        self._by_session: dict[str, Allowance] = {}

    def of(self, comp_id: str) -> Allowance:
        allowance = self._by_session.get(comp_id)
        if allowance is None:
            allowance = self._by_session[comp_id] = Allowance(self._burst, self._per_second)
        return allowance

    def problem(self, comp_id: str, steady_us: int) -> str:
        """Why the session must wait; empty if it need not."""
        allowance = self.of(comp_id)
        if not allowance.is_spent(steady_us):
            return ""
        limit = f"{self._burst} {self._unit} at once and {self._per_second} a second"
        return f"a session has {limit}; ask again in {allowance.wait_ms()} ms"
