import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment.evs.water_filling import water_fill
from gridgames.experiments import load_scenario
from gridgames.mechanisms import GameModel
from support.casts import random_cast, solve, stated


@given(st.integers(0, 10**6))
def test_water_filling_meets_its_optimality_conditions(seed):
    rng = np.random.default_rng(seed)
    price, curvature = rng.choice([0.1, 0.2, 0.35], (5, 6)), 10 ** rng.uniform(-5, 1, (5, 6))
    most = rng.choice([0.0, 2, 7], (5, 6))
    total = rng.choice([0, 0.3, 0.8, 1], 5) * most.sum(axis=1)
    x = water_fill(price, curvature, most, total)
    np.testing.assert_allclose(x.sum(axis=1), total, atol=1e-7)
    marginal = price + curvature * x
    dearest_used = np.where(x > 1e-7, marginal, -np.inf).max(axis=1)
    assert (dearest_used <= np.where(x < most - 1e-7, marginal, np.inf).min(axis=1) + 1e-9).all()


def test_devices_that_share_a_template_keep_their_own_numbers(monkeypatch):
    compiled, original = set(), cp.Problem.get_problem_data
    monkeypatch.setattr(
        cp.Problem,
        "get_problem_data",
        lambda it, *a, **k: compiled.add(it) or original(it, *a, **k),
    )
    table = random_cast(0, size=40)
    model = GameModel(load_scenario(table))
    model.release()
    assert len(compiled) <= 3 * 7
    rng = np.random.default_rng(0)
    for participant, portfolio in zip(
        table["participant"], model.mechanism.cast.portfolios, strict=True
    ):
        price, curvature = rng.uniform(0.05, 0.5, 24), rng.choice([0, 0.03])
        draw, cost, rules = stated(participant)
        least = solve(cost + price @ draw + curvature * cp.sum_squares(draw) / 2, rules)
        assert portfolio.solve(price, curvature).value == pytest.approx(least, abs=1e-5)
