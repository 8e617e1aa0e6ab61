"""Runs the compose file's services with no engine, each with its own command and settings.

A service gets a loopback address of its own in place of its name, so it keeps its ports, and a volume is a folder.
"""

import os
import random
import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.deploy.files import DOCKER, ROOT, Image, services, stages
from tests.support.venues import environment

WAIT_S = 100


def wait_for(condition, what):
    deadline = time.monotonic() + WAIT_S
    while not (found := condition()):
        assert time.monotonic() < deadline, f"waited {WAIT_S} s for {what}"
        time.sleep(0.1)
    return found


class Stack:
    """`programs` stand in for other makers' images, by the image's name. `edits` change the files that are mounted."""

    def __init__(self, folder):
        self.folder = folder
        self.services = services()
        self.programs = {}
        self.edits = {}
        self.running = {}
        self._images = stages()
        self._finished = set()
        network = f"127.{random.SystemRandom().randint(1, 254)}.{random.SystemRandom().randint(0, 254)}"
        self.addresses = {name: f"{network}.{number}" for number, name in enumerate(self.services, 1)}
        for port in (4222, 6222, 8080, 9878):
            try:
                socket.create_server((f"{network}.1", port)).close()
            except OSError as error:
                pytest.skip(f"a service cannot have a loopback address of its own with port {port}: {error.strerror}")

    def up(self, name):
        """After those that it depends on."""
        needs = self.services[name].get("depends_on", {})
        for other in needs:
            condition = needs[other]["condition"] if isinstance(needs, dict) else "service_started"
            if condition != "service_completed_successfully":
                self.up(other)
            elif other not in self._finished:
                self.log_path(other).write_text(self.run(other))
                self._finished.add(other)
            if condition == "service_healthy":
                self.wait_for_health(other)
        if name not in self.running:
            with self.log_path(name).open("a") as log:
                self.running[name] = self._start(name, self._command(name), stdout=log, stderr=log)

    def run(self, name, *command, status=0):
        """As `docker compose run --no-deps`."""
        return self.execute(name, *self._command(name, command), status=status)

    def execute(self, name, *command, status=0):
        """As `docker compose exec`. With `status` None, any will do."""
        process = self._start(name, command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        with process:
            try:
                printed = process.communicate()[0]
            finally:
                process.kill()
        assert status in (None, process.returncode), printed
        return printed

    def health(self, name, status=None):
        return self.execute(name, *self._image(name).health, status=status).strip()

    def wait_for_health(self, name):
        wait_for(lambda: '"event": "ready"' in self.log(name) or '"event": "standby"' in self.log(name), name)
        return self.health(name, 0)

    def log(self, name):
        assert name not in self.running or self.running[name].poll() is None, self.log_path(name).read_text()
        return self.log_path(name).read_text()

    def log_path(self, name):
        return self.folder / f"{name}.log"

    def stop(self, name):
        """Its exit status."""
        self._signal(self.running[name], signal.Signals[self.services[name].get("stop_signal", "SIGTERM")])
        status = self.running[name].wait(WAIT_S)
        del self.running[name]
        return status

    def kill(self, name):
        process = self.running.pop(name)
        self._signal(process, signal.SIGKILL)
        process.wait()

    def close(self):
        for name in list(self.running):
            self.kill(name)

    def usual_command(self, name):
        service = self.services[name]
        return service.get("command", [] if "entrypoint" in service else self._image(name).command)

    def volume(self, name):
        (path := self.folder / "volumes" / name).mkdir(parents=True, exist_ok=True)
        return path

    def _signal(self, process, number):
        process.send_signal(number)

    def _image(self, name):
        service = self.services[name]
        if "build" in service:
            return self._images[service["build"]["target"]]
        return Image(entrypoint=self.programs[service["image"].partition(":")[0]])

    def _command(self, name, given=()):
        entrypoint = self.services[name].get("entrypoint", self._image(name).entrypoint)
        return [*entrypoint, *(given or self.usual_command(name))]

    def _mounts(self, name):
        return [(*each.split(":"), "rw")[:3] for each in self.services[name].get("volumes", [])]

    def _on_loopback(self, name, command):
        """Its command and its variables."""
        variables = self._image(name).environment | self.services[name].get("environment", {})
        variables = {
            key: ",".join(self.addresses.get(each, each) for each in value.split(","))
            for key, value in variables.items()
            if key != "PATH"
        }
        words = [
            self.addresses[word] if before.endswith("-host") else word
            for before, word in zip(["", *command], command, strict=False)
        ]
        return [self._text(name, each) for each in words], {key: self._text(name, variables[key]) for key in variables}

    def _text(self, name, text):
        for old, new in self.edits.items():
            text = text.replace(old, new)
        text = re.sub(r"([\w-]+)(?=:\d)", lambda found: self.addresses.get(found[1], found[1]), text)
        return text.replace("0.0.0.0", self.addresses[name])

    def _start(self, name, command, **streams):
        root, mounts = self.folder / "roots" / name, self._mounts(name)
        targets = "|".join(re.escape(target) for _, target, _ in mounts) or "/data"

        def moved(text):
            return re.sub(rf"(?<![\w./])({targets})\b", lambda found: f"{root}{found[1]}", text)

        for source, target, _ in mounts:
            (place := Path(f"{root}{target}")).parent.mkdir(parents=True, exist_ok=True)
            if source.startswith("."):
                place.write_text(moved(self._text(name, (DOCKER / source).read_text())))
            elif not place.exists():
                place.symlink_to(self.volume(source))
        (root / "bin").mkdir(parents=True, exist_ok=True)
        for program, source in self._image(name).programs.items():
            if not (root / "bin" / program).exists():
                (root / "bin" / program).symlink_to(source)
        words, variables = self._on_loopback(name, command)
        path = os.pathsep.join([str(root / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]])
        variables = environment(PATH=path, **{key: moved(value) for key, value in variables.items()})
        return subprocess.Popen(list(map(moved, words)), cwd=ROOT, env=variables, stdin=subprocess.DEVNULL, **streams)
