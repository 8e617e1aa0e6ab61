"""What the rows work with: flows, fresh venues, and the load client."""

import contextlib
import json
import os
import socket
import subprocess
import tempfile
from array import array
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks.book import BUY, SELL
from tests.benchmarks.configuration import baseline_settings, parkett_settings
from tests.benchmarks.figures import BenchmarkError, RoundTrips
from tests.benchmarks.flow import mixed_flow
from tests.benchmarks.programs import ROOT, program
from tests.benchmarks.servers import Server, Venue

IN_FLIGHT = 256
RESTING = 2_000  # enough that the book does not run dry in a run


class Result(NamedTuple):
    rate: float
    cpu_share: float  # the load client's, of one core
    trips: RoundTrips


class Bench:
    def __init__(self, options, folder):
        self.options, self.folder = options, folder
        self.curves = {}  # by label, the round trips of each run
        self._flows = {}
        dropped = ("PARKETT_", "PYTHON")  # nothing may change the venue, or lead it to the source
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
        if options.source:
            self.environment["PYTHONPATH"] = str(ROOT)

    def scaled(self, count):
        return max(1, round(count * self.options.scale))

    def flow(self, requests, resting=RESTING, sessions=1, instruments=1):
        key = resting, requests, sessions, instruments
        if key not in self._flows:
            self._flows[key] = mixed_flow(self.folder / f"flow-{len(self._flows)}", *key, self.options.seed)
        return self._flows[key]

    def parkett(self, flow=None, variables=None, **settings):
        """With no flow, the demo venue."""
        command = [self.options.parkett, "serve", "--fix-port", 0, "--http-port", 0]
        if flow is None:
            return self._running(Venue, command)
        command += ["--config", "settings.toml"]
        return self._running(Venue, command, parkett_settings(flow, **settings), variables=variables)

    def baseline(self, store):
        with socket.create_server(("127.0.0.1", 0)) as free:
            settings = baseline_settings(free.getsockname()[1])
        return self._running(Server, [program("baseline"), "settings.cfg", store], settings, "settings.cfg")

    def responder(self, flow):
        return self._running(Server, [program("responder"), flow.path])

    def load(self, server, flow, in_flight=IN_FLIGHT, rate=0, drop_copies=0, subscribers=0):
        trips = self.folder / "round-trips"
        pace = flow.untimed, in_flight, rate, drop_copies, subscribers, self.options.patience
        command = [program("load"), server.port, flow.path, trips, *pace]
        run = subprocess.run(list(map(str, command)), capture_output=True, text=True, errors="replace")
        if run.returncode:
            raise BenchmarkError(f"the load client failed: {run.stderr}The venue's log ends:\n{server.last_words()}")
        times = json.loads(run.stdout)
        seconds = times["seconds"]
        return Result(flow.timed / seconds, times["cpu_seconds"] / seconds, RoundTrips(array("f", trips.read_bytes())))

    def once(self, starting, flow, **pace):
        with starting as server:
            return self.load(server, flow, **pace)

    def plot(self, label, result):
        self.curves.setdefault(label, []).append(result.trips)

    @contextlib.contextmanager
    def _running(self, kind, command, settings="", settings_name="settings.toml", variables=None):
        with tempfile.TemporaryDirectory(dir=self.folder) as name:
            Path(name, settings_name).write_text(settings)
            _sync(self.folder)  # or this venue's syncs would wait for what an earlier run wrote
            server = kind(command, Path(name), self.environment | (variables or {}))
            try:
                yield server
            finally:
                server.kill()


def check_book(venue, flow):
    """That the venue holds the book that the flow leaves."""
    symbol = next(iter(flow.reference_prices))
    shown = venue.api(f"instruments/{symbol}")
    for side, name in ((BUY, "bids"), (SELL, "asks")):
        levels = [(int(Decimal(price) * 100), quantity) for price, quantity in shown[name]]
        if levels != flow.depth[side]:
            raise BenchmarkError(f"the {name} of {symbol} are {levels}, and should be {flow.depth[side]}")


def _sync(folder):
    subprocess.run(["sync", "--file-system", folder], check=True)
