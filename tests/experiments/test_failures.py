"""Interrupts, solvers that give up, and horizons that are too large."""

import os
import signal
import subprocess
import sys
import tracemalloc
from pathlib import Path

import highspy
import numpy as np
import pytest

from gridgames.environment import InputError
from gridgames.environment.evs.cohorts import Cohorts
from gridgames.environment.markets.tariff import TariffRules
from gridgames.experiments import load_scenario
from gridgames.experiments.runs import running
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.retail_pricing.solvers.search import Search

QUARTER_HOURS = "run", "liu2023", "--no-report", "--set", "time.slot_minutes=15"
MONTH_OF_MINUTES = "--set", "time.days=31", "--set", "time.slot_minutes=1"


@pytest.mark.parametrize("solver", ["exact", "pooled"])
def test_ctrl_c_within_a_solver_exits_130_and_blames_nothing(gridgames, monkeypatch, solver):
    monkeypatch.setattr(Search, "_report", lambda *_: signal.raise_signal(signal.SIGINT))
    done = gridgames(*QUARTER_HOURS, "--set", f"mechanism.solver={solver}")
    assert (done.status, "error" in done.err) == (130, False)
    assert not list(Path().iterdir())


def test_ctrl_c_exits_130_even_if_a_library_turns_it_into_an_error(gridgames, monkeypatch):
    def swallowing(*_, **__):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise InputError("market.limit_kw", "it is too low") from None

    monkeypatch.setattr(running, "run", swallowing)
    assert gridgames("run", "xiong2022", "--no-report") == (130, "", "")


@pytest.mark.usefixtures("inline")
@pytest.mark.parametrize(
    "command",
    [
        ("run", "liu2023", "--no-report"),
        ("run", "liu2023", "--no-report", "--set", "mechanism.solver=exact"),
        ("run", "huang2024", "--no-report"),
        ("sweep", "liu2023", "--vary", "seed=1,2", "--out", "out"),
        ("converge", "liu2023", "--starts", "0"),
    ],
)
def test_a_solver_that_gives_up_is_not_the_users_fault(gridgames, monkeypatch, command):
    broken = highspy.HighsModelStatus.kSolveError
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: broken)
    done = gridgames(*command)
    assert (done.status, "HiGHS gave up" in done.err, "limit_kw" in done.err) == (3, True, False)


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("xiong2022", "10,080"),
        ("lin2023-day-ahead", "10,080"),
        ("lin2023", "1,500"),
        ("huang2024", "10,080"),
        ("yu2020", "10,080"),
    ],
)
def test_a_month_of_minutes_is_refused_with_the_limit(gridgames, name, limit):
    done = gridgames("run", name, "--no-report", *MONTH_OF_MINUTES)
    assert done.status == 2
    assert f"44,640 slots are beyond the limit of {limit}" in done.err
    assert f"slot_minutes to {30 if name == 'lin2023' else 5} or more" in done.err


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_the_refusal_comes_within_two_gigabytes(shared, tmp_path):
    capped = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31));"
        "from gridgames.experiments.cli import main; main()"
    )
    scenario = shared / "scenarios/trondheim.toml"
    command = [sys.executable, "-c", capped, "run", scenario, *MONTH_OF_MINUTES]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=os.environ)
    assert (done.returncode, "beyond the limit of 10,080" in done.stderr) == (2, True)


def test_a_week_of_minutes_needs_no_array_of_slots_by_slots():
    scenario = load_scenario("xiong2022", {"time.days": 7, "time.slot_minutes": 1})
    tracemalloc.start()
    try:
        fleet = GameModel(scenario).mechanism.fleet
        cohorts, order = Cohorts.of(fleet), np.arange(fleet.slots)[::-1]
        load_kw, ranks = cohorts.load_kw(order), cohorts.ranks(order)
        price = TariffRules(0 * load_kw, 1 + 0 * load_kw, 0.25).nearest(load_kw)
        _, most_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert most_bytes < fleet.slots**2
    assert (price.mean(), load_kw.sum() / 60) == pytest.approx((0.25, 1632))
    assert (ranks.max(axis=1) == cohorts.windows.sum(axis=1)).all()


def test_too_many_settled_days_are_refused():
    changes = {"time.slot_minutes": 1, "settlement.days": 20_000}
    with pytest.raises(InputError, match=r"settlement\.days.*limit of 20,000,000"):
        GameModel(load_scenario("liu2023", changes))
