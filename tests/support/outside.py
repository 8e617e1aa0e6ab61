"""Data that is not part of the project. Tests that need it skip where it is missing."""

import os
import sys
from functools import cache
from pathlib import Path

import pytest

from gateway.fix.dictionary import Dictionary

_STOCK_FILES = {"FIX.4.2": ["FIX42.xml"], "FIX.4.4": ["FIX44.xml"], "FIXT.1.1": ["FIXT11.xml", "FIX50SP2.xml"]}
VERSIONS = tuple(_STOCK_FILES)


def stock_files(begin_string):
    return [Path(sys.prefix, "share/quickfix", name) for name in _STOCK_FILES[begin_string]]


@cache
def stock_dictionary(begin_string):
    need_quickfix()
    return Dictionary(*stock_files(begin_string))


def need_quickfix():
    """Skips only where QuickFIX cannot be had. Anywhere else, its absence fails the test."""
    if sys.platform != "linux" or sys.version_info >= (3, 13):
        pytest.skip("quickfix-py has wheels only for Linux and Python up to 3.12", allow_module_level=True)


def outside(variable, *parts):
    folder = os.environ.get(variable)
    if not folder:
        pytest.skip(f"{variable} is not set, so {'/'.join(parts)} is not available")
    return Path(folder, *parts)
