import re

import pytest

from tests.crashes.stream import NEVER_RESET, Stream
from tests.support.venues import write_config

_IO_ERROR = "I/O error|Input/output error"


@pytest.mark.parametrize(
    ("fault", "durability", "cause"),
    [("fail_sync", "fsync", _IO_ERROR), ("fail_write", "os", _IO_ERROR), ("full", "fsync", "is full|No space left")],
    ids=["a failed sync", "a failed write", "a full disk"],
)
def test_a_failing_disk_stops_the_venue_and_loses_nothing(spawn, disk, restart, tmp_path, fault, durability, cause):
    venue = spawn("--config", write_config(tmp_path, *NEVER_RESET), PARKETT_DURABILITY=durability, **disk.variables)
    stream, copy = Stream(venue.logon("RED1")), venue.logon("REDCOPY")
    stream.send(stream.build(31))
    stream.read_until_answered(31)
    assert len(copy.replies()) == len(stream.seen)

    disk.begin(fault)
    stream.send(stream.build(60))
    assert [each for wire in (stream.wire, copy) for each in wire.until_closed() if each[35] != "5"] == []
    assert venue.process.wait(20) == 1
    said = [line for line in venue.log_path.read_text().splitlines() if not line.startswith("{")]
    assert len(said) == 1 and re.fullmatch(f"parkett: cannot .*{re.escape(str(tmp_path))}.*({cause}).*", said[0]), said

    kept = stream.recover_on(restart())
    # What a failed sync leaves is unknown: its records may reach the disk all the same.
    assert kept >= 31 if fault == "fail_sync" else kept == 31
