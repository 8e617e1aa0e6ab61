"""Installs the last commit in each way that a user can, outside the checkout, and runs the main job on each."""

import argparse
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
import tomllib
from functools import cached_property
from itertools import product
from pathlib import Path

from tests.installs.job import FailedError, expect, main_job, run

ROOT = Path(__file__).parents[2]
WAYS = ("wheel", "sdist", "git", "oldest")
_BUILD_S = 3600
_SHIPPED = ("engine/", "gateway/", "config/")
_SDIST_EXTRAS = {"PKG-INFO", "README.md", "pyproject.toml", "setup.cfg", "setup.py"}
_LIST_FILES = "from importlib.metadata import files; print(*files('parkett'), sep='\\n')"


class Workshop:
    def __init__(self, folder):
        self._folder = folder
        self._clone = _clone(ROOT, folder)
        self._shipped = {each for each in run("git", "ls-files", cwd=self._clone).split() if each.startswith(_SHIPPED)}
        (folder / "bin").mkdir()
        (folder / "bin" / "git").symlink_to(shutil.which("git"))

    def _environment(self, has_compiler):
        found = {name: value for name, value in os.environ.items() if not name.startswith(("PARKETT_", "PYTHON"))}
        found.setdefault("MYPYC_OPT_LEVEL", "0")  # quicker to build, and speed is not at issue
        return found if has_compiler else found | {"PATH": str(self._folder / "bin"), "CC": ""}

    @cached_property
    def _sdist(self):
        folder = self._folder / "sdist"
        run(sys.executable, "-m", "venv", folder)
        for arguments in (("pip", "install", "build"), ("build", "--sdist", "-o", folder, _clone(self._clone, folder))):
            run(folder / "bin/python", "-m", *arguments, cwd=folder, env=self._environment(True), timeout_s=_BUILD_S)
        [path] = folder.glob("*.tar.gz")
        with tarfile.open(path) as archive:
            names = {each.name.partition("/")[2] for each in archive if each.isfile() and ".egg-info" not in each.name}
        _expect_same("the sdist", names, self._shipped | _SDIST_EXTRAS)
        return path

    def try_out(self, python, way, has_compiler):
        with tempfile.TemporaryDirectory(dir=self._folder) as name:
            folder = Path(name)

            def pip(*arguments, has_compiler=has_compiler):
                command = (folder / "env/bin/python", "-m", "pip", *arguments)
                run(*command, cwd=folder, env=self._environment(has_compiler), timeout_s=_BUILD_S)

            run(python, "-m", "venv", folder / "env")
            if way == "wheel":
                pip("wheel", "--no-deps", "--wheel-dir", folder, _clone(self._clone, folder))
                shutil.rmtree(folder / "clone")
                pip("install", *folder.glob("*.whl"), has_compiler=False)  # a wheel never needs one
            elif way == "oldest":
                pip("install", f"{self._sdist}[jetstream]", *self._lower_bounds())
            else:
                pip("install", "--no-cache-dir", self._sdist if way == "sdist" else f"git+{self._clone.as_uri()}")
            self._check_files(run(folder / "env/bin/python", "-I", "-c", _LIST_FILES).splitlines())
            (folder / "home").mkdir()
            main_job(folder / "env/bin/parkett", folder / "home", self._environment(False), has_compiler)

    def _lower_bounds(self):
        project = tomllib.loads((self._clone / "pyproject.toml").read_text())["project"]
        needs = [*project["dependencies"], *project["optional-dependencies"]["jetstream"]]
        return [each.replace(">=", "==") for each in needs]

    def _check_files(self, names):
        made = ("__pycache__", ".dist-info/", "bin/parkett")
        sources = {each for each in names if not each.endswith(".so") and not any(part in each for part in made)}
        wanted = {f"gateway/{each}" if each.startswith("config/") else each for each in self._shipped}
        _expect_same("the install", sources, wanted)


def _clone(source, folder):
    """Each build has its own, so none finds what another has left."""
    run("git", "clone", "--quiet", source, folder / "clone")
    return folder / "clone"


def _expect_same(what, found, wanted):
    expect(found == wanted, f"{what} lacks {sorted(wanted - found)}, and should not have {sorted(found - wanted)}")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.installs", description=__doc__)
    parser.add_argument("--python", nargs="+", default=[sys.executable], help="the interpreters, oldest first")
    parser.add_argument("--way", nargs="+", choices=WAYS, default=WAYS, help="oldest: each library at its lower bound")
    parser.add_argument("--compiler", nargs="+", choices=("no", "yes"), default=("no", "yes"))
    options = parser.parse_args()
    outcomes = []
    with tempfile.TemporaryDirectory(prefix="parkett-installs-") as folder:
        workshop = Workshop(Path(folder))
        for compiler, python, way in product(options.compiler, options.python, options.way):
            if way == "oldest" and (python, compiler) != (options.python[0], options.compiler[0]):
                continue  # old releases have no wheels for a new Python
            began, problem = time.monotonic(), ""
            try:
                workshop.try_out(python, way, compiler == "yes")
            except (FailedError, OSError, subprocess.TimeoutExpired) as error:
                problem = f"\n{error}"
            outcomes.append(not problem)
            row = f"{run(python, '--version').strip():15} {way:7} compiler: {compiler:4}"
            print(f"{row} {'FAILED' if problem else 'ok':6} {time.monotonic() - began:4.0f} s{problem}", flush=True)
    print(f"{sum(outcomes)} passed, {outcomes.count(False)} failed")
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
