"""Two ways to run the real venue on loopback: in a thread with real time under the test's control, or as a process."""

import asyncio
import json
import os
import subprocess
import sys
import threading
import time
import tomllib
from concurrent.futures import Future
from datetime import UTC, datetime
from http.client import HTTPConnection
from pathlib import Path

import uvloop

from gateway import server
from gateway.fix.session import Now
from gateway.settings.loader import load_settings
from tests.support import forked
from tests.support.wire import Wire

CONFIG = (Path(__file__).parent / "venue.toml").read_text()
BEGIN_STRINGS = {each["comp_id"]: each.get("begin_string", "FIX.4.4") for each in tomllib.loads(CONFIG)["sessions"]}
PARKETT = str(Path(sys.executable).with_name("parkett"))


def write_config(folder, *changes):
    """The test venue's file, with each `(old, new)` replaced."""
    text = CONFIG
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    path = folder / "venue.toml"
    path.write_text(text)
    return path


def environment(**variables):
    """With bytecode cached, since the tests start the command hundreds of times."""
    dropped = ("PARKETT_", "PYTHONDONTWRITEBYTECODE")
    return {name: value for name, value in os.environ.items() if not name.startswith(dropped)} | variables


def parkett(*arguments, cwd=None, stdin="", **variables):
    """Forked from a process that has done the imports, unless a variable may be for the interpreter itself."""
    if all(name.startswith("PARKETT_") for name in variables):
        return forked.run([PARKETT, *map(str, arguments)], stdin, cwd, environment(), variables, 110)
    return executable(*arguments, cwd=cwd, stdin=stdin, **variables)


def executable(*arguments, cwd=None, stdin="", **variables):
    """The installed command, from a cold start."""
    command = [PARKETT, *map(str, arguments)]
    return subprocess.run(
        command, input=stdin, capture_output=True, text=True, timeout=110, cwd=cwd, env=environment(**variables)
    )


class _Venue:
    fix_port = http_port = 0
    token = "test-token"

    def __init__(self):
        self._wires = []

    def utc_now(self):
        return datetime.now(UTC)

    def connect(self, comp_id, seq=1, **options):
        options = {"begin_string": BEGIN_STRINGS.get(comp_id, "FIX.4.4")} | options
        self._wires.append(Wire(self.fix_port, comp_id, seq, self.utc_now, **options))
        return self._wires[-1]

    def logon(self, comp_id, seq=1, fields=None):
        wire = self.connect(comp_id, seq)
        assert wire.logon(fields)[35] == "A"
        return wire

    def http(self, method, path, body=None, headers=None):
        connection = HTTPConnection("127.0.0.1", self.http_port, timeout=20)
        data = body if body is None or isinstance(body, bytes) else json.dumps(body)
        connection.request(
            method, path, data, {"Authorization": f"Bearer {self.token}"} if headers is None else headers
        )
        response = connection.getresponse()
        answer = response.status, json.load(response)
        connection.close()
        return answer

    def get(self, path):
        status, answer = self.http("GET", f"/api/{path}")
        assert status == 200, answer
        return answer

    def post(self, path, body=None):
        status, answer = self.http("POST", f"/api/{path}", body or {})
        assert status == 200, answer
        return answer

    def instrument(self, symbol="TISZA"):
        return self.get(f"instruments/{symbol}")

    def advance(self, seconds):
        return self.post("clock", {"advance_seconds": seconds})

    def advance_to(self, local_time, day="2026-03-04"):
        target = datetime.fromisoformat(f"{day}T{local_time}+01:00")
        self.advance((target - datetime.fromisoformat(self.get("clock")["now"])).total_seconds())

    def _close_wires(self):
        for wire in self._wires:
            wire.socket.close()


class ThreadVenue(_Venue):
    def __init__(self, config, real_time_us, journal_for=server.open_journal):
        super().__init__()
        self.real_time_us = real_time_us
        self.outcome = Future()
        ready = Future()

        def on_ready(running):
            ready.set_result((running, asyncio.get_running_loop()))

        def run():
            try:
                uvloop.run(server.serve(load_settings(config), on_ready, self._real_time, journal_for))
                self.outcome.set_result(None)
            except Exception as error:
                (self.outcome if ready.done() else ready).set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        running, self._loop = ready.result(20)
        self.fix_port, self.http_port, self.core = running.fix_port, running.http_port, running.venue

    def _real_time(self):
        return Now(self.real_time_us, self.real_time_us)

    def utc_now(self):
        return datetime.fromtimestamp(self.real_time_us / 1e6, UTC)

    def wait(self, seconds):
        """Let real time pass, and have the venue take a turn."""
        self.real_time_us += round(seconds * 1e6)
        assert self.http("GET", "/readyz")[0] == 200

    def is_in_use(self, comp_id):
        """Tries a second logon, which is turned away after a second if the first connection is still there."""
        wire = self.connect(comp_id)
        wire.send("A", {98: 0, 108: 30, 141: "Y", 554: f"pw-{comp_id}"})
        self.wait(0), self.wait(1)
        return wire.read() is None

    def call(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop)

    def stop(self):
        self._close_wires()
        if not self.outcome.done():
            self._loop.call_soon_threadsafe(self.core.pipeline.stop)
            self.outcome.result(20)


class ProcessVenue(_Venue):
    def __init__(self, folder, *arguments, stderr=None, **variables):
        super().__init__()
        self.log_path = folder / f"venue-{time.monotonic_ns()}.log"
        with self.log_path.open("w") as log:
            command = [PARKETT, "serve", *map(str, arguments)]
            self.process = subprocess.Popen(
                command,
                stdout=subprocess.PIPE,
                stderr=stderr or log,
                text=True,
                cwd=folder,
                env=environment(**variables),
            )
        line = self.process.stdout.readline()
        assert line, self.log_path.read_text()
        self.ready = json.loads(line)
        self.fix_port, self.http_port = self.ready["fix_port"], self.ready["http_port"]

    def stop(self):
        """`kill -9`."""
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
        self._close_wires()
