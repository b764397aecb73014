import pytest

from support.dice import Diary, register


@pytest.fixture(autouse=True)
def dice():
    register()


@pytest.fixture
def diary(tmp_path):
    return Diary(tmp_path / "diary")
