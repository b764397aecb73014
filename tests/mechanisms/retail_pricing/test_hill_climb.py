import numpy as np
import pytest

from gridgames.environment.markets.tariff import TariffRules
from gridgames.mechanisms.retail_pricing.solvers.answer import Answer
from gridgames.mechanisms.retail_pricing.solvers.hill_climb import HillClimb


def test_a_guess_is_raised_as_far_as_its_order_of_prices_allows():
    """The prices must rise and average 0.4. Most load is in the middle, so the first gives way."""
    rules = TariffRules(np.full(3, 0.2), np.full(3, 0.6), 0.4)
    climb = HillClimb(rules, 8, np.random.default_rng(0))
    candidates = climb.candidates([rules.flattest()], ties_by=np.arange(3.0))
    next(candidates)
    raised = candidates.send(Answer(0, 1, np.array([0.0, 5, 1])))
    assert raised == pytest.approx([0.2, 0.5, 0.5], abs=1e-5)
    assert raised[1] < raised[2]
