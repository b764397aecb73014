import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from gridgames.environment import InfeasibleError
from gridgames.experiments import load_scenario, run
from gridgames.mechanisms import GameModel
from support.markets import brute_force_profit, random_market

seeds = st.integers(0, 10**6)


def solve(table, **changes):
    return run(load_scenario(table, {"mechanism.solver": "exact"} | changes))


@settings(max_examples=15)
@given(seeds, st.sampled_from([3, 4]))
def test_profit_equals_brute_force(seed, slots):
    table = random_market(seed, slots)
    result = solve(table)
    assert result.metrics["operator_profit"] == pytest.approx(brute_force_profit(table), abs=1e-5)
    assert result.status == "equilibrium"


@pytest.mark.parametrize("seed", range(12))
def test_a_binding_bill_cap_or_grid_limit_equals_brute_force(seed):
    table = random_market(seed, slots=3)
    free = solve(table).metrics
    if seed % 3:
        table["market"]["limit_kw"] = 0.9 * free["peak_kw"]
    if seed % 3 != 1:
        table["tariff"]["bill_cap"] = max(0.95 * free["ev_bill"], 0)
    best = brute_force_profit(table)
    if best == -np.inf:
        with pytest.raises(InfeasibleError, match=r"market\.limit_kw|tariff\.bill_cap"):
            solve(table)
    else:
        assert solve(table).metrics["operator_profit"] == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("solver", ["exact", "pooled"])
@pytest.mark.parametrize("factor", [1e6, 1e-3])
def test_profit_scales_with_every_price(factor, solver):
    prices = np.multiply(load_scenario("xiong2022").market.price, factor)
    changes = {"market.price": prices, "tariff.mean": 0.5 * factor, "mechanism.solver": solver}
    result = run(load_scenario("xiong2022", changes))
    assert result.metrics["operator_profit"] / factor == pytest.approx(3554.455111111, rel=1e-9)
    assert result.status == "equilibrium"


@given(seeds)
def test_energy_and_money_balance_and_the_battery_does_one_thing_at_a_time(seed):
    battery = {"capacity_kwh": 90, "power_kw": 15, "wear_per_kwh": 0.01}
    battery |= {"charge_efficiency": 0.9, "discharge_efficiency": 0.8}
    table = random_market(seed, slots=6, stays=3, storage=battery)
    result, market = solve(table), table["market"]
    day = result.series
    supplied = day.purchase_kw + day.discharge_kw + day.get("wind_kw", 0)
    used = day.ev_kw + day.sale_kw + day.charge_kw + day.get("flexible_kw", 0)
    np.testing.assert_allclose(supplied, used, atol=1e-6)
    assert np.minimum(day.charge_kw, day.discharge_kw).max() < 1e-6
    stored = 45 + 4 * (0.9 * day.charge_kw - day.discharge_kw / 0.8).cumsum()
    assert stored.between(-1e-5, 90 + 1e-5).all()
    assert stored.iloc[-1] == pytest.approx(45)
    evs = result.tables["evs"]
    profit = evs["count"] @ evs["bill"] - market["peak_charge_per_kw"] * day.purchase_kw.max()
    profit += 4 * day.market_price @ (market["sell_factor"] * day.sale_kw - day.purchase_kw)
    profit -= 4 * 0.01 * (0.9 * day.charge_kw + day.discharge_kw / 0.8).sum()
    if "flexible_load" in table:
        profit -= 4 * 0.05 * (day.flexible_kw - table["flexible_load"]["preferred_kw"]).abs().sum()
    assert result.metrics["operator_profit"] == pytest.approx(profit, abs=1e-6)


@settings(max_examples=15)
@given(seeds)
def test_no_ev_can_lower_its_bill(seed):
    model = GameModel(load_scenario(random_market(seed, slots=8, stays=4)))
    model.run_model()
    result, fleet = model.result(), model.mechanism.fleet
    price = result.series["price"].to_numpy()
    for row, schedule_kw in enumerate(result.strategies["schedule_kw"]):
        fixed_kw = fleet.fixed_kw.toarray()[row]
        bounds = np.column_stack([fixed_kw, fixed_kw + fleet.plugged[row] * fleet.power_kw[row]])
        least = linprog(price, A_eq=[[3] * 8], b_eq=[fleet.energy_kwh[row]], bounds=bounds)
        assert schedule_kw @ price == pytest.approx(least.fun, abs=1e-6)


@settings(max_examples=15)
@given(seeds)
def test_more_caution_never_raises_the_planned_profit(seed):
    table = random_market(seed, slots=6, wind={"forecast_kw": 20, "deviation": 0.6})
    profits = [solve(table, **{"wind.caution": c}).metrics["operator_profit"] for c in (0, 0.4, 1)]
    assert (np.diff(profits) <= 1e-6).all()
