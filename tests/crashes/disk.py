"""The test's end of disk.c."""

import os
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def compile_shim(folder):
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("the disk's shim needs Linux and a C compiler")
    source, library = Path(__file__).with_name("disk.c"), folder / "disk.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    return library


class Disk:
    def __init__(self, library, folder):
        self._data, self._control = folder.resolve() / "data", folder / "disk"
        self._control.mkdir()
        self.variables = {"LD_PRELOAD": str(library), "DISK_DATA": str(self._data), "DISK_CONTROL": str(self._control)}
        self._held, self._release = self._fifo("held"), self._fifo("release")

    def begin(self, fault):
        (self._control / fault).touch()

    def wait_for_a_sync(self):
        assert select.select([self._held], [], [], 20)[0], "the venue did not sync"
        os.read(self._held, 1)

    def release_one(self):
        os.write(self._release, b".")

    def release_all(self):
        (self._control / "hold").unlink()
        os.write(self._release, b"." * 16)  # for each thread that may be waiting

    def has(self, text):
        return any(text.encode() in path.read_bytes() for path in self._data.rglob("*") if path.is_file())

    def close(self):
        os.close(self._held)
        os.close(self._release)

    def _fifo(self, name):
        os.mkfifo(self._control / name)
        return os.open(self._control / name, os.O_RDWR)  # both ends, so that no open blocks
