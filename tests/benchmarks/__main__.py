"""Measures Parkett and a QuickFIX acceptor in turn. The status is 1 if a must fails, and 2 if a run does."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from gateway.errors import ParkettError
from tests.benchmarks import failover, neighbours, restarts, speed
from tests.benchmarks.bench import Bench
from tests.benchmarks.figures import BenchmarkError, medians
from tests.benchmarks.plot import percentile_plot
from tests.benchmarks.programs import HOME, check_quickfix, check_tools

ROWS = {
    row.__name__.replace("_", "-"): row
    for row in (
        *(speed.client, speed.rate, speed.nasdaq, speed.round_trip, speed.fixed_rate),
        *(speed.deep_book, speed.many_sessions, speed.readers, speed.console, speed.engine, speed.codec),
        *(restarts.start, restarts.resting, restarts.restart, restarts.days, restarts.snapshots),
        *(neighbours.neighbours, failover.replicated, failover.takeover),
    )
}


def parse(arguments):
    def positive(kind):
        def number(text):
            if kind(text) <= 0:
                raise ValueError(text)
            return kind(text)

        return number

    parser = argparse.ArgumentParser(
        prog="python -m tests.benchmarks",
        description=__doc__,
        epilog="rows:\n" + "\n".join(f"  {name:<15}{row.__doc__}" for name, row in ROWS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add, which = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    add("rows", nargs="*", metavar="ROW", help="all of them, if none is named")
    which("--parkett", type=Path, default=HOME / "env/bin/parkett", help="default: the one that `make bench` installs")
    which("--source", action="store_true", help="measure this checkout, uncompiled")
    add("--repeats", type=positive(int), default=3, help="runs to take the median of (3)")
    add("--scale", type=positive(float), default=1, help="multiplies the numbers of requests and resting orders (1)")
    add("--days", type=positive(int), default=10, help="for the row `days` (10)")
    add("--seed", type=int, default=1, help="of the flow (1)")
    add("--patience", type=positive(int), default=60, help="seconds of silence that fail a run (60)")
    add("--data", type=Path, default=HOME, help="where the venues write, on a real disk (.bench)")
    add("--plot", type=Path, default=HOME / "latency.svg", help="of `round-trip` and `fixed-rate` (.bench/latency.svg)")
    add("--check", action="store_true", help="only see that the compiler and QuickFIX are installed")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.rows if name not in ROWS]:
        parser.error(f"no row {unknown[0]}; there are {', '.join(ROWS)}")
    options.parkett = Path(sys.executable).with_name("parkett") if options.source else options.parkett.resolve()
    return options


def introduce(bench):
    options = bench.options
    if not options.parkett.is_file():
        raise BenchmarkError(f"there is no {options.parkett}: run `make bench`, or pass --parkett or --source")
    disk = subprocess.check_output(["df", "--output=fstype", bench.folder], text=True).split()[-1]
    if disk in ("tmpfs", "ramfs"):
        raise BenchmarkError(f"{options.data} is in memory, where a sync is free: choose another with --data")
    with bench.parkett() as venue:  # which also leaves its bytecode cached, as any earlier start would
        compiled = "compiled" if venue.ready["compiled"] else "NOT COMPILED"
    inside = speed.inside(bench, "describe")
    models = [
        line.partition(": ")[2] for line in Path("/proc/cpuinfo").read_text().splitlines() if "model name" in line
    ]
    print(f"Parkett: {inside['package']}, {compiled}, on Python {inside['python']}")
    print(f"Machine: {len(os.sched_getaffinity(0))} cores, {models[0] if models else os.uname().machine}, {disk}")
    print(f"Median of {options.repeats}" + (f", at a scale of {options.scale:g}" if options.scale != 1 else ""))


def measure(bench):
    """Prints each row as it ends, and returns the exit status."""
    options, missed, broken = bench.options, [], []
    for name in options.rows or ROWS:
        print(f"\n{name}: {ROWS[name].__doc__}", flush=True)
        if name == "nasdaq" and not options.rows and not os.environ.get("PARKETT_EXTERNAL"):
            print("  Skipped, since PARKETT_EXTERNAL is not set")
            continue
        try:
            figures = medians([ROWS[name](bench) for _ in range(options.repeats)])
        except (BenchmarkError, ParkettError, OSError) as error:
            print(f"  FAILED: {error}", flush=True)
            broken.append(name)
            continue
        print(*figures, sep="\n", flush=True)
        if any(figure.fails for figure in figures):
            missed.append(name)
    if bench.curves:
        middle = {
            label: sorted(runs, key=lambda run: run.us(99))[len(runs) // 2] for label, runs in bench.curves.items()
        }
        options.plot.write_text(percentile_plot(middle), encoding="utf-8")
        print(f"\nThe plot, of the runs with the median p99, is in {options.plot}")
    for verdict, names in (("A must fails in", missed), ("A run failed in", broken)):
        if names:
            print(f"\n{verdict}: {', '.join(names)}")
    return 2 if broken else 1 if missed else 0


def main(arguments=None):
    options = parse(arguments)
    try:
        check_tools()
        HOME.mkdir(exist_ok=True)
        (HOME / ".gitignore").write_text("*\n")
        if options.check:
            return check_quickfix()
        options.data.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="run-", dir=options.data) as name:
            bench = Bench(options, Path(name).resolve())
            introduce(bench)
            return measure(bench)
    except BenchmarkError as error:
        print(error, file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
