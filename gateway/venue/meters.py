"""The counts behind /metrics. A turn only notes what it did; the sums are made once its replies have left."""

from typing import Final

from gateway.venue.batch import Batch

REQUEST_NAMES: Final = {
    "D": "order",
    "G": "amend",
    "F": "cancel",
    "q": "mass_cancel",
    "H": "status",
    "AF": "mass_status",
    "S": "quote",
    "i": "mass_quote",
    "Z": "quote_cancel",
    "AE": "trade_report",
    "DH": "kill",
    "V": "market_data",
    "e": "security_status",
    "g": "session_status",
    "x": "security_list",
}
OTHER: Final = "other"  # a client chooses its MsgType, so it must not choose a label
BOUNDS_US: Final = [
    50, 100, 250, 500, 1000, 2500, 5000, 10_000, 25_000, 50_000, 100_000, 250_000, 500_000, 1_000_000, 5_000_000,
]  # fmt: skip


class Durations:
    """`counts` has one for each of BOUNDS_US, and a last one for what is above them all."""

    def __init__(self) -> None:
        self.counts: list[int] = [0] * (len(BOUNDS_US) + 1)
        self.total_us = 0

    def add(self, duration_us: int, count: int) -> None:
        at = 0
        while at < len(BOUNDS_US) and duration_us > BOUNDS_US[at]:  # compiled, this is quicker than bisect
            at += 1
        self.counts[at] += count
        self.total_us += duration_us * count


class Meters:
    def __init__(self) -> None:
        self.requests: dict[str, int] = dict.fromkeys([*REQUEST_NAMES.values(), OTHER], 0)
        self.refusals: dict[str, int] = {}  # the codes are the venue's own words
        self.queued = 0
        self.refused_logons = 0
        self.latency = Durations()
        self.commits = Durations()

    def count(self, batch: Batch, released_us: int) -> None:
        """A turn that is journalled, and whose replies were written at that steady time."""
        kinds = batch.requests
        for kind in kinds if len(kinds) <= 1 else list(set(kinds)):
            self.requests[REQUEST_NAMES.get(kind, OTHER)] += kinds.count(kind)
        for code in batch.refusals:
            self.refusals[code] = self.refusals.get(code, 0) + 1
        self.queued += batch.queued
        self.refused_logons += batch.refused_logons
        self.latency.add(released_us - batch.now.steady_us, len(batch.requests))
