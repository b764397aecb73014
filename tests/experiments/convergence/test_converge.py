import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames import mechanisms as gg
from gridgames.agents import Player
from gridgames.environment import InputError
from gridgames.experiments import converge
from gridgames.experiments.convergence.trial import estimate_rate
from support import dice

pytestmark = pytest.mark.usefixtures("inline")


def test_rates_are_those_of_the_linear_map(cournot):
    """Among three generators, a step of d scales errors by 1 − 2d in the total and by 1 − d/2 in
    the differences. Regret is the square of the error. At d = 1 the total flips for ever."""
    scenario = cournot({"choke_price": 0.9})
    study = converge(scenario, dampings=[0.4, 0.7], starts=1)
    rules = study.rules.set_index("rule")
    assert rules["rate"]["damped 0.4"] == pytest.approx(0.8**2, abs=0.005)
    assert rules["rate"]["damped 0.7"] == pytest.approx(0.65**2, abs=0.005)
    assert rules["otherwise"]["simultaneous"] == "cycle of period 2"
    assert rules["rounds"]["adaptive"] < rules["rounds"]["damped 0.4"]
    assert "reached the same equilibrium" in study.verdict
    settled = study.runs[study.runs["status"] == "equilibrium"]
    assert settled["mean_price"].to_numpy() == pytest.approx((0.9 + 0.45) / 4, rel=2e-3)
    assert (settled["messages"] == 3 + 6 * settled["rounds"]).all()


def test_damping_settles_a_microgrid_market_that_cycles(gridgames, tmp_path):
    options = ["--starts", 0, "--damping", 0.7, "--set", "mechanism.max_rounds=45", "--out", "out"]
    done = gridgames("converge", "yu2020-cycling", *options)
    assert done.status == 0
    assert "cycle of period 2" in done.out
    runs = pd.read_csv(tmp_path / "out/convergence.csv").set_index("rule")
    assert runs.loc["simultaneous", ["cause", "period"]].tolist() == ["cycle", 2]
    assert runs["status"]["damped"] == "equilibrium"
    regrets = pd.read_csv(tmp_path / "out/regret_by_round.csv").query("rule == 'damped'")
    assert regrets.query("max_regret <= 0.001")["round"].min() == runs["rounds"]["damped"]
    assert (tmp_path / "out/convergence.png").read_bytes().startswith(b"\x89PNG")
    assert "--force" in gridgames("converge", "yu2020-cycling", *options).err


class WellSettings(gg.Scenario):
    mechanism: gg.IterationSettings
    tilt: float = 0


class Walker(Player):
    def best_response(self):
        return np.where(self.strategy < 0, -1.0, 1.0)

    def announce(self):
        pass


class TwoWells(gg.Mechanism):
    """A player settles at −1 or +1, whichever is on the side where it starts."""

    Settings = WellSettings

    def __init__(self, model, scenario):
        super().__init__(model, scenario)
        self.walker, self.rule = Walker(model, "walker"), gg.update_rule(scenario.mechanism)
        self.walker.strategy = np.array([0.3 * (-1) ** scenario.mechanism.start])
        model.inputs.warn("the floor is wet")

    def play_round(self):
        self.rule.play([self.walker])
        return gg.Progress.ITERATING

    def strategies(self):
        return {"place": self.walker.strategy}

    def audit(self, strategies):
        (place,) = strategies["place"]
        best = 2 + self.scenario.tilt * np.sign(place)
        return gg.Audit([gg.Standing(self.walker, best - (abs(place) - 1) ** 2, best, 1, place)])

    def outcome(self, strategies):
        return gg.Outcome({"place": strategies["place"][0]})


@pytest.mark.parametrize(("tilt", "finding"), [(0, "2 equilibria that pay"), (1, "2 equilibria:")])
def test_starts_that_reach_different_equilibria(tilt, finding):
    gg.register_mechanism("two-wells", TwoWells)
    study = converge({"mechanism": {"name": "two-wells"}, "tilt": tilt}, starts=1)
    assert study.verdict.startswith("simultaneous, in-turn, averaged do equally well")
    assert finding in study.verdict
    assert study.runs.groupby("start")["equilibrium"].nunique().tolist() == [1, 1]
    assert study.warnings == ("the floor is wet",)
    damped = {"mechanism": {"name": "two-wells"}, "tilt": tilt}
    inexact = converge(damped, overrides={"mechanism.rule": "damped"}, starts=1)
    assert inexact.runs.groupby("equilibrium")["start"].nunique().tolist() == [1, 1]


def test_nothing_settles(gridgames, cournot, tmp_path):
    (tmp_path / "game.toml").write_text('costs = [0.1, 0.2, 0.3]\nmechanism.name = "cournot"')
    done = gridgames("converge", "game.toml", "--set", "mechanism.rule=simultaneous", "--starts", 0)
    assert done.status == 3
    assert "No rule reached the tolerance" in done.out


@given(st.floats(0.3, 0.99), st.integers(3, 20))
def test_the_rate_of_a_geometric_series(rate, rounds):
    assert estimate_rate(5 * rate ** np.arange(rounds)) == pytest.approx(rate)


def test_two_rounds_give_no_rate():
    assert math.isnan(estimate_rate(np.array([1, 0.1, 0, 0])))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dampings": [0.5, 1.5]}, "mechanism.damping: 1.5 is not allowed"),
        ({"starts": -1}, "--starts"),
        ({"overrides": {"mechanism.start": 2}}, "Use --starts"),
        ({"overrides": {"choke_price": -1}}, "choke_price: it falls to -1"),
    ],
)
def test_refusals(cournot, options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        converge(cournot(), tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_game_without_an_update_rule():
    dice.register()
    with pytest.raises(InputError, match="nothing to iterate"):
        converge(dice.DICE)
