"""A bound below the true optimum would be a false certificate, so each of its parts is tried."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.experiments import load_scenario, run
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.core.rounding import money_at_most
from gridgames.mechanisms.retail_pricing.solvers.bounding import Box, BranchAndBound, Relaxation
from gridgames.mechanisms.retail_pricing.solvers.cutting_planes import Cut
from gridgames.mechanisms.retail_pricing.solvers.dispatch import Dispatcher
from gridgames.mechanisms.retail_pricing.solvers.envelope import Envelope, Envelopes
from gridgames.mechanisms.retail_pricing.solvers.kkt import Followers, KktProgram
from gridgames.mechanisms.retail_pricing.solvers.pooled import PooledSearch
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem
from support.markets import random_market

seeds = st.integers(0, 10**6)
SMALL_CITY = {"fleet.sample.0.count": 1400, "fleet.sample.1.count": 600}


def problem_of(seed, slots):
    game = GameModel(load_scenario(random_market(seed, slots, stays=4))).mechanism
    return Problem.of(game.rules, game.plant, game.fleet)


def optimum(problem):
    program = KktProgram(problem, Followers.of(problem.cohorts))
    return program.best_tariff(600, lambda *_: None).offer


def test_pooled_profit_is_near_the_exact_one_and_its_bound_is_above():
    near = []
    for seed in range(40):
        problem = problem_of(seed, slots=(6, 8)[seed % 2])
        best = optimum(problem).profit
        search = PooledSearch(problem, Dispatcher(problem), 0.005, out_of_time=lambda: False)
        for profit, bound in islice(search.progress(), 10):
            assert profit - 1e-4 <= best <= bound + 1e-4, seed
        near.append(profit >= best - 0.005 * abs(best))
    assert np.mean(near) >= 0.95


@pytest.mark.parametrize(("minutes", "peak_charge"), [(15, 0), (15, 1), (30, 3), (120, 10)])
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_holds_with_short_slots_and_peak_charges(seed, minutes, peak_charge):
    """The EVs keep to a few hours, so that the exact solver is quick."""
    stays = {"arrival_h": {"low": 3, "high": 4}, "departure_h": {"low": 5, "high": 9}}
    stays |= {"count": 4, "energy_kwh": {"low": 2, "high": 12}, "power_kw": [3.7, 11]}
    table = random_market(seed, 12, market={"peak_charge_per_kw": peak_charge})
    table |= {"time": {"slot_minutes": minutes}, "fleet": {"sample": [stays]}}
    game = GameModel(load_scenario(table, {"storage": None, "market.export": "none"})).mechanism
    problem = Problem.of(game.rules, game.plant, game.fleet)
    best = optimum(problem).profit
    search = PooledSearch(problem, Dispatcher(problem), 1e-4, out_of_time=lambda: False)
    for profit, bound in islice(search.progress(), 12):
        assert profit - 1e-4 <= best <= bound + 1e-4


def test_a_tighter_tolerance_goes_on_from_where_a_wider_one_stops():
    changes = SMALL_CITY | {"market.peak_charge_per_kw": 0.3, "time.slot_minutes": 120}
    game = GameModel(load_scenario("city", changes)).mechanism
    problem = Problem.of(game.rules, game.plant, game.fleet)
    wide, tight = (
        list(PooledSearch(problem, Dispatcher(problem), tolerance, lambda: False).progress())
        for tolerance in (0.05, 0.004)
    )
    assert len(tight) > len(wide)
    np.testing.assert_allclose(tight[: len(wide)], wide, rtol=1e-6)
    assert (np.diff([bound for _, bound in tight]) <= 0).all()


@pytest.mark.parametrize("stop", [{"mechanism.time_limit_s": 1e-3}, {"mechanism.tolerance": 0.2}])
def test_a_gap_beside_a_thin_profit_is_given_in_money(stop):
    result = run(load_scenario("city", SMALL_CITY | {"market.peak_charge_per_kw": 0.1} | stop))
    gap = money_at_most(result.metrics["profit_bound"] - result.metrics["operator_profit"], "CNY")
    assert gap in " ".join([result.verdict, *result.certificate.notes])


@given(seeds)
def test_every_cut_lies_above_the_best_tariff_of_any_box(seed):
    problem, rng = problem_of(seed, slots=6), np.random.default_rng(seed)
    rules = problem.rules
    inside = rules.nearest(rng.uniform(rules.floor, rules.cap))
    below, above = rng.choice([0.0, 0.02, 0.3, 1], (2, 6))
    box = replace(
        rules,
        floor=inside - below * (inside - rules.floor),
        cap=inside + above * (rules.cap - inside),
    )
    best = optimum(replace(problem, rules=box))
    marginal_cost = problem.plant.price + rng.choice([0, 0.3]) * rng.normal(size=6)
    intercept = Dispatcher(problem).intercept(marginal_cost)
    envelope = Envelope(Envelopes(problem), box, marginal_cost, intercept)
    for probe in (best.price, box.floor, box.cap, *rng.uniform(box.floor, box.cap, (10, 6))):
        assert envelope.cut(probe).at(best.price) >= best.profit - 1e-4


@settings(max_examples=12)
@given(seeds)
def test_narrowing_and_branching_never_lose_a_tariff_that_the_search_missed(seed):
    problem = problem_of(seed, slots=6)
    best, price = optimum(problem).profit, problem.plant.price
    root = Box(problem.rules, 1e5, [Cut(1e5, 0 * price)], problem.rules.flattest(), price)
    proof = BranchAndBound(Relaxation(problem, Dispatcher(problem), lambda: False), root)
    for _ in range(6):
        for _ in proof.tighten(best - 1e-3 * abs(best) - 1e-2, 1e-2, price):
            assert proof.open
            assert proof.bound >= best - 1e-4


@pytest.mark.parametrize("seed", range(6))
def test_the_evs_accept_what_pooled_suggests(seed):
    table = random_market(
        seed, slots=8, stays=6, mechanism={"solver": "pooled", "time_limit_s": 0.3}
    )
    model = GameModel(load_scenario(table))
    model.run_model()
    result = model.result()
    to_the_end = {"mechanism.solver": "exact", "mechanism.time_limit_s": 600}
    exact = run(load_scenario(table, to_the_end)).metrics["operator_profit"]
    assert (
        result.metrics["operator_profit"] - 1e-5 <= exact <= result.metrics["profit_bound"] + 1e-5
    )
    assert not result.certificate.failed_checks
    for crowd, _ in model.mechanism.crowds:
        suggested_kw = crowd.heard("tariff")["operator"].terms["suggested_kw"]
        fixed_kw = crowd.fleet.fixed_kw.toarray()
        np.testing.assert_allclose(crowd.chosen_kw - fixed_kw, suggested_kw, atol=1e-9)


def test_a_city_is_pooled_and_each_improvement_is_a_round():
    shown = []
    scenario = load_scenario("city", SMALL_CITY | {"mechanism.time_limit_s": 600})
    result = run(scenario, progress=shown.append)
    metrics, operator = result.metrics, result.rounds.query("agent == 'operator'")
    assert (result.status, result.certificate.scope) == ("equilibrium", "global")
    assert metrics["profit_bound"] <= 1.01 * metrics["operator_profit"]
    assert result.strategies["schedule_kw"].shape == (2000, 24)
    assert len(operator) > 2
    assert (np.diff(operator["regret"].iloc[1:]) < 0).all()
    assert any("profit" in line and "bound" in line for line in shown)


def test_an_open_gap_at_the_time_limit_is_stated_and_the_scope_is_local():
    changes = {"mechanism.time_limit_s": 1e-3, "mechanism.tolerance": 1e-6}
    model = GameModel(load_scenario("city", SMALL_CITY | changes))
    model.run_model()
    result = model.result()
    assert result.certificate.scope == "local"
    assert "gap to the proven bound" in result.certificate.notes[0]
    assert result.metrics["profit_bound"] > 1.001 * result.metrics["operator_profit"]
    assert not result.certificate.failed_checks
    assert result.series["price"].mean() == pytest.approx(0.5)
