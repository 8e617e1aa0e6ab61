from datetime import UTC, datetime, timedelta

import pytest

from gateway import resources
from tests.support.venues import write_config


@pytest.fixture
def quickfix_venue(spawn, tmp_path):
    """Starts `parkett serve` and logs these initiators on. Afterwards none of them may have sent or got a Reject."""
    from tests.quickfix.initiator import Initiator

    initiators = []

    def start(*comp_ids, own_dictionary=False):
        # Both sides reset their numbers daily; that must not fall within the test.
        day_start = (datetime.now(UTC) - timedelta(hours=12)).strftime("%H:%M:%S")
        venue = spawn("--config", write_config(tmp_path, ("[fix]", f"[fix]\ndaily_reset_utc = {day_start}")))
        for comp_id in comp_ids:
            dictionary = resources.FIX44_DICTIONARY if own_dictionary else None
            initiators.append(Initiator(comp_id, tmp_path, day_start, dictionary))
            initiators[-1].connect(venue.fix_port)
        return venue, initiators

    yield start
    for initiator in initiators:
        initiator.disconnect()
    for initiator in initiators:
        types = [message[35] for message in initiator.traffic()]
        assert "8" in types or initiator.comp_id == "REDCOPY"
        assert "3" not in types
