import gc
import sys
from datetime import UTC, datetime

import pytest
from hypothesis import settings

from engine.timetable import to_us
from tests.support.venues import ProcessVenue, ThreadVenue, write_config

sys.dont_write_bytecode = False  # or each worker of each run compiles the tests and the source again

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=300)
settings.load_profile("seeded")


HOT = tuple(
    f"tests/{name}"
    for name in (
        "engine", "scenarios", "simulation", "gateway/fix", "gateway/venue", "gateway/reports", "gateway/partitions",
        "end_to_end/test_serve", "quickfix/test_acceptance_scripts",
    )
)  # fmt: skip


def pytest_itemcollected(item):
    if item.nodeid.startswith(HOT):
        item.add_marker(pytest.mark.hot)


def pytest_collection_finish():
    gc.freeze()  # or each full collection walks every module and test


@pytest.fixture
def start(tmp_path):
    """Starts the test venue in a thread. A second call restarts it on the same journal."""
    started = []

    def start(*changes, **options):
        real_time_us = to_us(datetime(2026, 3, 4, 12, tzinfo=UTC))
        if started:
            started[-1].stop()
            real_time_us = started[-1].real_time_us
        started.append(ThreadVenue(write_config(tmp_path, *changes), real_time_us, **options))
        return started[-1]

    yield start
    for venue in started:
        venue.stop()


@pytest.fixture
def venue(start):
    return start()


@pytest.fixture
def red(venue):
    return venue.logon("RED1")


@pytest.fixture
def blue(venue):
    return venue.logon("BLUE1")


@pytest.fixture
def spawn(tmp_path):
    """Starts `parkett serve` as a process."""
    started = []

    def spawn(*arguments, **variables):
        started.append(ProcessVenue(tmp_path, *arguments, **variables))
        return started[-1]

    yield spawn
    for venue in started:
        venue.stop()
