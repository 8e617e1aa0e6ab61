"""The runbook's commands, as it prints them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.venues import executable

RUNBOOK = (Path(__file__).parents[2] / "docs" / "runbook.md").read_text()


def commands(heading):
    return re.search(rf"## {heading}\n.*?```sh\n(.*?)```", RUNBOOK, re.DOTALL)[1]


@pytest.mark.long
def test_a_backup_of_a_running_venue_is_restored(spawn, tmp_path):
    def run(script):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)

    def start():
        venue = spawn("--config", tmp_path / "venue.toml", "--fix-port", 0, "--http-port", 0)
        return venue, ("--config", tmp_path / "venue.toml", "--port", venue.fix_port)

    run("parkett init .")
    venue, address = start()
    executable("client", "buy", "ACME", 10, 990, "--id", "before", *address)
    run(commands("Back up"))
    executable("client", "buy", "ACME", 10, 990, "--id", "after", *address)
    venue.stop()
    run(commands("Restore"))
    assert re.findall(r"\[id (\w+)\]", executable("client", "orders", *start()[1]).stdout) == ["before"]
