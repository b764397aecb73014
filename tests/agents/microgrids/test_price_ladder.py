import numpy as np
import pytest

from gridgames.agents.microgrids.price_ladder import PriceLadder


@pytest.mark.parametrize(
    ("shortfall_kw", "cost"), [(0, 0), (3, 9), (7, 5 * 3 + 2 * 4), (-4, -8), (-15, -10 * 2 - 5)]
)
def test_each_price_of_a_ladder_holds_up_to_its_step(shortfall_kw, cost):
    ladder = PriceLadder(np.array([[1], [2], [3], [4]]), np.array([[-10], [0], [5]]))
    assert ladder.cost_per_hour(np.array([shortfall_kw])) == pytest.approx([cost])
