"""A `parkett serve` process that can be killed at any point of its life. It is watched through Linux's /proc."""

import json
import os
import select
import signal
import subprocess
import time
from contextlib import suppress
from http.client import HTTPConnection
from pathlib import Path

from tests.support.venues import PARKETT, environment

WAIT_S = 60


def wait_until(condition, what):
    deadline = time.monotonic() + WAIT_S
    while not condition():
        assert time.monotonic() < deadline, f"waited {WAIT_S} s for {what}"
        time.sleep(0.002)


class Victim:
    def __init__(self, config, fix_port, durability):
        self._data = config.parent.resolve() / "data"
        self._log = config.with_name("venue.log")
        self._http_port = 0
        with self._log.open("a") as log:
            self._log_from = log.tell()
            self._process = subprocess.Popen(
                [PARKETT, "serve", "--config", config, "--fix-port", str(fix_port)],
                stdout=subprocess.PIPE,
                stderr=log,
                env=environment(PARKETT_DURABILITY=durability),
                process_group=0,
            )
        self._proc = Path(f"/proc/{self._process.pid}")

    def wait_for_recovery_to_begin(self):
        wait_until(lambda: self._process.poll() is not None or self._has_data_open(), "the journal to be opened")

    def wait_until_ready(self):
        line = self._process.stdout.readline() if self.is_ready(WAIT_S) else b""
        assert line, f"the venue did not start: {self._said()}"
        self._http_port = json.loads(line)["http_port"]

    def is_ready(self, wait_s=0):
        return bool(select.select([self._process.stdout], [], [], wait_s)[0])

    def is_writing_a_snapshot(self):
        """A forked child does that."""
        with suppress(OSError):
            children = (self._proc / "task" / self._proc.name / "children").read_text().split()
            return any(Path(f"/proc/{each}/stat").read_text().rpartition(") ")[2][0] != "Z" for each in children)
        return False

    def get(self, path):
        connection = HTTPConnection("127.0.0.1", self._http_port, timeout=WAIT_S)
        connection.request("GET", f"/api/{path}", headers={"Authorization": "Bearer test-token"})
        answer = json.load(connection.getresponse())
        connection.close()
        return answer

    def kill(self, with_children):
        """An operator's `kill -9` leaves any child running, and a container's does not."""
        if self._process.poll() is None:
            (os.killpg if with_children else os.kill)(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._process.stdout.close()

    def check_that_it_only_died_of_the_kill(self):
        said = self._said()
        is_sound = not any(each in said for each in ("Traceback", "snapshot_damaged", "commits_lost"))
        assert is_sound and self._process.returncode == -signal.SIGKILL, f"the venue failed: {said}"

    def snapshots_stored(self):
        return self._said().count('"event": "snapshot"')

    def _has_data_open(self):
        with suppress(OSError):  # a file was closed meanwhile
            return any(each.readlink().is_relative_to(self._data) for each in (self._proc / "fd").iterdir())
        return False

    def _said(self):
        with self._log.open() as log:
            log.seek(self._log_from)
            return log.read()
