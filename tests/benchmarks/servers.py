"""The processes under test, as they look from outside."""

import contextlib
import json
import os
import re
import select
import signal
import subprocess
import time
from http.client import HTTPConnection
from pathlib import Path

from tests.benchmarks.configuration import TOKEN
from tests.benchmarks.figures import BenchmarkError

_PATIENCE_S = 1800


class Server:
    """A program that prints a line of JSON with its `fix_port` once it is ready. It ends by `kill -9`."""

    def __init__(self, command, folder, environment=None):
        self.folder, self._command, self._environment = folder, list(map(str, command)), environment
        self._log = folder / "log"
        self.start()

    def start(self):
        started = time.perf_counter()
        with self._log.open("a") as log:
            self._process = subprocess.Popen(
                self._command,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self.folder,
                env=self._environment,
                process_group=0,
            )
        try:
            output = self._process.stdout
            line = select.select([output], [], [], _PATIENCE_S)[0] and output.readline()
            self.start_s = time.perf_counter() - started
            if not line:
                raise BenchmarkError(f"{self._command[0]} did not start\n{self.last_words()}")
        except BaseException:
            self.kill()
            raise
        self.ready = json.loads(line)
        self.port = self.ready["fix_port"]

    def kill(self, waits=True):
        if self._process.returncode is None:
            os.killpg(self._process.pid, signal.SIGKILL)
            if waits:
                self._process.wait()
                self._process.stdout.close()

    def last_words(self):
        return "\n".join(self._log.read_text(errors="replace").splitlines()[-3:])


class Venue(Server):
    def api(self, path, body=None):
        return json.loads(self._request(f"/api/{path}", body))

    def _request(self, path, body=None):
        with contextlib.closing(HTTPConnection("127.0.0.1", self.ready["http_port"], timeout=_PATIENCE_S)) as http:
            method, data = ("GET", None) if body is None else ("POST", json.dumps(body))
            http.request(method, path, data, {"Authorization": f"Bearer {TOKEN}"})
            response = http.getresponse()
            text = response.read().decode()
        if response.status != 200:
            raise BenchmarkError(f"{path}: {response.status} {text}")
        return text

    def syncs_over_5_ms(self):
        text = self._request("/metrics")
        buckets = dict(re.findall(r'parkett_commit_duration_seconds_bucket\{.*le="([^"]+)".*\} (\S+)', text))
        return float(buckets["+Inf"]) - float(buckets["0.005"])

    def resident_bytes(self):
        """Once no child is writing a snapshot, whose copied pages go again with it."""
        process = Path("/proc", str(self._process.pid))
        while (process / f"task/{process.name}/children").read_text():
            time.sleep(0.1)
        lines = (process / "smaps_rollup").read_text().splitlines()
        return 1024 * sum(int(line.split()[1]) for line in lines if line.startswith("Rss:"))

    def data_files(self):
        """The size of each, by its path within the data directory."""
        sizes, data = {}, self.folder / "data"
        for path in data.rglob("*"):
            with contextlib.suppress(FileNotFoundError):  # the venue is running
                if path.is_file():
                    sizes[str(path.relative_to(data))] = path.stat().st_size
        return sizes
