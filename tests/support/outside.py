"""Data that is not part of the project. Tests that need it skip where it is missing."""

import os
from pathlib import Path

import pytest


def outside(variable, *parts):
    folder = os.environ.get(variable)
    if not folder:
        pytest.skip(f"{variable} is not set, so {'/'.join(parts)} is not available")
    return Path(folder, *parts)
