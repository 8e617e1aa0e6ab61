"""Warnings that a client can cause at will. They are rationed, or it could fill the disk and drown the others."""

import structlog

from gateway.controls.allowance import Allowance

log = structlog.get_logger()

_BURST_LINES = 1000
_LINES_PER_SECOND = 10


class RationedLog:
    def __init__(self) -> None:
        self._allowance = Allowance(_BURST_LINES, _LINES_PER_SECOND)
        self._left_out = 0

    def warn(self, steady_us: int, event: str, **details: object) -> None:
        if self._allowance.is_spent(steady_us):
            self._left_out += 1
            return
        self._allowance.spend(1, steady_us)
        if self._left_out:
            details["lines_left_out"], self._left_out = self._left_out, 0
        log.warning(event, **details)
