from itertools import product

import cvxpy as cp
import numpy as np
import pyscipopt
import pytest

from gridgames.agents import Device, Participant, Statement, register_device
from gridgames.environment import InfeasibleError, InputError
from gridgames.experiments import load_scenario
from gridgames.mechanisms import GameModel
from support.casts import cast_of, play
from support.markets import random_market


class Utility(Device):
    """It values a draw x at ln(1 + x) an hour."""

    def state(self, site):
        draw = cp.Variable(site.slots)
        return Statement(draw, -cp.log(1 + draw), {"power": [draw >= 0, draw <= 100]})


def as_cast(retail):
    """The same market, with the retailer's plant as a seller's devices."""
    table = {
        key: value
        for key, value in retail.items()
        if key not in ("storage", "wind", "flexible_load")
    }
    devices = [{"kind": "battery", **retail["storage"]}] if "storage" in retail else []
    if wind := retail.get("wind"):
        kw = np.array(wind["forecast_kw"]) * (1 - wind["caution"] * wind["deviation"])
        devices.append({"kind": "renewable", "kw": kw})
    if "flexible_load" in retail:
        devices.append({"kind": "shiftable-load", **retail["flexible_load"]})
    sellers = [{"name": "retailer", "device": devices}]
    return table | {"mechanism": {"name": "posted-price"}, "seller": sellers}


@pytest.mark.parametrize(("limit_kw", "profit"), [(None, 101.9615), (60, 93.8261)])
def test_the_street(street, limit_kw, profit):
    result = play(street, "posted-price", {"market.limit_kw": limit_kw})
    assert (result.status, result.certificate.scope) == ("equilibrium", "global")
    assert result.metrics["operator_profit"] == pytest.approx(profit, abs=2e-4)
    assert result.metrics["profit_bound"] >= profit - 1e-4
    assert result.metrics["unguided_profit"] < profit - 1
    assert any("only if customers follow" in each for each in result.warnings) == bool(limit_kw)


def test_xiongs_evs_as_participants():
    table = load_scenario("xiong2022", {"storage": None}).model_dump(exclude_unset=True)
    retail, groups = play(table).metrics, table.pop("fleet")["group"]
    table["participant"] = [{"name": it["name"], "device": [{"kind": "ev", **it}]} for it in groups]
    metrics = play(table, "posted-price").metrics
    assert metrics["operator_profit"] == pytest.approx(92.9440, abs=1e-4)
    for name in ("operator_profit", "unguided_profit", "unguided_peak_kw"):
        assert metrics[name] == pytest.approx(retail[name], abs=1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_it_agrees_with_retail_pricing(seed):
    extra = [{}, {"market": {"limit_kw": 25}}, {"tariff": {"bill_cap": 90}}][seed % 3]
    retail = random_market(seed, slots=4 + 2 * (seed % 2), stays=seed % 4, **extra)
    if retail["market"]["export"] == "any":
        # Here participants could export too, which a floor below the selling price would pay for.
        market, tariff = retail["market"], retail["tariff"]
        lift = max(0, *(market["sell_factor"] * np.array(market["price"]) - tariff["floor"]))
        tariff |= {key: np.array(tariff[key]) + lift for key in ("floor", "cap", "mean")}
    try:
        expected = play(retail, changes={"mechanism.solver": "exact"}).metrics["operator_profit"]
    except InfeasibleError:
        with pytest.raises(InfeasibleError):
            play(as_cast(retail))
        return
    result = play(as_cast(retail))
    assert (result.status, result.certificate.scope) == ("equilibrium", "global")
    assert result.metrics["operator_profit"] == pytest.approx(expected, rel=1e-5, abs=1e-4)


def test_a_monopolist_on_linear_demand_charges_halfway_to_the_choke_price():
    # Demand is 10 + (0.3 − price) ÷ 0.02, which ends at 0.5.
    demand = {
        "kind": "elastic-load",
        "preferred_kw": 10,
        "share": 1,
        "value_per_kwh": 0.3,
        "discomfort": 0.01,
    }
    table = cast_of(demand, price=[0.1, 0.2], slots=2) | {"tariff": {"floor": 0, "cap": 1}}
    assert play(table, "posted-price").series["price"].tolist() == pytest.approx(
        [0.3, 0.35], abs=1e-5
    )


def test_no_tariff_on_a_grid_beats_the_bound_with_a_battery_and_pv():
    home = [
        {"kind": "load", "kw": [2, 3, 6]},
        {"kind": "renewable", "kw": [0, 6, 0]},
        {"kind": "battery", "capacity_kwh": 30, "power_kw": 3, "wear_per_kwh": 0.01},
    ]
    table = cast_of(home, price=[0.1, 0.2, 0.3], slots=3, export="any", sell_factor=0.3)
    table["tariff"] = {"floor": 0.1, "cap": 0.5, "mean": 0.3}
    best = play(table, "posted-price").metrics
    earned = []
    for first, second in product(np.linspace(0.1, 0.5, 5), repeat=2):
        if 0.1 - 1e-9 <= (third := 0.9 - first - second) <= 0.5 + 1e-9:
            fixed = {"floor": [first, second, third], "cap": [first, second, third]}
            earned.append(
                play(table | {"tariff": fixed}, "posted-price").metrics["operator_profit"]
            )
    assert max(earned) <= best["operator_profit"] + 1e-4
    assert best["profit_bound"] == pytest.approx(best["operator_profit"], rel=1e-4)


def test_a_participant_cannot_buy_what_it_exports_even_at_one_price():
    # The seller is paid for what it buys, and would love the participant to pass that on.
    home = [{"kind": "load", "kw": 2}, {"kind": "renewable", "kw": 5}]
    table = cast_of(home, price=-0.1, slots=1, export="any", sell_factor=0)
    metrics = play(table | {"tariff": {"floor": 0, "cap": 0.3}}, "posted-price").metrics
    assert (metrics["operator_profit"], metrics["profit_bound"]) == pytest.approx(
        (4.8, 4.8), abs=1e-4
    )


def test_a_logarithmic_utility_gets_a_search_and_a_local_scope():
    register_device("utility", Utility)
    table = cast_of(Utility(), price=[0.09, 0.25], slots=2) | {
        "tariff": {"floor": 0.05, "cap": 0.9}
    }
    result = play(table, "posted-price")
    assert (result.status, result.certificate.scope) == ("equilibrium", "local")
    assert "profit_bound" not in result.metrics
    # Demand is 1 ÷ price − 1, so the best price is the root of the cost.
    assert result.series["price"].tolist() == pytest.approx([0.3, 0.5], abs=0.01)


def test_the_seller_learns_from_a_participant_of_ones_own():
    class Thrifty(Participant):
        def best_response(self):
            return self.answer(2 * self.price)

    demand = {
        "kind": "elastic-load",
        "preferred_kw": 10,
        "share": 1,
        "value_per_kwh": 0.3,
        "discomfort": 0.01,
    }
    table = cast_of(demand, price=0.1, slots=1) | {"tariff": {"floor": 0.1, "cap": 0.24}}
    result = play(table, "posted-price", agents={Participant: Thrifty})
    assert (result.ending.cause, result.certificate.scope) == ("own-agents", "local")
    assert result.series["price"].iloc[0] == pytest.approx((0.25 + 0.1) / 2, abs=0.003)


def test_a_search_that_is_cut_short_claims_nothing(street):
    result = play(street, "posted-price", {"mechanism.time_limit_s": 1e-6})
    assert (result.status, result.ending.cause) == ("not-converged", "time-limit")
    assert result.metrics["profit_bound"] >= 101.9615


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tariff.floor": 0.1, "market.export": "any"}, "tariff.floor: .*below the selling price"),
        ({"tariff": None}, "tariff.floor: posted-price needs this key"),
        ({"tariff.bill_cap": 1}, "bill_cap: no tariff .* the bills come to"),
        ({"participant.0.device.0.kw": -1}, "market.export: .*must feed in 1 kW.*load of 'p0'"),
    ],
)
def test_rules_that_cannot_hold_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        play(cast_of({"kind": "load", "kw": 5}), "posted-price", changes)


def test_a_failure_in_scip_costs_only_the_proof(street, monkeypatch):
    class Failing(pyscipopt.Model):
        def optimize(self):
            raise Exception("SCIP: error in LP solver!")

    monkeypatch.setattr("pyscipopt.Model", Failing)
    result = play(street, "posted-price")
    assert result.status == "not-converged"
    assert 100 < result.metrics["operator_profit"] < 101.9616 < result.metrics["profit_bound"]


def test_a_bound_below_a_real_profit_is_not_believed(street, monkeypatch):
    def wrongly_infeasible(self, *_):
        self.bound = np.inf

    monkeypatch.setattr("gridgames.agents.programs.scip.Scip.search", wrongly_infeasible)
    result = play(street, "posted-price")
    assert (result.status, result.metrics["profit_bound"] > 102) == ("not-converged", True)


@pytest.mark.parametrize(
    ("prices", "sale_kw", "failed"),
    [
        ([0.25, 0.23], 0, []),
        ([0.25, 0.22], 0, ["tariff: mean"]),
        ([0.32, 0.16], 0, ["tariff: floor and cap"]),
        ([0.2, 0.28], 0, ["tariff: bill cap"]),
        ([0.25, 0.23], 2, ["purchases within the limit", "sales within the export rule"]),
    ],
)
def test_the_checks_hold_a_seller_to_its_rules(prices, sale_kw, failed):
    table = cast_of({"kind": "load", "kw": [1, 5]}, slots=2, limit_kw=6, name="posted-price")
    model = GameModel(load_scenario(table, {"tariff.bill_cap": 18}))
    nothing = dict.fromkeys(["devices", "seller_devices"], np.zeros(0))
    strategies = {"prices": np.array([prices]), "sale_kw": np.full((1, 2), sale_kw), **nothing}
    assert [check.name for check in model.certify(strategies).failed_checks] == failed
    model.release()
