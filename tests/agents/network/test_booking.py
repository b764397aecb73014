from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.agents.network.booking import PriceCurve
from gridgames.agents.network.booking_ev import cheapest_slots_kw
from gridgames.environment import Horizon
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.stays import Stays


def test_an_ev_takes_its_cheapest_slots_and_of_equal_ones_the_earliest_of_its_stay():
    overnight = Stays(*np.array([[15.0], [26], [9], [4], [1]]), names=["EV"])
    fleet, price = Fleet.of_stays(overnight, Horizon(), "EVs"), np.ones(24)
    price[[1, 2]] = 0.5, 0.1
    booked_kw = cheapest_slots_kw(fleet, 0, price)
    assert {slot: kw for slot, kw in enumerate(booked_kw) if kw} == {1: 4, 15: 4, 16: 1}


def test_an_ev_levels_its_marginal_cost():
    signal, most_kw = np.array([[1.0, 2, 9]]), np.full((1, 3), 10.0)
    booked_kw = PriceCurve(0.5).best_booking_kw(signal, most_kw, np.array([3.0]))
    assert booked_kw[0] == pytest.approx([2, 1, 0])


@pytest.mark.parametrize("limits", [(), (0.0, 1.3)])
@given(seed=st.integers(0, 2**32))
def test_no_booking_on_a_grid_is_cheaper(limits, seed):
    rng, grid = np.random.default_rng(seed), np.array(list(product(range(21), repeat=3))) / 20
    curve, signal = PriceCurve(rng.uniform(0.1, 2), *limits), rng.uniform(-0.7, 1.6, (8, 4))
    most_kw = np.hstack([rng.random((8, 1)) < 0.7, np.ones((8, 3))])
    need = rng.uniform(0.1, 3, 8)
    best_kw = curve.best_booking_kw(signal, most_kw, need)
    assert best_kw.sum(axis=1) == pytest.approx(need)
    assert ((best_kw >= 0) & (best_kw <= most_kw + 1e-12)).all()
    for ev in range(8):
        tried = grid * most_kw[ev, :3]
        tried = np.column_stack([tried, need[ev] - tried.sum(axis=1)])
        tried = np.vstack([best_kw[ev], tried[(tried[:, 3] >= 0) & (tried[:, 3] <= 1)]])
        price = np.clip(signal[ev] + curve.slope_per_kw * tried, curve.floor, curve.cap)
        ours, *others = (price * tried).sum(axis=1)
        assert ours <= min(others) + 1e-9


@pytest.mark.filterwarnings("error")
def test_an_ev_books_without_a_warning_when_every_slot_is_at_the_cap():
    signal, most_kw = np.array([[1.8, 1.6, 1.7]]), np.full((1, 3), 7.0)
    booked_kw = PriceCurve(0.1, 0, 1.3).best_booking_kw(signal, most_kw, np.array([1.8]))
    assert booked_kw.sum() == pytest.approx(1.8)
