import numpy as np
import pytest

from gridgames.agents.microgrids.beliefs import Profiles, Types


def test_types_are_the_odds_and_the_means_of_each_role():
    types = Types.of(np.array([[-2.0, 1], [-6, 1], [9, 1], [0, 1]]))
    assert types.buyer_probability.tolist() == [0.5, 0]
    assert types.need_kw.tolist() == [4, 0]
    assert types.surplus_kw.tolist() == [4.5, 1]


def test_only_roles_in_doubt_multiply_the_profiles():
    profiles = Profiles.of(np.array([[0.2], [1], [0], [0.5]]), np.empty((0, 0)), 4)
    odds = dict(zip(map(tuple, profiles.buying.T.tolist()), profiles.weight, strict=True))
    assert odds == pytest.approx(
        {(1, 1, 0, 1): 0.1, (1, 1, 0, 0): 0.1, (0, 1, 0, 1): 0.4, (0, 1, 0, 0): 0.4}
    )
