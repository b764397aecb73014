"""The iterative solver, and what the agents tell each other."""

import numpy as np
import pytest

from gridgames.mechanisms import GameModel
from support.buildings import LOGARITHMIC, bare, evs, run_bare, run_bundled

FIXED_STEP = {"mechanism.rule": "simultaneous", "mechanism.max_step": 0.1}
VALLEY = {"event.0.kind": "valley-filling", "event.1.cap_kw": 60}


def test_the_bundled_building_reaches_a_global_equilibrium_with_every_source():
    result = run_bundled()
    assert (result.status, result.certificate.scope) == ("equilibrium", "global")
    assert (len(result.tables["tenants"]), len(result.series)) == (100, 96)
    for source in ("tenant", "cooling", "ev"):
        assert result.metrics[f"{source}_response_kwh"] > 0
    assert np.all(np.diff(result.rounds.query("agent == 'supplier'")["payoff"]) > 0)


@pytest.mark.parametrize("building", [{}, VALLEY, LOGARITHMIC], ids=["bundled", "valley", "log"])
def test_every_kind_of_step_comes_within_half_a_percent_of_the_exact_gain(building):
    exact = run_bundled(building | {"mechanism.solver": "exact"}).metrics["supplier_gain"]
    for steps in ({}, FIXED_STEP, {"mechanism.rule": "adaptive"}, {"mechanism.start": 3}):
        result = run_bundled(building | steps | {"mechanism.max_rounds": 30})
        assert result.status == "equilibrium"
        assert result.metrics["supplier_gain"] == pytest.approx(exact, rel=0.005)


def test_a_fixed_step_walks_to_the_best_incentive():
    model = GameModel(bare(FIXED_STEP | {"mechanism.solver": "iterative"}))
    posted = []
    while model.running:
        model.step()
        posted.append(model.mechanism.strategies()["incentive"][12])
    assert posted == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.5])


def test_an_incentive_that_stands_still_has_not_stalled_while_trials_bring_news():
    # The tenant is at its limit from 0.001 on. Only incentives below 0.034 pay,
    # and the supplier posts none until its trials find them.
    tenant = {"plan_kw": 1, "preference": 0.05, "ideal_kw": 0.29}
    steps = {"mechanism.solver": "iterative", "mechanism.rule": "simultaneous"}
    result = run_bare(steps | {"tenants": tenant})
    gains = result.rounds.query("agent == 'supplier'")["payoff"]
    assert gains.iloc[:3].tolist() == [0, 0, 0]
    assert result.status == "equilibrium"
    assert result.metrics["supplier_gain"] == pytest.approx(0.01 - 0.001 * 0.3, rel=0.001)


def test_only_the_exact_solver_hears_the_preferences():
    topics = {
        solver: set(
            run_bare({"mechanism.solver": solver, "fleet": evs("12:00-15:00", 5)}).messages["topic"]
        )
        for solver in ("iterative", "exact")
    }
    assert topics["exact"] - topics["iterative"] == {"preferences"}
    assert topics["iterative"] >= {"incentive", "cut", "subsidy", "offer", "request", "schedule"}


def test_each_tenant_and_each_ev_is_a_mesa_agent():
    model = GameModel(bare({"fleet": {"group": evs("12:00-15:00", 5)["group"] * 2}}))
    assert (
        sorted(agent.kind for agent in model.agents) == ["ev"] * 2 + ["operator"] + ["tenant"] * 3
    )


def test_the_seed_fixes_the_result_and_the_slot_length_does_not_change_the_tenants():
    def gain(changes):
        plain = {"mechanism.solver": "exact", "cooling": None, "fleet": None}
        return run_bundled(plain | changes).metrics["supplier_gain"]

    assert gain({}) == gain({}) != gain({"seed": 1})
    assert gain({"time.slot_minutes": 60}) == pytest.approx(gain({"time.slot_minutes": 5}))
