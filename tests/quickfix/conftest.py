from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from gateway.orders.versions import dictionary_files
from tests.support.venues import BEGIN_STRINGS, write_config


@pytest.fixture
def quickfix_venue(spawn, tmp_path):
    """Starts `parkett serve` and logs these initiators on. Afterwards none of them may have sent or got a Reject."""
    from tests.quickfix.initiator import Initiator

    initiators = []

    def start(*comp_ids, own_dictionary=False, changes=(), more=""):
        # Both sides reset their numbers daily; that must not fall within the test.
        day_start = (datetime.now(UTC) - timedelta(hours=12)).strftime("%H:%M:%S")
        venue = spawn("--config", write_config(tmp_path, ("[fix]", f"[fix]\ndaily_reset_utc = {day_start}"), *changes))
        for comp_id in comp_ids:
            files = dictionary_files(BEGIN_STRINGS[comp_id]) if own_dictionary else {}
            for name, text in files.items():
                (tmp_path / name).write_text(text)
            initiators.append(Initiator(comp_id, tmp_path, day_start, [tmp_path / name for name in files], more))
            initiators[-1].connect(venue.fix_port)
        return venue, initiators

    yield start
    with ThreadPoolExecutor(8) as pool:  # together, since each takes over a second
        list(pool.map(Initiator.disconnect, initiators))
    for initiator in initiators:
        types = [message[35] for message in initiator.traffic()]
        assert "A" in types and "3" not in types, initiator.comp_id
