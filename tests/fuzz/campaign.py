"""Fuzzes one target, in a process of its own, since libFuzzer never returns."""

import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from tests.support.venues import environment

TARGETS = ("codec", "session", "files")
HAS_ATHERIS = sys.platform == "linux" and platform.machine() == "x86_64" and sys.version_info < (3, 14)
# An input that takes longer, or needs more, is a finding too.
_LIMITS = ("-timeout=60", "-rss_limit_mb=2048", "-max_len=16384")


class Result(NamedTuple):
    passed: bool
    runs: int
    edges: int
    log: str


def fuzz(target, findings, seed, limit):
    """`limit` is libFuzzer's flag for a number of runs or of seconds."""
    findings.mkdir(parents=True, exist_ok=True)
    flags = [f"-seed={seed}", limit, *_LIMITS, f"-artifact_prefix={findings.resolve()}/{target}-", "-reload=0"]
    with tempfile.TemporaryDirectory(prefix="parkett-fuzz-") as scratch:
        worker = subprocess.run(
            [sys.executable, "-m", "tests.fuzz.worker", target, scratch, *flags],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            cwd=Path(__file__).parents[2],
            env=environment(PYTHONHASHSEED="0", TMPDIR=scratch),
        )
    done = re.search(r"#(\d+)\s+DONE\s+cov: (\d+)", worker.stdout)
    runs, edges = map(int, done.groups()) if done else (0, 0)
    return Result(worker.returncode == 0 and runs > 0, runs, edges, worker.stdout)
