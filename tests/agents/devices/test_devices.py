"""Each device alone at the market price, against closed forms and the published games."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from gridgames.environment import InputError
from gridgames.experiments import load_scenario
from gridgames.mechanisms import GameModel
from support.casts import by_slot, cast_of, play

PRICE = [0.1, 0.4, 0.2, 0.3]
EV = {"kind": "ev", "count": 2, "energy_kwh": 36, "power_kw": 4, "plugged": ["12:00-12:00"]}
ZONE = {
    "kind": "thermal-zone",
    "power_kw": 5,
    "conductance_kw_per_c": 0.5,
    "capacity_kwh_per_c": 20,
    "min_c": 20,
    "max_c": 22,
}


def alone(device, price=PRICE, **changes):
    return play(cast_of(device, price=price, slots=len(price), export="any"), changes=changes)


@pytest.mark.parametrize(
    ("device", "draw_kw"),
    [
        ({"kind": "load", "kw": [1, -2]}, [1, 1, -2, -2]),
        ({"kind": "renewable", "kw": [0, 3, 5, 0]}, [0, -3, -5, 0]),
        (
            {"kind": "generator", "max_kw": 8, "linear": 0.15, "quadratic": 0.01},
            [0, -8, -2.5, -7.5],
        ),
        (
            {
                "kind": "elastic-load",
                "preferred_kw": 10,
                "share": 0.3,
                "value_per_kwh": 0.25,
                "discomfort": 0.02,
            },
            [13, 7, 11.25, 8.75],
        ),
        (
            {"kind": "shiftable-load", "preferred_kw": 2, "max_kw": 4, "cost_per_kwh": 0.06},
            [4, 0, 2, 2],
        ),
        (EV, [8, 0, 4, 0]),
        # With smoothing, price + 0.8·x ÷ 8 is equal wherever they charge.
        (EV | {"smoothing_per_kwh": 0.8}, [4.5, 1.5, 3.5, 2.5]),
        (EV | {"count": 0}, [0, 0, 0, 0]),
        (
            {
                "kind": "battery",
                "capacity_kwh": 12,
                "initial_kwh": 0,
                "power_kw": 9,
                "charge_efficiency": 0.8,
                "discharge_efficiency": 0.75,
            },
            [2.5, -1.5, 0, 0],
        ),
    ],
)
def test_its_answer_is_the_closed_form(device, draw_kw):
    assert by_slot(alone(device), "draws") == pytest.approx(draw_kw, abs=1e-5)


def test_an_ev_that_feeds_back_counts_its_charge_from_its_arrival():
    keys = {
        "capacity_kwh": 40,
        "wear_per_kwh": 0.01,
        "charge_efficiency": 1,
        "discharge_efficiency": 1,
    }
    ev = EV | keys | {"count": 1, "energy_kwh": 12, "plugged": ["18:00-06:00"]}
    result = alone(ev)
    # It arrives with 24 kWh, sells 12 of them at 18:00, and can still buy 24 after midnight.
    assert by_slot(result, "draws") == pytest.approx([4, 0, 0, -2], abs=1e-6)
    assert by_slot(result, "devices", quantity="stored_kwh")[[3, 0]] == pytest.approx([12, 36])
    assert result.metrics["total_cost"] == pytest.approx(2.4 - 3.6 + 0.01 * 24)


@pytest.mark.parametrize(
    ("mode", "outdoor_c"), [("heat", 6), ("cool", 36), ("both", 6), ("both", 36)]
)
def test_a_zone_stores_heat_or_cold_before_a_dear_slot(mode, outdoor_c):
    result = alone(ZONE | {"mode": mode, "outdoor_c": outdoor_c}, [0.1, 0.9, 0.1, 0.1])
    draw_kw, indoor_c = by_slot(result, "draws"), by_slot(result, "devices", quantity="indoor_c")
    sign, kept = np.sign(21 - outdoor_c), np.exp(-6 * 0.5 / 20)
    settles_at = outdoor_c + sign * 3 * draw_kw / 0.5
    assert indoor_c == pytest.approx(kept * np.append(21, indoor_c[:-1]) + (1 - kept) * settles_at)
    assert indoor_c[[0, 1, 3]] == pytest.approx([21 + sign, 21 - sign, 21], abs=1e-6)


def test_at_negative_prices_a_battery_does_the_best_that_a_real_one_can():
    price = [-0.3, -0.25, -0.28, 0.1, -0.2, 0.2]
    battery = {
        "kind": "battery",
        "capacity_kwh": 10,
        "power_kw": 4,
        "charge_efficiency": 0.8,
        "discharge_efficiency": 0.8,
    }
    best = np.inf
    for charging in product([True, False], repeat=6):
        gained = np.tril(np.ones((6, 6))) * np.where(charging, 4 * 0.8, 4 / 0.8)
        bounds = [(0, 4) if it else (-4, 0) for it in charging]
        found = linprog(
            4 * np.array(price), np.vstack([gained, -gained]), [5] * 12, gained[-1:], [0], bounds
        )
        best = min(best, found.fun)
    result = alone(battery, price)
    assert result.status == "equilibrium"
    assert result.metrics["total_cost"] == pytest.approx(best)


def test_scip_settles_what_a_few_nodes_leave_open(monkeypatch):
    price = [-0.3, -0.25, -0.28, -0.27, -0.2, -0.26, -0.22, 0.2]
    battery = {"kind": "battery", "capacity_kwh": 10, "power_kw": 4, "charge_efficiency": 0.7}
    costs = []
    for nodes in (0, 10_000):
        monkeypatch.setattr("gridgames.agents.programs.branch_and_bound.MOST_NODES", nodes)
        result = alone(battery, price)
        costs.append((result.status, round(result.metrics["total_cost"], 5)))
    assert costs[0] == costs[1] == ("equilibrium", costs[1][1])


def test_the_checks_notice_a_battery_that_charges_and_discharges_at_once():
    battery = {
        "kind": "battery",
        "capacity_kwh": 10,
        "power_kw": 4,
        "charge_efficiency": 0.5,
        "discharge_efficiency": 1,
    }
    model = GameModel(load_scenario(cast_of(battery, price=-0.1, slots=1)))
    wasting = {"price": np.array([-0.1]), "devices": np.array([4.0, 2.0, 5.0])}
    failed = [check.name for check in model.certify(wasting).failed_checks]
    model.release()
    assert "battery: never charges and discharges at once (p0)" in failed
    assert not any("balance" in name for name in failed)


def test_every_series_may_come_from_a_file_that_the_run_keeps(tmp_path):
    rows = [
        f"2024-03-01 {hour:02}:00,{hour % 2 * 2000},{50 + 100 * (hour >= 12)}" for hour in range(24)
    ]
    (file := tmp_path / "site.csv").write_text("\n".join(["time,most (W),fuel (EUR/MWh)", *rows]))
    generator = {
        "kind": "generator",
        "max_kw": {"file": file, "column": "most"},
        "linear": {"file": file, "column": "fuel"},
    }
    result = alone(generator, [0.1, 0.1], **{"time.day": "2024-03-01"})
    assert by_slot(result, "draws") == pytest.approx([-1, 0], abs=1e-6)
    assert "participant.0.device.0.linear" in result.readings


@pytest.mark.parametrize(
    ("device", "message"),
    [
        (EV | {"energy_kwh": 97}, "energy_kwh: in the ev of 'p0', .*97 kWh.*only 96 kWh"),
        (
            ZONE | {"outdoor_c": [10, -40, 10, 10]},
            "power_kw: in the thermal-zone of 'p0', 5 kW cannot hold 20 °C at 06:00-12:00",
        ),
        (
            {"kind": "shiftable-load", "preferred_kw": 3, "max_kw": 2},
            "max_kw: in the shiftable-load of 'p0', the bounds hold 0 to 48 kWh",
        ),
        (
            {"kind": "generator", "max_kw": 1, "quadratic": -1},
            "quadratic: in the generator of 'p0'",
        ),
        (EV | {"capacity_kwh": 60}, "wear_per_kwh: capacity_kwh is for EVs that feed back"),
        (EV | {"target_soc": 0.8}, "capacity_kwh: target_soc is for EVs that feed back"),
    ],
)
def test_a_device_that_cannot_keep_its_rules_is_refused(device, message):
    with pytest.raises(InputError, match=f"participant.0.device.0.{message}"):
        alone(device)


@pytest.mark.parametrize("name", ["clearing-price", "load-price", "posted-price", "bargaining"])
def test_a_limit_of_a_billion_stands_for_none(name):
    def total_cost(most_kw):
        generator = {"kind": "generator", "max_kw": most_kw, "linear": 0.15, "quadratic": 0.01}
        shiftable = {
            "kind": "shiftable-load",
            "preferred_kw": 9,
            "max_kw": most_kw,
            "cost_per_kwh": 0.02,
        }
        result = play(cast_of([generator, shiftable], price=PRICE, limit_kw=most_kw), name)
        return result.status, result.metrics["total_cost"]

    assert total_cost(1e9) == ("equilibrium", pytest.approx(total_cost(100)[1], rel=1e-4))


def test_a_bound_from_scip_above_a_real_plan_is_not_believed(monkeypatch):
    def wrongly_infeasible(self, *_):
        self.bound = np.inf

    monkeypatch.setattr("gridgames.agents.programs.branch_and_bound.MOST_NODES", 0)
    monkeypatch.setattr("gridgames.agents.programs.scip.Scip.search", wrongly_infeasible)
    battery = {"kind": "battery", "capacity_kwh": 10, "power_kw": 4, "charge_efficiency": 0.7}
    result = alone(battery, [-0.3, -0.25, -0.28, 0.2], **{"mechanism.max_rounds": 3})
    assert result.status == "not-converged"
    assert result.certificate.max_regret > result.certificate.found_regret
