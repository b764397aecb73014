import numpy as np
import pytest

from gridgames.mechanisms.core.cycles import CycleDetector


def first_period(states):
    detector = CycleDetector()
    return next(filter(None, (detector.period({"x": state}) for state in states)), None)


@pytest.mark.parametrize("period", [1, 2, 3, 7])
@pytest.mark.parametrize("size", [1, 1000])
def test_a_cycle_is_found_with_its_shortest_period(period, size):
    lead_in, cycle = np.split(np.random.default_rng(0).random((5 + period, size)), [5])
    assert first_period([*lead_in, *list(cycle) * 4]) == period


def test_an_oscillation_that_dies_down_is_no_cycle():
    assert first_period(np.array([1 + (-0.99) ** step]) for step in range(200)) is None
