import pytest

from support.feeder_files import Feeders


@pytest.fixture(scope="session")
def feeders(files):
    return Feeders(files)
