import cvxpy as cp
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment.feeders.projection import multipliers


@given(st.integers(0, 10**6), st.integers(1, 40), st.integers(1, 8))
def test_it_finds_the_load_that_a_qp_solver_finds(seed, limits, buses):
    rng = np.random.default_rng(seed)
    # Rows of 0 and 1 repeat one another, as lines in series do.
    slopes = rng.integers(0, 2, (limits, buses)) * rng.choice([-1.0, 1.0], (limits, 1))
    slopes[~slopes.any(axis=1), 0] = 1
    room, wanted = rng.uniform(0, 5, (limits, 2)), rng.normal(0, 20, (buses, 2))
    give, likely = 10 ** rng.uniform(-1, 2, (buses, 2)), rng.random((limits, 2)) < 0.3
    prices = multipliers(slopes, room, wanted, give, likely)
    load, best = wanted - give * (slopes.T @ prices), cp.Variable(wanted.shape)
    distance = cp.sum(cp.multiply(1 / give, cp.square(best - wanted)))
    cp.Problem(cp.Minimize(distance), [slopes @ best <= room]).solve(cp.CLARABEL)
    assert prices.min() >= 0
    assert (slopes @ load - room).max() < 1e-7
    assert np.abs(prices * (room - slopes @ load)).max() < 1e-5
    assert np.abs(load - best.value).max() < 0.01
