"""Lines that a client can cause at will. They are rationed, or it could fill the disk and drown the others."""

import structlog

from gateway.controls.allowance import Allowance

log = structlog.get_logger()

_BURST_LINES = 1000
_LINES_PER_SECOND = 10


class RationedLog:
    def __init__(self, burst_lines: int = _BURST_LINES) -> None:
        self._allowance = Allowance(burst_lines, _LINES_PER_SECOND)
        self._left_out = 0

    def warn(self, steady_us: int, event: str, **details: object) -> None:
        if self._admits(steady_us, details):
            log.warning(event, **details)

    def info(self, steady_us: int, event: str, **details: object) -> None:
        if self._admits(steady_us, details):
            log.info(event, **details)

    def _admits(self, steady_us: int, details: dict[str, object]) -> bool:
        if self._allowance.is_spent(steady_us):
            self._left_out += 1
            return False
        self._allowance.spend(1, steady_us)
        if self._left_out:
            details["lines_left_out"], self._left_out = self._left_out, 0
        return True
