"""The same services, but Parkett's run inside the images that buildah has built, as their user."""

import json
import os
import subprocess
from contextlib import suppress

from tests.deploy.files import Image
from tests.deploy.stack import Stack

STORE_VARIABLE = "PARKETT_TEST_IMAGES"
TARGETS = ("venue", "harness")


def buildah(store):
    return ["buildah", "--root", f"{store}/root", "--runroot", f"{store}/run", "--storage-driver", "vfs"]


class ImageStack(Stack):
    """There is one container for each image, named after it. What a service writes is on its volumes."""

    def __init__(self, folder, store):
        super().__init__(folder)
        self._buildah, self._roots = buildah(store), {}
        for target in TARGETS:
            found = json.loads(subprocess.check_output([*self._buildah, "inspect", "--type", "container", target]))
            config = found["Docker"]["config"]
            variables = dict(each.split("=", 1) for each in config["Env"])
            self._images[target] = Image(
                variables, config["Entrypoint"], config["Cmd"], config["Healthcheck"]["Test"][1:]
            )
            self._roots[target] = subprocess.check_output([*self._buildah, "mount", target], text=True).strip()

    def _start(self, name, command, **streams):
        if "build" not in self.services[name]:
            return super()._start(name, command, **streams)
        target, options = self.services[name]["build"]["target"], ["--cap-drop", "ALL"]
        for source, place, mode in self._mounts(name):
            if not any((volume := self.volume(source)).iterdir()):  # as an engine does with an empty volume
                covered = os.stat(self._roots[target] + place)
                os.chown(volume, covered.st_uid, covered.st_gid)
                volume.chmod(covered.st_mode)
            options += ["--volume", f"{volume}:{place}:{mode}"]
        words, variables = self._on_loopback(name, command)
        options += [f"--env={key}={value}" for key, value in variables.items()]
        run = [*self._buildah, "run", "--isolation", "chroot", *options, target, "--", *words]
        return subprocess.Popen(run, stdin=subprocess.DEVNULL, **streams)

    def _signal(self, process, number):
        """To the service, and not to the buildah processes above it."""
        pid = process.pid
        with suppress(FileNotFoundError, ProcessLookupError):
            while "buildah" in os.readlink(f"/proc/{pid}/exe") and (children := _children(pid)):
                pid = children[0]
            os.kill(pid, number)


def _children(pid):
    listed = subprocess.run(["ps", "-o", "pid=", "--ppid", str(pid)], capture_output=True, text=True)
    return [int(each) for each in listed.stdout.split()]
