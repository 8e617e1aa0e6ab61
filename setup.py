"""Compiles the hot modules. Without a C compiler, and in an editable install, they stay plain Python."""

import os
import shlex
import subprocess
import sys
import sysconfig

from setuptools import Extension, find_packages, setup

# mypyc cannot compile a module that defines msgspec structs or async generators.
HOT_MODULES = {
    "engine": (
        "activation adjustments after_auction amendments auction book cancels checks continuous corridors day desk "
        "expiry instrument limits orders phases prices registry restoring rulebook state stops valuation"
    ),
    "gateway/fix": "codec session shape timestamps validation",
    "gateway/data": "statistics view",
    "gateway/journal": "kinds table tail writer",
    "gateway/reports": "days otr ratios",
    "gateway/controls": "allowance kill limits throttle",
    "gateway/orders": (
        "audit codes details directory quotes reports requests ticket ticket_columns tickets values versions"
    ),
    "gateway/venue": (
        "applying batch bell channel clock commits contradictions feeds gate history housekeeping inbox link markets "
        "meters pace pipeline publisher quoting router switchboard trading_session watch"
    ),
}


def has_compiler() -> bool:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    command = [*compiler, "-fsyntax-only", "-I", sysconfig.get_path("include"), "-x", "c", "-"]
    try:
        return subprocess.run(command, input=b"#include <Python.h>\n", capture_output=True).returncode == 0
    except OSError:
        return False


def extensions() -> list[Extension]:
    if "bdist_wheel" not in sys.argv:
        return []
    if not has_compiler():
        print("parkett: no C compiler or no Python headers, so the install is uncompiled and slower", file=sys.stderr)
        return []
    from Cython.Build import cythonize
    from mypyc.build import mypycify

    paths = [f"{folder}/{name}.py" for folder, names in HOT_MODULES.items() for name in names.split()]
    scanning = Extension("gateway.fix.scanning", ["gateway/fix/scanning.py"], extra_compile_args=["-O3", "-g0"])
    by_cython = cythonize(scanning, build_dir="build", compiler_directives={"annotation_typing": False}, quiet=True)
    level = os.environ.get("MYPYC_OPT_LEVEL", "3")
    # What they merely import is not compiled, so a library that only it needs may be missing here.
    return [
        *mypycify(["--follow-imports=silent", *paths], opt_level=level, debug_level="0", group_name="parkett"),
        *by_cython,
    ]


setup(
    packages=[*find_packages(include=["engine*", "gateway*"]), "gateway.config"],
    package_dir={"gateway.config": "config"},
    package_data={
        "": ["py.typed", "*.pxd"],
        "gateway.config": ["*.toml", "*/*.toml", "*/*.xml", "*/*.cfg"],
        "gateway.admin.console": ["*.toml", "static/*.*", "static/*/*"],
    },
    include_package_data=False,
    ext_modules=extensions(),
)
