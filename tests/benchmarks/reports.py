"""Each report's time and peak memory over a large journal. Exits with status 1 if one takes 30 s or more.

python -m tests.benchmarks.reports [EVENTS]
"""

import os
import subprocess
import sys
from contextlib import closing
from datetime import date
from multiprocessing import get_context
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import perf_counter

TARGET_SECONDS = 30
RUNS = [
    *[(name, "csv") for name in ("otr", "trades", "clearing", "statistics", "surveillance", "positions", "actions")],
    *[("audit", output) for output in ("csv", "json", "table")],
]


def build(directory, size):
    """One day, with a commit and its FIX messages for each request, which is the slowest journal to read."""
    from engine import Amend, Cancel, Enter, Side, Terms, parse_price
    from engine.orders import Capacity
    from gateway.journal.kinds import RequestKind
    from gateway.journal.records import Commit, Outcome, Received, Request, Sent, encode_commit
    from gateway.journal.sqlite import SqliteJournal
    from gateway.journal.trades import Audit
    from tests.gateway.reports.floor import HUDEX, Floor

    floor, random, orders, events = Floor(directory).list(), Random(1), [], 0
    floor.list("POWER", HUDEX, multiplier=24, segment="power", delivery_end=date(2026, 4, 1), hours=24)
    with closing(SqliteJournal(directory, sync=False)) as journal:
        while events < size:
            floor.last_id += 1
            floor.now_us += 1000
            if len(orders) > 2000:
                order_id, symbol, member, terms, audit = orders.pop(random.randrange(len(orders)))
                amended = Terms(terms.side, terms.quantity + 1, terms.price, capacity=terms.capacity)
                kind, command = RequestKind.CANCEL, Cancel(order_id)
                if random.random() < 0.2:
                    kind, command = RequestKind.AMEND, Amend(order_id, amended)
            else:
                order_id, symbol, member = floor.last_id, random.choice(["DUNA", "POWER"]), random.choice("ABM")
                side, audit = random.choice(list(Side)), Audit(str(random.randrange(10, 200)))
                price = parse_price(str(100 + random.randint(-1, 4) * (1 if side is Side.SELL else -1)))
                terms = Terms(side, random.randint(1, 100), price, capacity=Capacity.AGENCY)
                kind, command = RequestKind.NEW, Enter(order_id, member, terms)
                orders.append((order_id, symbol, member, terms, audit))
            session = f"{member}1"
            request = Request(kind, session, f"order-{floor.last_id}", order_id, "ACCOUNT", audit=audit)
            outcome = Outcome(symbol, floor.now_us, request, floor.instruments[symbol].handle(command, floor.now_us))
            entries = [Received(session, 1, [bytes(160)]), outcome, Sent(session, 1, [bytes(260)], False)]
            floor.commits.append(encode_commit(Commit(0, floor.now_us, floor.last_id, entries)))
            events += len(outcome.events)
            if len(floor.commits) >= 10_000 or events >= size:
                floor.save(journal)


def measure(directory, name, output):
    command = [sys.executable, "-c", "from gateway.cli.report import app; app()", name, "--format", output]
    started = perf_counter()
    with subprocess.Popen([*command, "--data-dir", directory], stdout=subprocess.PIPE) as process:
        lines = sum(chunk.count(b"\n") for chunk in iter(lambda: process.stdout.read(1 << 16), b""))
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, f"{name} failed"
    return perf_counter() - started, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10), lines


def main():
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    slowest = 0
    with TemporaryDirectory() as directory:
        # Apart, with its imports, since a child's peak memory starts from its parent's.
        builder = get_context("spawn").Process(target=build, args=(Path(directory), size))
        builder.start()
        builder.join()
        assert builder.exitcode == 0
        print(f"{size:,} events")
        for name, output in RUNS:
            seconds, megabytes, lines = measure(directory, name, output)
            print(f"{name:<13}{output:<6}{seconds:6.1f} s {megabytes:5.0f} MB {lines:>10,} lines", flush=True)
            slowest = max(slowest, seconds)
    return int(slowest >= TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
