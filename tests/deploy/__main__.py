"""Builds the images with buildah, and runs this folder's tests with the services inside them. It needs root."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.deploy.files import DOCKER, ROOT
from tests.deploy.images import STORE_VARIABLE, TARGETS, buildah

_BASE = "localhost/parkett-base"
_AUTHORITIES = "/etc/ssl/certs/ca-certificates.crt"


def run(*command, **options):
    return subprocess.run([str(each) for each in command], check=True, cwd=ROOT, **options)


def make_base(store):
    """Plain Debian with its own Python, so no image registry is needed."""
    tool, system = buildah(store), store / "debian"
    if subprocess.run([*tool, "inspect", "--type", "image", _BASE], capture_output=True).returncode == 0:
        return
    if not (system / "usr/bin/python3").exists():
        packages = "--include=python3,python3-venv,python3-dev,ca-certificates"
        run("debootstrap", "--variant=minbase", packages, "bookworm", system)
    shutil.copy(_AUTHORITIES, f"{system}{_AUTHORITIES}")  # it trusts what this machine does
    run(*tool, "from", "--name", "base", "scratch")
    run(*tool, "add", "--quiet", "base", system, "/")
    run(*tool, "config", "--env", f"PIP_CERT={_AUTHORITIES}", "--env", "PATH=/usr/sbin:/usr/bin:/sbin:/bin", "base")
    run(*tool, "commit", "--quiet", "--rm", "base", _BASE)


def build(store, level):
    tool = buildah(store)
    run(*tool, "rm", "--all")  # of this store
    for target in TARGETS:
        options = ["--isolation", "chroot", "--layers", "--format", "docker", "--pull-never", "--target", target]
        arguments = ["--build-arg", f"BASE={_BASE}", "--build-arg", f"MYPYC_OPT_LEVEL={level}"]
        files = ["--file", DOCKER / "Dockerfile", "--ignorefile", DOCKER / "Dockerfile.dockerignore"]
        run(*tool, "build", *options, *arguments, *files, "--tag", f"localhost/parkett-{target}", ".")
        run(*tool, "from", "--pull-never", "--name", target, f"localhost/parkett-{target}")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.deploy", description=__doc__)
    parser.add_argument("--store", type=Path, help="a folder that keeps the base and the layers for the next run")
    parser.add_argument("--opt-level", default="3", choices="0123", help="the compiler's; 0 builds sooner")
    options, for_pytest = parser.parse_known_args()
    if os.geteuid() != 0 or not all(map(shutil.which, ("buildah", "debootstrap"))):
        sys.exit("this needs root, buildah and debootstrap")
    with tempfile.TemporaryDirectory(prefix="parkett-images-") as folder:
        store = (options.store or Path(folder)).absolute()
        store.mkdir(parents=True, exist_ok=True)
        try:
            make_base(store)
            build(store, options.opt_level)
        except subprocess.CalledProcessError as error:
            sys.exit(str(error))
        command = [sys.executable, "-m", "pytest", "--timeout", "900", "tests/deploy", *for_pytest]
        return subprocess.run(command, cwd=ROOT, env=os.environ | {STORE_VARIABLE: str(store)}).returncode


if __name__ == "__main__":
    sys.exit(main())
