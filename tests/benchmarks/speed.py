"""The rows for rates and round trips. Each function is one run, with every venue started afresh, in turn."""

import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

from tests.benchmarks.configuration import SUBSCRIBERS, parkett_settings
from tests.benchmarks.figures import BenchmarkError, Figure, at_least, at_most
from tests.benchmarks.lobster import SAMPLE, lobster_flow

REQUESTS = 300_000
FIXED_RATE = 10_000
VIEWS = ("console/market", "console/instruments/S0", "console/sessions", "sessions/TRADER0/messages")


def rate(bench):
    """Requests a second, with 256 in flight, synced"""
    return _against_baseline(bench, bench.flow(bench.scaled(REQUESTS)), at_least(3, 10))


def nasdaq(bench):
    """Requests a second, on half an hour of Nasdaq's orders in AAPL"""
    if not os.environ.get("PARKETT_EXTERNAL"):
        raise BenchmarkError(f"set PARKETT_EXTERNAL to a folder with {SAMPLE}")
    source = Path(os.environ["PARKETT_EXTERNAL"], SAMPLE)
    return _against_baseline(bench, lobster_flow(bench.folder / "flow-nasdaq", source), None)


def _against_baseline(bench, flow, target):
    parkett = bench.once(bench.parkett(flow), flow)
    files, memory = (bench.once(bench.baseline(store), flow) for store in ("file", "memory"))
    return [
        Figure("Timed requests", flow.timed, ""),
        Figure("Trades", flow.trades, ""),
        Figure("Parkett", parkett.rate, "/s"),
        Figure("QuickFIX with FileStore", files.rate, "/s"),
        Figure("QuickFIX with MemoryStore", memory.rate, "/s"),
        Figure("Parkett against FileStore", parkett.rate / files.rate, "x", target),
        Figure("Parkett against MemoryStore", parkett.rate / memory.rate, "x"),
        Figure("The load client's share of a core, with Parkett", parkett.cpu_share, "%"),
        Figure("  with FileStore", files.cpu_share, "%"),
    ]


def client(bench):
    """The load client's own limits, against a responder that does no work"""
    flow, short = bench.flow(bench.scaled(REQUESTS)), bench.flow(bench.scaled(REQUESTS // 10))
    full = bench.once(bench.responder(flow), flow)
    single = bench.once(bench.responder(short), short, in_flight=1)
    fixed = bench.once(bench.responder(short), short, rate=FIXED_RATE)
    return [
        Figure("With 256 in flight", full.rate, "/s"),
        Figure("  its share of a core", full.cpu_share, "%"),
        Figure("Median round trip, with one in flight", single.trips.us(50), "us"),
        Figure("p99 at 10,000 requests a second", fixed.trips.ms(99), "ms"),
    ]


def round_trip(bench):
    """Round trip, with one in flight, not synced"""
    flow = bench.flow(bench.scaled(REQUESTS // 10))
    parkett = bench.once(bench.parkett(flow, durability="os"), flow, in_flight=1)
    files, memory = (bench.once(bench.baseline(store), flow, in_flight=1) for store in ("file", "memory"))
    bench.plot("Parkett, one in flight, not synced", parkett)
    bench.plot("QuickFIX with FileStore, one in flight, not synced", files)
    return [
        Figure("Parkett, median", parkett.trips.us(50), "us"),
        Figure("  p99", parkett.trips.us(99), "us"),
        Figure("QuickFIX with FileStore, median", files.trips.us(50), "us"),
        Figure("  p99", files.trips.us(99), "us"),
        Figure("QuickFIX with MemoryStore, median", memory.trips.us(50), "us"),
        Figure(
            "Parkett's median against FileStore's", parkett.trips.us(50) / files.trips.us(50), "x", at_most(1.5, 0.8)
        ),
    ]


def fixed_rate(bench):
    """Round trip at 10,000 requests a second, synced, from when each was due"""
    flow = bench.flow(bench.scaled(10 * FIXED_RATE))
    with bench.parkett(flow) as venue:
        parkett, slow_syncs = bench.load(venue, flow, rate=FIXED_RATE), venue.syncs_over_5_ms()
    files = bench.once(bench.baseline("file"), flow, rate=FIXED_RATE)
    bench.plot("Parkett, 10,000 requests/s, synced", parkett)
    bench.plot("QuickFIX with FileStore, 10,000 requests/s, not synced", files)
    return [
        Figure("Parkett, median", parkett.trips.ms(50), "ms"),
        Figure("  p99", parkett.trips.ms(99), "ms", at_most(5, 1)),
        Figure("  syncs that took over 5 ms", slow_syncs, ""),
        Figure("QuickFIX with FileStore, median", files.trips.ms(50), "ms"),
        Figure("  p99", files.trips.ms(99), "ms"),
    ]


def deep_book(bench):
    """The rate with a deep book"""
    flows = [bench.flow(bench.scaled(REQUESTS), bench.scaled(resting)) for resting in (100_000, 1_000_000)]
    runs = [(f"With {flow.untimed:,} resting orders", bench.once(bench.parkett(flow), flow)) for flow in flows]
    return _kept(*runs, at_least(0.8, 0.95))


def many_sessions(bench):
    """The rate with many sessions and instruments, and 256 in flight among them all"""
    size = bench.scaled(REQUESTS), bench.scaled(60_000)  # as many resting orders in both; fewer would run books dry
    one, many = bench.flow(*size), bench.flow(*size, 100, 1_000)
    return _kept(
        ("With one session and one instrument", bench.once(bench.parkett(one), one)),
        ("With 100 sessions and 1,000 instruments", bench.once(bench.parkett(many), many)),
        at_least(0.5, 0.8),
    )


def readers(bench):
    """The rate with readers, until the last of them has everything"""
    flow = bench.flow(bench.scaled(REQUESTS))
    alone = bench.once(bench.parkett(flow), flow)
    watched = bench.once(bench.parkett(flow, drop_copy=True), flow, drop_copies=1, subscribers=SUBSCRIBERS)
    label = f"With a drop copy and {SUBSCRIBERS} subscribers to the whole book"
    return _kept(("With none", alone), (label, watched), at_least(0.5, 0.8))


def console(bench):
    """The rate while four consoles are open, one on each of its live views"""
    flow = bench.flow(bench.scaled(REQUESTS))
    alone = bench.once(bench.parkett(flow), flow)
    with bench.parkett(flow) as venue, ThreadPoolExecutor(len(VIEWS)) as tabs:
        done = Event()
        venue.api(VIEWS[0])  # which builds the console's routes
        polling = [tabs.submit(_poll, venue, view, done) for view in VIEWS]
        try:
            watched = bench.load(venue, flow)
        finally:
            done.set()
        polls = sum(each.result() for each in polling)
    return [*_kept(("With none", alone), ("With four", watched), None), Figure("Polls", polls, "", at_least(1))]


def _poll(venue, view, done):
    count = 0
    while not done.wait(1 if count else 0):
        venue.api(view)
        count += 1
    return count


def _kept(plain, harder, target):
    return [
        *(Figure(label, result.rate, "/s") for label, result in (plain, harder)),
        Figure("  the load client's share of a core", harder[1].cpu_share, "%"),
        Figure("The second against the first", harder[1].rate / plain[1].rate, "%", target),
    ]


def engine(bench):
    """The engine alone, with no network or journal"""
    flow = bench.flow(bench.scaled(REQUESTS))
    settings = bench.folder / "engine.toml"
    settings.write_text(parkett_settings(flow))
    return [Figure("Requests", inside(bench, "engine", flow.path, flow.untimed, settings), "/s")]


def codec(bench):
    """The codec alone, on the flow's requests, beside simplefix"""
    figures = []
    for work, (ours, theirs) in inside(bench, "codec", bench.flow(bench.scaled(REQUESTS // 10)).path).items():
        figures += [
            Figure(f"{work}, Parkett", ours, "/s"),
            Figure("  simplefix", theirs, "/s"),
            Figure("  Parkett against simplefix", ours / theirs, "x"),
        ]
    return figures


def inside(bench, *arguments):
    """Runs inside.py on the interpreter of the `parkett` under test. -P keeps this folder's engine.py off its path."""
    command = [bench.options.parkett.with_name("python"), "-P", Path(__file__).with_name("inside.py"), *arguments]
    run = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=bench.environment)
    if run.returncode:
        raise BenchmarkError(run.stderr)
    return json.loads(run.stdout)
