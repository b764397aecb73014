"""Ties, bills, settlement and refusals, on markets small enough to work out by hand."""

import numpy as np
import pytest

from gridgames.environment import InfeasibleError, InputError
from gridgames.experiments import load_scenario, run

# Ten EVs each need one of two 12-hour slots at 1 kW, and the tariff must be flat.
TIED = {
    "mechanism": {"name": "retail-pricing"},
    "time": {"slot_minutes": 720},
    "market": {"price": [0.2, 0.1], "peak_charge_per_kw": 2},
    "tariff": {"floor": 0.5, "cap": 0.5, "mean": 0.5},
    "fleet": {"group": [{"count": 10, "energy_kwh": 12, "power_kw": 1, "plugged": ["0:00-24:00"]}]},
}
WINDY = {
    "market.price": 0.2,
    "market.peak_charge_per_kw": 0,
    "time.slot_minutes": 1440,
    "fleet.group.0.energy_kwh": 24,
    "wind": {"forecast_kw": 5, "deviation": 0.4},
    "settlement": {"days": 20_000, "premium": 0.5},
}


def play(changes=None):
    return run(load_scenario(TIED, changes))


@pytest.mark.parametrize("solver", ["exact", "pooled"])
def test_indifferent_evs_follow_the_suggestion_and_unguided_ones_take_the_earliest_slot(solver):
    result = play({"mechanism.solver": solver, "market.limit_kw": 8})
    assert result.series["ev_kw"].tolist() == pytest.approx([5, 5])
    assert result.metrics["operator_profit"] == pytest.approx(60 - 60 * 0.3 - 2 * 5)
    assert result.metrics["unguided_profit"] == pytest.approx(60 - 120 * 0.2 - 2 * 10)
    assert result.metrics["unguided_peak_kw"] == pytest.approx(10)
    assert "break market.limit_kw (8 kW) at 00:00-12:00" in result.warnings[0]


def test_there_is_no_warning_while_unguided_evs_keep_the_limit():
    assert play({"market.limit_kw": 10}).warnings == ()


def test_each_group_has_its_bill_beside_a_flat_tariff():
    result = run(load_scenario("xiong2022"))
    groups = result.tables["groups"]
    assert groups["flat_bill"].tolist() == pytest.approx([0.5 * 20.4 * n for n in (50, 20, 10)])
    assert groups["bill"].sum() == pytest.approx(660.664)


@pytest.mark.parametrize("solver", ["exact", "pooled"])
def test_a_bill_cap_costs_the_operator_what_it_saves_the_drivers(solver):
    changes = {"tariff.bill_cap": 640, "mechanism.solver": solver}
    metrics = run(load_scenario("xiong2022", changes)).metrics
    assert metrics["ev_bill"] == pytest.approx(640)
    assert metrics["operator_profit"] == pytest.approx(3554.4551 - 20.664, abs=1e-3)


@pytest.mark.parametrize("caution", [0, 0.5, 1])
def test_settlement_of_uniform_wind_matches_its_closed_form(caution):
    metrics = play(WINDY | {"wind.caution": caution}).metrics
    exposed_kw, chance = 2 * (1 - caution), (1 - caution) / 2
    loss = (
        24 * 0.3 * exposed_kw * np.array([chance / 2, *(1 - np.divide([0.05, 0.025], chance or 1))])
    )
    planned = 120 - 24 * 0.2 * (10 - 5 * (1 - 0.4 * caution))
    names = ("mean", "q05", "worst_5_percent")
    assert metrics["operator_profit"] == pytest.approx(planned)
    assert [planned - metrics[f"settled_profit_{n}"] for n in names] == pytest.approx(
        loss, abs=0.15
    )
    assert metrics["shortfall_share_of_days"] == pytest.approx(chance, abs=0.01)


@pytest.mark.parametrize("evs", [10, 600])
def test_absent_evs_cost_their_bills_with_binomial_spread(evs):
    stay = {"count": evs, "arrival_h": 0, "departure_h": 0, "energy_kwh": 24, "power_kw": 1}
    changes = {"fleet": {"sample": [stay]}, "settlement": {"days": 5000, "absence": 0.2}}
    result = play(changes)
    absent = (result.metrics["operator_profit"] - result.tables["settlement"]["profit"]) / 12
    assert absent.mean() == pytest.approx(0.2 * evs, rel=0.03)
    assert absent.std() == pytest.approx(np.sqrt(0.2 * 0.8 * evs), rel=0.05)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"wind.caution": 1.2}, r"wind\.caution: 1\.2"),
        ({"flexible_load.max_kw": 100}, r"flexible_load\.max_kw: .*2,400 kWh.*5,500 kWh"),
        ({"tariff.bill_cap": 100}, r"tariff\.bill_cap: 100 is too low: even at tariff\.floor"),
        ({"mechanism.solver": "magic"}, r"mechanism\.solver: .*'pooled'"),
        ({"mechanism.rule": "magic"}, r"mechanism\.rule: .*'damped'"),
        ({"tariff.mean": 0.9}, r"tariff\.mean: 0\.9 is outside .* 0\.4252 to 0\.6378"),
        ({"market.price.3": -0.1}, r"tariff\.floor: .*03:00-04:00.*negative.*margin"),
        ({"fleet.group.0.energy_kwh": 60}, r"group\.0\.energy_kwh: 'out early.*only 56 kWh"),
        ({"storage.initial_kwh": 9000}, r"storage\.initial_kwh: 9000"),
    ],
)
def test_bad_input_names_its_key_and_numbers(changes, message):
    with pytest.raises(InputError, match=message):
        run(load_scenario("liu2023", changes))


@pytest.mark.parametrize("solver", ["exact", "pooled", "swarm"])
def test_too_much_night_charging_names_the_slots_and_the_missing_power(solver):
    counts = {f"fleet.group.{index}.count": count for index, count in enumerate([500, 0, 0])}
    with pytest.raises(InfeasibleError, match=r"market\.limit_kw: at .*-05:00 up to \S+ kW are"):
        run(load_scenario("liu2023", counts | {"mechanism.solver": solver}))


def test_the_missing_power_is_what_the_limit_lacks():
    with pytest.raises(InfeasibleError, match=r"up to 1 kW are missing \(24 kWh in all\)"):
        play({"market.limit_kw": 4})
