"""One `parkett serve` process under a cap on memory serves every test here that needs no clock of its own."""

import resource

import pytest

from gateway.venue.acceptor import open_files_limit
from tests.gateway.limits.helpers import SPARE_SESSIONS, dial, is_served
from tests.support.venues import ProcessVenue, write_config

MEMORY_BYTES = 400 * 2**20
SESSION = '[[sessions]]\ncomp_id = "S{0}"\nmember = "RED"\npassword = "pw-S{0}"\norders_per_second = 0\n\n'


@pytest.fixture(scope="session")
def capped_process(tmp_path_factory):
    if not hasattr(resource, "prlimit"):
        pytest.skip("the cap on memory needs Linux")
    folder = tmp_path_factory.mktemp("limits")
    spare = "".join(SESSION.format(number) for number in range(SPARE_SESSIONS))
    changes = ("[[sessions]]", f"{spare}[[sessions]]"), ("[http]", "[http]\nupload_memory_mb = 128")
    venue = ProcessVenue(folder, "--config", write_config(folder, *changes))
    resource.prlimit(venue.process.pid, resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    venue.unused = (f"S{number}" for number in range(SPARE_SESSIONS))
    venue.bystander = venue.logon("BLUE1", fields={108: 0})
    yield venue
    venue.stop()


@pytest.fixture
def capped(capped_process):
    """Whatever a test has done, a well-behaved session is still served after it."""
    yield capped_process
    assert is_served(capped_process.bystander)


@pytest.fixture
def rogue(capped):
    """A session that no other test has used."""
    wire = capped.logon(next(capped.unused))
    yield wire
    wire.socket.close()


@pytest.fixture
def sockets():
    """Opens connections that say nothing."""
    if open_files_limit() < 8192:
        pytest.skip("it needs more open files")
    opened = []

    def sockets(port, number, source="127.0.0.1"):
        opened.extend(dial(port, source) for _ in range(number))
        return opened[-number:]

    yield sockets
    for each in opened:
        each.close()
