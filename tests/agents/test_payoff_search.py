import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.agents.payoff_search import Choices, search_payoff


@given(st.integers(0, 10**6), st.sampled_from([1e-3, 1, 1e4]))
def test_it_finds_the_nearest_point_of_a_box_at_any_scale(seed, scale):
    aim = np.random.default_rng(seed).uniform(-1, 2, 6)
    choices = Choices(np.zeros(6), np.ones(6))
    found = search_payoff(lambda x: -scale * np.sum((x - aim) ** 2), [np.full(6, 0.5)], choices)
    assert found.strategy == pytest.approx(aim.clip(0, 1), abs=1e-3)


@pytest.mark.parametrize(
    ("total", "best"),
    [((1.5, 1.5), [0, 1, 0.5]), ((-np.inf, 2.5), [0, 1, 1]), ((2.5, 9), [0.5, 1, 1])],
)
def test_it_keeps_to_the_total(total, best):
    starts = [np.full(3, 0.5), np.full(3, 0.9), np.array([0, 5, 5])]
    found = search_payoff(lambda x: x @ [-1, 3, 2], starts, Choices(np.zeros(3), np.ones(3), total))
    assert found.strategy == pytest.approx(best, abs=1e-6)


def test_it_passes_over_strategies_that_have_no_payoff():
    def payoff(x):
        return x.sum() if x[0] < 0.5 else np.nan

    found = search_payoff(payoff, [np.ones(2), np.full(2, 0.1)], Choices(np.zeros(2), np.ones(2)))
    assert 0.2 <= found.payoff < 1.5
