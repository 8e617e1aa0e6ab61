"""docs/testing.md, followed as a user would."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.venues import PARKETT, environment

GUIDE = (Path(__file__).parents[2] / "docs" / "testing.md").read_text()
FILES = ("venue.toml", "conftest.py", "test_opening.py", "with-venue.sh", "opening.sh")
*CONTENTS, SESSION = re.findall(r"```\w+\n(.*?)```", GUIDE, re.DOTALL)

needs_jq = pytest.mark.skipif(not shutil.which("jq"), reason="the guide's script needs jq")


@pytest.fixture
def run(tmp_path):
    for name, content in zip(FILES, CONTENTS, strict=True):
        assert f"`{name}`" in GUIDE
        (tmp_path / name).write_text(content)
    (tmp_path / "tmp").mkdir()
    path = f"{Path(PARKETT).parent}{os.pathsep}{os.environ['PATH']}"
    variables = environment(PATH=path, TMPDIR=str(tmp_path / "tmp"), PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    return lambda *command: subprocess.run(
        command, cwd=tmp_path, env=variables, capture_output=True, text=True, timeout=100
    )


def test_the_pytest_fixture(run):
    result = run(sys.executable, "-m", "pytest", "-q", "test_opening.py")
    assert "1 passed" in result.stdout, result.stdout


@needs_jq
def test_the_script_prints_what_is_shown_and_leaves_nothing_behind(run, tmp_path):
    command, shown = SESSION.split("\n", 1)
    result = run(*command.split()[1:])
    assert (result.returncode, result.stdout, result.stderr) == (0, shown, "")
    assert '"event": "stopped"' in (tmp_path / "venue.log").read_text()
    assert list((tmp_path / "tmp").iterdir()) == []


@needs_jq
def test_the_script_fails_with_its_command_or_its_venue(run, tmp_path):
    assert run("sh", "with-venue.sh", "sh", "-c", "exit 7").returncode == 7
    (tmp_path / "venue.toml").write_text(CONTENTS[0].replace("[clock]", "[clok]"))
    result = run("sh", "with-venue.sh", "echo", "ran")
    assert (result.returncode, result.stdout) == (1, "") and "unknown key 'clok'" in result.stderr
