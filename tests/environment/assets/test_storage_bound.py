import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from gridgames.environment.assets.storage import Batteries
from gridgames.environment.assets.storage_bound import least_cost


@given(st.integers(0, 10**6), st.integers(1, 20), st.booleans())
def test_the_bound_is_the_optimum_of_the_batteries_linear_program(seed, slots, ends_as_begun):
    rng, shape = np.random.default_rng(seed), (3, slots)
    lowest, highest = rng.uniform(0, 5, shape), rng.uniform(5, 9, shape)
    if ends_as_begun:
        lowest[:, -1] = highest[:, -1] = 5
    charge_kw, discharge_kw = rng.choice([0.0, 3, 7], (2, *shape))
    limits = lowest, highest, charge_kw, discharge_kw, 0.1 * charge_kw
    batteries = Batteries(0.5, np.full(3, 5.0), *limits, 0.9, 0.95, rng.choice([0, 0.05]))
    buy = rng.uniform(-1, 2, shape).round(1)
    sell = buy + rng.choice([-0.3, 0, 0.3])

    model = batteries.linear_model()
    cost = model.cost + 0.5 * np.concatenate([buy, -sell, 0 * buy]).ravel()
    bounds = np.column_stack([model.lower, model.upper])
    optimum = linprog(cost, A_eq=model.balance, b_eq=model.rhs, bounds=bounds)
    assert least_cost(batteries, buy, sell).sum() == pytest.approx(optimum.fun, abs=1e-8)
