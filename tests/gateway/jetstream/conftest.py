import secrets
from contextlib import closing

import pytest

from tests.support.nats import Cluster

pytest.importorskip("nats")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server, with small messages. tests/crashes has the tests on three."""
    with closing(Cluster(tmp_path_factory.mktemp("nats"), 1, "2m", "max_payload: 16384")) as cluster:
        yield cluster


@pytest.fixture
def stream():
    return f"test-{secrets.token_hex(4)}"
