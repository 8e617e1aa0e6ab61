"""Data that is not part of the project. Tests that need it skip where it is missing."""

import os
import sys
from pathlib import Path

import pytest

STOCK_FIX44 = Path(sys.prefix, "share/quickfix/FIX44.xml")


def need_quickfix():
    """Skips only where QuickFIX cannot be had. Anywhere else, its absence fails the test."""
    if sys.platform != "linux" or sys.version_info >= (3, 13):
        pytest.skip("quickfix-py has wheels only for Linux and Python up to 3.12", allow_module_level=True)


def outside(variable, *parts):
    folder = os.environ.get(variable)
    if not folder:
        pytest.skip(f"{variable} is not set, so {'/'.join(parts)} is not available")
    return Path(folder, *parts)
