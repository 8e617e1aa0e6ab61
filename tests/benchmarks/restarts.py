"""The rows for starting, memory and snapshots. A restart counts only if it brings the book back."""

from tests.benchmarks.bench import RESTING, check_book
from tests.benchmarks.figures import Figure, at_least, at_most
from tests.benchmarks.speed import FIXED_RATE

MILLION = 1_000_000
SNAPSHOT_BYTES = 64_000_000  # the venue's default
DAY_S = 86_400
_RESTART = at_most(5)


def start(bench):
    """From start to ready"""
    with bench.parkett() as venue:
        return [Figure("The demo venue", venue.start_s, "s", at_most(1.5, 0.5))]


def resting(bench):
    """A book of resting orders: its memory, and the restart after kill -9"""
    orders = bench.scaled(MILLION)
    flow = bench.flow(0, resting=orders)._replace(untimed=0, timed=orders)
    with bench.parkett(flow, **_snapshots(bench)) as venue:
        empty = venue.resident_bytes()
        bench.load(venue, flow)
        each = (venue.resident_bytes() - empty) / orders
        return [
            Figure("Resting orders", orders, ""),
            Figure("Growth of resident memory, for each", each, "B", at_most(1_000, 400)),
            Figure("From start to ready", _restart_s(venue, flow), "s"),
            Figure("Resident memory after that, for each", (venue.resident_bytes() - empty) / orders, "B"),
        ]


def restart(bench):
    """The restart after kill -9, at the end of one day of the flow"""
    return _days(bench, 1)


def days(bench):
    """The restart after kill -9, at the end of many such days"""
    return _days(bench, bench.options.days)


def _days(bench, count):
    flow = bench.flow(bench.scaled(MILLION - RESTING))
    figures = [Figure("Requests in a day", flow.untimed + flow.timed, "")]
    with bench.parkett(flow, manual_clock=True, **_snapshots(bench)) as venue:
        for day in range(1, count + 1):
            if day > 1:
                venue.api("clock", {"advance_seconds": DAY_S})  # the orders expire, and their ClOrdIDs are free again
            bench.load(venue, flow)
            figures += [
                Figure(f"Day {day}: resident memory", venue.resident_bytes() / 1e6, "MB"),
                Figure("  the data directory", sum(venue.data_files().values()) / 1e6, "MB"),
            ]
        return [*figures, Figure("From start to ready", _restart_s(venue, flow), "s", _RESTART)]


def snapshots(bench):
    """Round trip at 10,000 requests a second, synced, while snapshots are taken"""
    flow = bench.flow(bench.scaled(40 * FIXED_RATE))
    with bench.parkett(flow, **_snapshots(bench)) as venue:
        trips = bench.load(venue, flow, rate=FIXED_RATE).trips
        kept = sum(name.endswith(".snapshot") for name in venue.data_files())
    return [
        Figure("Snapshots in the data directory afterwards", kept, "", at_least(1)),
        Figure("p99", trips.ms(99), "ms"),
        Figure("p99.9", trips.ms(99.9), "ms"),
        Figure("The longest", trips.ms(100), "ms"),
    ]


def _snapshots(bench):
    """A shortened run takes as many as a full one."""
    return {"snapshot_bytes": bench.scaled(SNAPSHOT_BYTES)} if bench.options.scale < 1 else {}


def _restart_s(venue, flow):
    venue.kill()
    venue.start()
    check_book(venue, flow)
    return venue.start_s
