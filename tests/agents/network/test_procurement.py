import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.agents.network.procurement import Procurement
from gridgames.environment.assets.feeder import Feeder


def test_a_surplus_is_curtailed_and_a_shortfall_is_bought_or_else_shed():
    feeder = Feeder(np.array([-50.0, 20, 200, 20]), 100, 0.5, shedding_penalty=2)
    supply, ev_kw = Procurement(feeder, np.array([1, 1, 1, 3.0])), np.full(4, 10.0)
    assert supply.purchase_kw(ev_kw).tolist() == [0, 30, 100, 0]
    assert supply.per_hour(ev_kw).tolist() == [20, 30, 100 + 220, 60]
    assert supply.marginal(ev_kw).tolist() == [-0.5, 1, 2, 2]


@given(st.floats(0, 3), st.floats(0, 0.05), st.floats(0, 150))
def test_no_other_purchase_is_cheaper(price, rise, short_kw):
    supply = Procurement(Feeder(np.array([short_kw]), 100, 0.5, 2), np.array([price]), rise)
    bought_kw = np.linspace(0, min(short_kw, 100), 2001)
    costs = price * bought_kw + rise * bought_kw**2 / 2 + 2 * (short_kw - bought_kw)
    assert supply.per_hour(np.zeros(1)) == pytest.approx(costs.min(), abs=1e-3)
