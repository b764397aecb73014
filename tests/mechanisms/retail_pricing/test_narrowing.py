"""Narrowed ranges must keep the optimum of the plain MILP."""

import numpy as np
import pytest

from gridgames.experiments import load_scenario, run
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.retail_pricing.solvers.dispatch import Dispatcher
from gridgames.mechanisms.retail_pricing.solvers.kkt import Followers, KktProgram
from gridgames.mechanisms.retail_pricing.solvers.local_search import LocalSearch
from gridgames.mechanisms.retail_pricing.solvers.narrowing import improve_on
from gridgames.mechanisms.retail_pricing.solvers.pooled import PooledSearch
from gridgames.mechanisms.retail_pricing.solvers.problem import Offer, Problem
from gridgames.mechanisms.retail_pricing.solvers.steering import Steering
from support.markets import random_market


def ignore(*_):
    pass


@pytest.mark.parametrize("seed", range(16))
def test_the_optimum_is_reached_from_a_good_tariff_and_from_a_poor_one(seed):
    game = GameModel(load_scenario(random_market(seed, slots=6, stays=6))).mechanism
    problem = Problem.of(game.rules, game.plant, game.fleet)
    followers = Followers.of(problem.cohorts)
    best = KktProgram(problem, followers).best_tariff(60, ignore).offer
    good = PooledSearch(problem, Dispatcher(problem), 0.01, lambda: False).first_offer()
    between = LocalSearch(problem, Steering(problem)).plan(
        0.99 * best.price + 0.01 * problem.rules.flattest()
    )
    for offer in (good, Offer(between.price, between.profit, np.empty)):
        step = improve_on(offer, problem, followers, lambda: 60, ignore)
        assert step.offer.profit == pytest.approx(best.profit, abs=1e-4)
        assert step.bound == pytest.approx(best.profit, abs=1e-4)
        late = improve_on(offer, problem, followers, lambda: 0, ignore)
        assert late.offer.profit - 1e-4 <= best.profit <= late.bound + 1e-4


@pytest.mark.parametrize("seed", range(3))
def test_auto_gives_the_exact_result_for_many_different_evs(seed):
    table = random_market(seed, slots=8, stays=16)
    auto, exact = (run(load_scenario(table, {"mechanism.solver": s})) for s in ("auto", "exact"))
    assert auto.status == "equilibrium"
    for name in ("operator_profit", "profit_bound"):
        assert auto.metrics[name] == pytest.approx(exact.metrics[name], abs=1e-4)
