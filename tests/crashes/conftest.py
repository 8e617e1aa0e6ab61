import time
from contextlib import closing

import pytest

from tests.crashes.disk import Disk, compile_shim
from tests.support.venues import ThreadVenue


@pytest.fixture(scope="session")
def shim(tmp_path_factory):
    return compile_shim(tmp_path_factory.mktemp("shim"))


@pytest.fixture
def disk(shim, tmp_path):
    with closing(Disk(shim, tmp_path)) as disk:
        yield disk


@pytest.fixture
def restart(tmp_path):
    """Starts the venue on the journal that a process has left. A thread is much quicker than a second process."""
    started = []

    def restart():
        started.append(ThreadVenue(tmp_path / "venue.toml", time.time_ns() // 1000))
        return started[-1]

    yield restart
    for venue in started:
        venue.stop()
