"""The rows for a journal on JetStream. Its three servers share this machine, and its disk, with the venues."""

import contextlib
import tempfile
import time

from tests.benchmarks.bench import RESTING, check_book
from tests.benchmarks.configuration import NUISANCE_SYMBOL, PASSWORD
from tests.benchmarks.figures import BenchmarkError, Figure, at_least, at_most
from tests.benchmarks.restarts import MILLION
from tests.benchmarks.speed import REQUESTS
from tests.support.nats import Cluster
from tests.support.wire import BUY, Wire

_RETRY_S = 0.005
_TAKEOVER = at_most(5, 1)


def replicated(bench):
    """Requests a second on three JetStream servers, with 256 in flight"""
    flow = bench.flow(bench.scaled(REQUESTS))
    sqlite = bench.once(bench.parkett(flow), flow).rate
    synced, cached = (_rate(bench, flow, sync) for sync in ("always", "2m"))
    return [
        Figure("SQLite, synced", sqlite, "/s"),
        Figure("JetStream, with sync_interval always", synced, "/s"),
        Figure("  against SQLite", synced / sqlite, "%", at_least(0.5)),
        Figure("JetStream, with its default sync_interval", cached, "/s"),
        Figure("  against SQLite", cached / sqlite, "%"),
    ]


def takeover(bench):
    """From kill -9 of the primary until the standby has accepted an order"""
    figures = []
    for resting, requests in ((RESTING, bench.scaled(REQUESTS // 10)), (bench.scaled(MILLION), 1)):
        flow = bench.flow(requests, resting)
        with (
            _cluster(bench, "always") as cluster,
            bench.parkett(flow, cluster.variables()) as primary,
            bench.parkett(flow, cluster.variables()) as standby,
        ):
            if standby.ready["event"] != "standby":
                raise BenchmarkError(f"the second process is not a standby\n{standby.last_words()}")
            bench.load(primary, flow)
            began = time.perf_counter()
            primary.kill(waits=False)
            _trade(standby, began + bench.options.patience)
            figures.append(Figure(f"With {resting:,} resting orders", time.perf_counter() - began, "s", _TAKEOVER))
            check_book(standby, flow)
    return figures


def _rate(bench, flow, sync):
    with _cluster(bench, sync) as cluster:
        return bench.once(bench.parkett(flow, cluster.variables()), flow).rate


@contextlib.contextmanager
def _cluster(bench, sync):
    with tempfile.TemporaryDirectory(dir=bench.folder) as folder, contextlib.closing(Cluster(folder, 3, sync)) as each:
        yield each


def _trade(venue, deadline):
    """As a client that tries its second address without a pause. QuickFIX adds up to its ReconnectInterval."""
    while True:
        try:
            wire = Wire(venue.port, "UNTHROTTLED")
            break
        except ConnectionRefusedError:
            if time.perf_counter() > deadline:
                raise BenchmarkError(f"the standby did not take over\n{venue.last_words()}") from None
            time.sleep(_RETRY_S)
    with wire.socket:
        wire.logon({554: PASSWORD})
        wire.order("first", BUY, 1, 100, NUISANCE_SYMBOL)
        if (report := wire.read() or {}).get(150) != "0":
            raise BenchmarkError(f"the first order was not accepted: {report.get(58)}")
