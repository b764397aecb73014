import gc
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from gridgames_cournot import Cournot
from hypothesis import HealthCheck, settings

from gridgames.experiments import load_scenario
from gridgames.experiments.cli import main
from gridgames.mechanisms import register_mechanism
from support.browser import chromium
from support.inline_pool import InlinePool

# As in the command: more threads only spin, and imported objects are never garbage.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """The folder of real, published files, which the repository may not redistribute."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the real data files are not in ../shared/data")
    return folder


@pytest.fixture
def cournot():
    """Loads the tutorial's small game, with changes by dotted key."""
    register_mechanism("cournot", Cournot)
    file = Path(__file__).parents[1] / "docs/examples/cournot/cournot.toml"
    return lambda overrides=None: load_scenario(file, overrides)


@pytest.fixture
def inline(monkeypatch):
    """Sweeps and convergence studies play in this process, and start no workers."""
    monkeypatch.setattr("gridgames.experiments.sweeps.sweeping.LocalPool", InlinePool)
    monkeypatch.setattr("gridgames.experiments.convergence.study.LocalPool", InlinePool)


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def gridgames(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Finished(stop.value.code or 0, *capsys.readouterr())

    return command


@pytest.fixture(scope="session")
def street(shared):
    """The reference cast of five."""
    return shared / "scenarios/street.toml"
