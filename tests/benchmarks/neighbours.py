"""The row for a well-behaved member's round trip while another member misbehaves."""

import contextlib
import json
import subprocess
import time
from typing import NamedTuple

from tests.benchmarks.configuration import NUISANCE_SYMBOL
from tests.benchmarks.figures import BenchmarkError, Figure
from tests.benchmarks.programs import program

RATE = 500
STALL_ORDERS = 20_000  # their replies overfill the socket, yet stay under fix.max_unsent_bytes


class Nuisance(NamedTuple):
    label: str
    comp_id: str
    habit: str
    proof: str  # the count that shows that it did what the label says
    proof_label: str


NUISANCES = (
    Nuisance("floods over its throttle", "THROTTLED", "flood", "throttled", "its orders that were throttled"),
    Nuisance("floods with no throttle", "UNTHROTTLED", "flood", "accepted", "its orders that were accepted"),
    Nuisance("floods with garbage", "THROTTLED", "garbage", "bytes", "its bytes"),
    Nuisance("stalls without reading", "UNTHROTTLED", "stall", "bytes", "its bytes"),
    Nuisance("drips bytes", "THROTTLED", "drip", "bytes", "its bytes"),
)


def neighbours(bench):
    """A member's round trip at 500 requests a second, synced, while another misbehaves"""
    flow = bench.flow(bench.scaled(5 * RATE), resting=200)
    figures = _round_trips("Alone", bench.once(bench.parkett(flow), flow, rate=RATE))
    for nuisance in NUISANCES:
        with bench.parkett(flow) as venue, _misbehaving(bench, venue, flow, nuisance) as counts:
            result = bench.load(venue, flow, rate=RATE)
        if not counts[nuisance.proof]:
            raise BenchmarkError(f"the client that {nuisance.label} did no such thing: {counts}")
        figures += _round_trips(f"While another {nuisance.label}", result)
        figures += [
            Figure(f"  {nuisance.proof_label}", counts[nuisance.proof], ""),
            Figure("  times that it was dropped and logged on again", counts["logons"] - 1, ""),
        ]
    return figures


def _round_trips(label, result):
    return [Figure(f"{label}, median", result.trips.ms(50), "ms"), Figure("  p99", result.trips.ms(99), "ms")]


@contextlib.contextmanager
def _misbehaving(bench, venue, flow, nuisance):
    """Yields a dict that afterwards has the nuisance's counts."""
    watched, counts = next(iter(flow.reference_prices)), {}
    arguments = venue.port, nuisance.comp_id, nuisance.habit, NUISANCE_SYMBOL, watched, STALL_ORDERS
    command = list(map(str, [program("nuisance"), *arguments]))
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        if nuisance.habit == "stall":
            _wait_until_stalled(venue, nuisance.comp_id, bench.options.patience)
        yield counts
        output, _ = process.communicate()
    if process.returncode or not output:
        raise BenchmarkError(f"the client that {nuisance.label} failed")
    counts.update(json.loads(output))


def _wait_until_stalled(venue, comp_id, patience_s):
    """Until the venue reads no more of its orders, so that this measures a stall and not a flood."""
    deadline, before = time.monotonic() + patience_s, None
    while (now := venue.api(f"sessions/{comp_id}")["next_in"]) != before:
        if time.monotonic() > deadline:
            raise BenchmarkError("the client that should stall is still being read")
        before = now
        time.sleep(0.5)
