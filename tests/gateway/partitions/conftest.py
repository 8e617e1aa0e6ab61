import pytest

from tests.gateway.partitions.helpers import CHANGES
from tests.support.partitions import Partitions


@pytest.fixture
def venue(tmp_path):
    with Partitions(tmp_path, *CHANGES) as started:
        yield started


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """For tests that leave nothing behind."""
    with Partitions(tmp_path_factory.mktemp("shared"), *CHANGES) as started:
        yield started
