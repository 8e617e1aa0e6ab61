import contextlib
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from gateway.orders.versions import dictionary_files
from tests.quickfix import shape
from tests.support.partitions import Partitions
from tests.support.venues import BEGIN_STRINGS, write_config


class Initiators:
    def __init__(self, folder):
        # Both sides reset their numbers daily; that must not fall within the test.
        self._day_start = (datetime.now(UTC) - timedelta(hours=12)).strftime("%H:%M:%S")
        self.daily_reset = ("[fix]", f"[fix]\ndaily_reset_utc = {self._day_start}")
        self.all = []
        self._folder = folder

    def log_on(self, comp_id, port, own_dictionary=False, more="", qualifier=""):
        from tests.quickfix.initiator import Initiator

        files = dictionary_files(BEGIN_STRINGS[comp_id]) if own_dictionary else {}
        for name, text in files.items():
            (self._folder / name).write_text(text)
        paths = [self._folder / name for name in files]
        self.all.append(Initiator(comp_id, self._folder, self._day_start, paths, more, qualifier))
        self.all[-1].connect(port)
        return self.all[-1]


@pytest.fixture
def venues(spawn):
    """They stop after the initiators have logged out."""
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def initiators(venues, tmp_path):
    """Afterwards none of them may have sent or got a Reject."""
    started = Initiators(tmp_path)
    yield started
    with ThreadPoolExecutor(8) as pool:  # together, since each takes over a second
        list(pool.map(lambda each: each.disconnect(), started.all))
    for initiator in started.all:
        types = [message[35] for message in initiator.traffic()]
        assert "A" in types and "3" not in types, initiator.comp_id


@pytest.fixture
def quickfix_venue(spawn, venues, initiators, tmp_path):
    """Starts `parkett serve` and logs these initiators on."""

    def start(*comp_ids, own_dictionary=False, changes=(), more=""):
        changes = [initiators.daily_reset, *changes]
        if shape.IS_PARTITIONED:
            changes += [shape.OTHER_MARKET, ("[fix]", "partition = 1\n[fix]")]  # for a test that restarts it
            venue = venues.enter_context(Partitions(tmp_path, *changes, shares=shape.SHARES, as_processes=True))[1]
        else:
            venue = spawn("--config", write_config(tmp_path, *changes))
        return venue, [initiators.log_on(each, venue.fix_port, own_dictionary, more) for each in comp_ids]

    return start
