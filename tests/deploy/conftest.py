import os
from contextlib import closing

import pytest

from tests.deploy.files import DOCKER
from tests.deploy.images import STORE_VARIABLE, ImageStack
from tests.deploy.stack import Stack


@pytest.fixture(autouse=True)
def _in_a_checkout():
    if not DOCKER.is_dir():
        pytest.skip("docker/ is not here")


@pytest.fixture
def stack(tmp_path):
    store = os.environ.get(STORE_VARIABLE)
    with closing(ImageStack(tmp_path, store) if store else Stack(tmp_path)) as stack:
        yield stack
