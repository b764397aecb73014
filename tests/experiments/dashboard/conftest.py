import pytest

from gridgames.experiments.dashboard import server


@pytest.fixture(scope="session")
def extra():
    try:
        server.require_extra()
    except ValueError:
        pytest.skip("the extra 'dashboard' is not installed")
