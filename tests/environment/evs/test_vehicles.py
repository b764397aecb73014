import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from gridgames.environment import Horizon
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.markets.tariff import price_levels
from gridgames.environment.stays import Stays


def random_fleet(rng):
    arrival, stay = rng.integers(0, 24, 5).astype(float), rng.integers(2, 23, 5)
    energy_kwh = 7 * stay * rng.uniform(0.05, 1, 5)
    stays = Stays(arrival, arrival + stay, energy_kwh, np.full(5, 7.0), np.ones(5), list("abcde"))
    return Fleet.of_stays(stays, Horizon(), "EVs")


@given(st.integers(0, 10**6))
def test_sorting_finds_the_cheapest_schedule_of_the_physical_model(seed):
    rng = np.random.default_rng(seed)
    fleet, price = random_fleet(rng), rng.uniform(0, 1, 24)
    for row, bill in enumerate(fleet.least_bills(price)):
        model = fleet.vehicles(slice(row, row + 1)).batteries.linear_model()
        model.lower[-1] = model.upper[-1]
        bounds = np.column_stack([model.lower, model.upper])
        cost = np.append(price, np.zeros(48))
        assert linprog(
            cost, A_eq=model.balance, b_eq=model.rhs, bounds=bounds
        ).fun == pytest.approx(bill)


@given(st.integers(0, 10**6))
def test_one_ev_fills_its_slots_as_it_does_in_the_fleet(seed):
    rng = np.random.default_rng(seed)
    fleet, levels = random_fleet(rng), price_levels(rng.integers(0, 3, 24).astype(float))
    alone = [fleet.fill_one(row, levels, first) for row, first in enumerate(fleet.first_slot)]
    np.testing.assert_array_equal(alone, fleet.fill_earliest(levels))
