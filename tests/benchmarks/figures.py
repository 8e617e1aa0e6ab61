"""What a run measures, the median over the runs, and whether it meets its targets."""

from array import array
from math import ceil
from statistics import median
from typing import NamedTuple

_FORMATS = {
    "/s": "{:,.0f}/s",
    "x": "{:.2f}x",
    "%": "{:.0%}",
    "us": "{:,.0f} us",
    "ms": "{:,.2f} ms",
    "s": "{:.2f} s",
    "B": "{:,.0f} B",
    "MB": "{:,.0f} MB",
    "": "{:,.0f}",
}


class BenchmarkError(Exception):
    """A run that gives no figure."""


class Target(NamedTuple):
    higher_is_better: bool
    must: float
    aim: float | None

    def is_met(self, value, bound):
        return value >= bound if self.higher_is_better else value <= bound


def at_least(must, aim=None):
    return Target(True, must, aim)


def at_most(must, aim=None):
    return Target(False, must, aim)


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    target: Target | None = None
    runs: tuple = ()

    @property
    def fails(self):
        return self.target is not None and not self.target.is_met(self.value, self.target.must)

    def __str__(self):
        show = _FORMATS[self.unit].format
        notes = []
        if self.target:
            for name, bound in (("must", self.target.must), ("aim", self.target.aim)):
                if bound is not None:
                    verdict = (
                        "holds" if self.target.is_met(self.value, bound) else "FAILS" if name == "must" else "missed"
                    )
                    notes.append(f"{name} {show(bound)}: {verdict}")
        if len(self.runs) > 1:
            notes.append(f"({show(min(self.runs))} to {show(max(self.runs))})")
        return f"  {self.name:<58}{show(self.value):>14}   {'   '.join(notes)}".rstrip()


def medians(runs):
    """Each run has the same figures in the same order. A ratio is thus the median of each run's own ratio."""
    columns = [(same[0], tuple(each.value for each in same)) for same in zip(*runs, strict=True)]
    return [figure._replace(value=median(values), runs=values) for figure, values in columns]


class RoundTrips:
    def __init__(self, microseconds):
        self._sorted = array("f", sorted(microseconds))

    def __len__(self):
        return len(self._sorted)

    def us(self, percentile):
        """By nearest rank: the shortest time that this share of the requests did not exceed."""
        return self._sorted[max(1, ceil(round(len(self) * percentile / 100, 6))) - 1]

    def ms(self, percentile):
        return self.us(percentile) / 1e3
