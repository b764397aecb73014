import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from gridgames.environment.assets.storage import Batteries
from gridgames.mechanisms.building_response.solvers.arbitrage import cheapest_flows


def batteries_of(charge_kw, discharge_kw, final_kwh, efficiency=0.9):
    """Each starts with 5 kWh, and holds 2 to 9."""
    lowest, highest = np.full(charge_kw.shape, 2.0), np.full(charge_kw.shape, 9.0)
    lowest[:, -1] = highest[:, -1] = final_kwh
    limits = lowest, highest, charge_kw, discharge_kw, 0 * charge_kw
    return Batteries(0.5, np.full(len(charge_kw), 5.0), *limits, efficiency, 0.95, 0)


@given(st.integers(0, 10**6), st.integers(2, 20))
def test_the_cost_is_that_of_the_batteries_linear_program(seed, slots):
    rng = np.random.default_rng(seed)
    charge_kw, discharge_kw = rng.choice([0.0, 3, 7], (2, 4, slots))
    charge_kw[:, 0] = 7
    batteries = batteries_of(charge_kw, discharge_kw, rng.uniform(5, 8, 4))
    buy = rng.uniform(-1, 2, (4, slots)).round(1)
    sell = buy - rng.choice([0, 0.3])

    flows_kw = cheapest_flows(batteries, buy, sell)

    model, cost = batteries.linear_model(), np.concatenate([buy, -sell, 0 * buy]).ravel()
    bounds = np.column_stack([model.lower, model.upper])
    optimum = linprog(cost, A_eq=model.balance, b_eq=model.rhs, bounds=bounds)
    plan = np.concatenate([*flows_kw, batteries.stored_kwh(*flows_kw)]).ravel()
    assert cost @ plan == pytest.approx(optimum.fun, abs=1e-8)
    assert np.clip(plan, model.lower, model.upper) == pytest.approx(plan, abs=1e-9)


def test_at_one_price_a_battery_charges_first_and_never_discharges():
    power_kw, price = np.full((1, 4), 4.0), np.ones((1, 4))
    charge_kw, discharge_kw = cheapest_flows(batteries_of(power_kw, power_kw, 8, 1), price, price)
    assert charge_kw[0] == pytest.approx([4, 2, 0, 0])
    assert not discharge_kw.any()
