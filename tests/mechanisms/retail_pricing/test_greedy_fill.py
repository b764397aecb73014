import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment.evs.cohorts import Cohorts
from gridgames.mechanisms.retail_pricing.solvers.greedy_fill import CohortWindows, GreedyFill


@given(st.integers(0, 10**6), st.integers(2, 9), st.sampled_from([1, 4, 60]))
def test_each_cohort_fills_its_cheapest_pieces_in_any_window(seed, slots, count):
    rng = np.random.default_rng(seed)
    first, length = rng.integers(slots, size=(count, 1)), rng.integers(1, slots + 1, (count, 1))
    windows = (np.arange(slots) - first) % slots < length
    windows[::5] |= rng.random(slots) < 0.4
    weight_kw = rng.random((count, slots + 1)) * (np.arange(slots + 1) <= length)
    cohorts = Cohorts(windows, weight_kw, np.zeros(slots), *[np.empty(0)] * 3)
    (window, need, weight), grouped = cohorts.members, CohortWindows.of(cohorts)
    share = rng.choice([0, 1, 0.3], slots)
    lengths, slopes = np.append(share, 1 - share), rng.integers(-2, 3, (3, 2 * slots)) / 2
    row = rng.integers(3, size=len(need))
    filled = GreedyFill(grouped, lengths, slopes).fill(row)
    for cohort, left in enumerate(need.astype(float)):
        cost = 0
        for slope, piece in sorted(zip(slopes[row[cohort]], range(2 * slots), strict=True)):
            taken = min(left, lengths[piece] * windows[window[cohort], piece % slots])
            cost, left = cost + slope * taken, left - taken
        assert filled.cost[cohort] == pytest.approx(cost, abs=1e-9)
    keys, there_kw = grouped.presence_kw(row, weight)
    np.testing.assert_allclose(
        there_kw, (keys[:, None] == row) * weight @ windows[window], atol=1e-9
    )
