"""Builds the C++ programs, each when it is first needed or its source has changed."""

import os
import shlex
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

from tests.benchmarks.figures import BenchmarkError

ROOT = Path(__file__).parents[2]
HOME = ROOT / ".bench"
STOCK_DICTIONARY = Path(sys.prefix, "share/quickfix/FIX44.xml")
_SOURCES = Path(__file__).with_name("cpp")
_COMPILER = shlex.split(os.environ.get("CXX", "g++"))
# QuickFIX 1.15 declares what its callbacks throw, which C++17 forbids.
_FLAGS = {"baseline": ["-std=c++14", "-Wno-deprecated", "-lquickfix", "-pthread"]}


def check_tools():
    if sys.platform != "linux":
        raise BenchmarkError("the benchmark needs Linux")
    if not shutil.which(_COMPILER[0]):
        raise BenchmarkError(f"{_COMPILER[0]} is missing; on Debian or Ubuntu: apt install g++ libquickfix-dev")


def check_quickfix():
    probe = [*_COMPILER, "-E", "-x", "c++", "-"]
    if subprocess.run(probe, input=b"#include <quickfix/FieldNumbers.h>\n", capture_output=True).returncode:
        raise BenchmarkError("the baseline needs QuickFIX; on Debian or Ubuntu: apt install libquickfix-dev")
    if not STOCK_DICTIONARY.exists():
        raise BenchmarkError(f"the baseline needs {STOCK_DICTIONARY}: pip install quickfix-py, on Python 3.11 or 3.12")


@cache
def program(name):
    source, binary = _SOURCES / f"{name}.cpp", HOME / "bin" / name
    if name == "baseline":
        check_quickfix()
    changed = max(path.stat().st_mtime for path in (source, *_SOURCES.glob("*.h")))
    if not binary.exists() or binary.stat().st_mtime < changed:
        binary.parent.mkdir(parents=True, exist_ok=True)
        command = [*_COMPILER, "-O2", "-Wall", source, "-o", binary, *_FLAGS.get(name, ["-std=c++17"])]
        if subprocess.run(command).returncode:
            raise BenchmarkError(f"{source} does not build")
    return binary
