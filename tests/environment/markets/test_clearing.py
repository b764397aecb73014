import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment.markets.clearing import clear


def test_a_sated_buyer_passes_nothing_on():
    # 120 kW on offer, in shares of 1 to 3. The first buyer needs only 10 of its 30.
    bids, need, offer = np.array([[0.1, 0.3, 0.9, 0.9], [10, 200, 0, 0], [0, 0, 80, 40]])[..., None]
    deals = clear(bids, need, offer)
    assert deals.bought_kw[:, 0] == pytest.approx([10, 90, 0, 0])
    assert deals.paid[:, 0] == pytest.approx([1, 27, 0, 0])
    assert deals.sold_kw[:, 0] == pytest.approx([0, 0, 200 / 3, 100 / 3])
    assert deals.received[:, 0] == pytest.approx([0, 0, 56 / 3, 28 / 3])


@given(st.lists(st.tuples(st.floats(0.01, 1), st.integers(-99, 99)), min_size=1, max_size=8))
def test_energy_and_money_balance(orders):
    bids, surplus = np.array(orders).T[..., None]
    need, offer = np.maximum(-surplus, 0), np.maximum(surplus, 0)
    deals = clear(bids, need, offer)
    assert deals.bought_kw.sum() == pytest.approx(deals.sold_kw.sum())
    assert deals.paid.sum() == pytest.approx(deals.received.sum())
    assert (deals.bought_kw <= need).all()
    assert (deals.sold_kw <= offer + 1e-9).all()
