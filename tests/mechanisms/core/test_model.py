"""The core, on Cournot's game: from nothing, a firm's best output is (a − c − b·others) ÷ 2b."""

import gc
import weakref

import mesa
import numpy as np
import pytest
from gridgames_cournot import Generator

from gridgames.experiments import run
from gridgames.mechanisms import GameModel

DUOPOLY = {"choke_price": 1.0, "slope_per_kw": 1.0, "costs": [0.2, 0.4]}


@pytest.mark.parametrize(
    ("rule", "first", "second"),
    [
        ("simultaneous", [0.4, 0.3], [0.25, 0.1]),
        ("in-turn", [0.4, 0.1], [0.35, 0.125]),
        ("damped", [0.2, 0.15], [0.2625, 0.175]),
        ("averaged", [0.4, 0.3], [0.325, 0.2]),
    ],
)
def test_each_step_is_one_round_of_the_update_rule(cournot, rule, first, second):
    model = GameModel(cournot(DUOPOLY | {"mechanism.rule": rule, "mechanism.damping": 0.5}))
    assert isinstance(model, mesa.Model)
    for outputs in (first, second):
        model.step()
        assert [agent.strategy[0] for agent in model.agents_by_type[Generator]] == pytest.approx(
            outputs
        )
    assert model.datacollector.get_model_vars_dataframe()["round"].tolist() == [1, 2]


def test_play_stops_at_the_closed_form_equilibrium(cournot):
    result = run(cournot(DUOPOLY))
    assert result.status == "equilibrium"
    assert result.strategies["output_kw"][:, 0] == pytest.approx([1 / 3, 2 / 15], abs=1e-3)
    assert (result.convergence["max_regret"].iloc[:-1] > 1e-6).all()


def test_a_cycle_is_reported_with_its_period(cournot):
    result = run(cournot({"costs": [0.1] * 4, "mechanism.rule": "simultaneous"}))
    assert result.status == "not-converged"
    assert (result.ending.cause, result.ending.period) == ("cycle", 2)


def test_strategies_that_merely_stopped_moving_are_no_equilibrium(cournot, monkeypatch):
    monkeypatch.setattr(Generator, "best_response", lambda self: np.full(24, 50.0))
    result = run(cournot({"mechanism.rule": "simultaneous"}))
    assert (result.status, result.ending.cause) == ("not-converged", "stalled")


def test_the_best_round_is_kept_when_play_is_cut_short(cournot):
    overshooting = {"costs": [0.1] * 5, "mechanism.damping": 0.9, "mechanism.max_rounds": 4}
    result = run(cournot(overshooting))
    regrets = result.convergence.set_index("round")["max_regret"]
    assert result.ending.cause == "round-limit"
    assert result.certificate.max_regret == regrets[result.ending.best_round] < regrets[4]
    assert result.certificate.max_regret == pytest.approx(regrets.min())


def test_the_time_limit_is_a_cause_too(cournot):
    assert run(cournot({"mechanism.time_limit_s": 1e-9})).ending.cause == "time-limit"


def test_a_finished_model_is_freed(cournot):
    model = GameModel(cournot())
    model.run_model()
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None
