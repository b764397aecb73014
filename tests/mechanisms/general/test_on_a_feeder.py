"""Where a cast stands on a feeder, and what every general mechanism reports of it."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from gridgames.environment import InputError
from gridgames.experiments import compare, save_run, verify
from support.casts import GENERAL, by_slot, play
from support.radial import Radial, two_buses

SAMPLE = {
    "count": 60,
    "arrival_h": {"low": 16, "high": 21},
    "departure_h": {"low": 6, "high": 8},
    "energy_kwh": {"low": 2, "high": 6},
    "power_kw": [3.7, 7.4],
}
GROUP = {"count": 2, "energy_kwh": 5, "power_kw": 7, "plugged": ["18:00-06:00"]}
SELLING = {
    "load_price": {"slope_per_kw": 1e-5},
    "tariff": {"floor": {"margin": 0.01}, "cap": {"margin": 0.01}},
}
LOG = """start,end,energy_kwh,garage
2024-01-10 18:00,2024-01-11 06:00,10,{}
2024-01-10 19:00,2024-01-11 06:00,11,{}
2024-01-10 20:00,2024-01-11 06:00,12,{}
"""


@pytest.fixture
def chain():
    ohm, load_kva = np.full(3, 0.05 + 0.02j), np.array([1, 0, 3], complex)
    return Radial(0.4, [0, 1, 2], ohm, load_kva, np.array([80, np.inf, 50]))


@pytest.fixture
def street(chain, tmp_path):
    return {
        "mechanism": {"name": "clearing-price"},
        "time": {"slot_minutes": 60},
        "market": {"price": (0.2 + 0.1 * np.sin((np.arange(24) - 9.2) / 3.8)).tolist()},
        "feeder": chain.section(tmp_path),
    }


def ev_buses(street, **fleet):
    result = play(street | {"fleet": fleet}, changes={"mechanism.congestion_prices": False})
    return result.tables["ev_buses"]["bus"]


def logged(tmp_path, *garages):
    (tmp_path / "log.csv").write_text(LOG.format(*garages))
    return {"file": tmp_path / "log.csv", "bus_column": "garage"}


class TestPlaces:
    def test_a_sample_is_spread_by_load_or_over_the_buses_given(self, street):
        assert ev_buses(street, sample=[SAMPLE]).value_counts().to_dict() == {"1": 15, "3": 45}
        found = ev_buses(street, sample=[SAMPLE | {"bus": [2, "3"]}, SAMPLE], bus=1)
        assert found.value_counts().to_dict() == {"1": 60, "2": 30, "3": 30}

    def test_groups_stand_at_one_bus(self, street):
        assert ev_buses(street, group=[GROUP | {"bus": 0}, GROUP], bus=2).tolist() == ["0", "2"]

    def test_a_log_is_placed_by_its_column(self, street, tmp_path):
        assert ev_buses(street, **logged(tmp_path, 3, "1.0", 2)).tolist() == ["3", "1", "2"]
        log = logged(tmp_path, "North", "", "3")
        placed = ev_buses(street, **log, bus_of={"North": 3}, bus=1, group=[GROUP])
        assert placed.tolist() == ["1", "3", "1", "1"]

    @pytest.mark.parametrize(
        ("changes", "message"),
        [
            ({"participant.0.bus": 7}, "participant.0.bus: the feeder has no bus 7"),
            ({"participant.0.bus": None}, "participant.0.bus: .*'depot' must stand at one bus"),
            ({"feeder": None}, "participant.0.bus: there is no feeder"),
            ({"fleet.group": [GROUP]}, "fleet.group.0.bus"),
            ({"fleet.sample": [SAMPLE]}, "fleet.sample.0.bus: the feeder has no loads"),
            ({"fleet.group": [GROUP | {"bus": 1}], "fleet.bus": 9}, "fleet.bus: .* no bus 9"),
            ({"fleet.sample": [SAMPLE], "fleet.bus_column": "x"}, "there is no log"),
            ({"fleet.sample": [SAMPLE], "fleet.bus_of": {"A": 1}}, "it needs a column"),
            ({"feeder.rating": [{"from": 0, "to": 0, "amperes": 9}]}, "no branch joins.*line 0-1"),
            ({"feeder.rating": [{"from": 0, "to": 1}]}, "either amperes or kva"),
            ({"feeder.rating": [{"from": 0, "to": 1, "kva": 9}] * 2}, "line 0-1 is rated twice"),
            ({"feeder.max_voltage_pu": 0.9}, "between 0.95 and 0.9 pu"),
            ({"feeder.generation_factor": 1}, "the feeder's file has no generators"),
            ({"participant.0.bus": 1.0}, "participant.0.bus: 1.0 is not allowed[^\n]*$"),
            ({"feeder.load_factor": -1}, "feeder.load_factor: it falls to -1"),
        ],
    )
    def test_what_cannot_be_placed_is_refused(self, tmp_path, changes, message):
        with pytest.raises(InputError, match=message):
            play(two_buses(tmp_path), changes=changes)

    def test_values_that_name_no_bus_are_all_listed(self, street, tmp_path):
        with pytest.raises(InputError, match="no bus for a blank cell, '9', 'North'"):
            ev_buses(street, **logged(tmp_path, "North", "", 9))

    def test_a_misspelt_garage_is_pointed_out(self, street, tmp_path):
        fleet = logged(tmp_path, "North", "South", "South") | {"bus": 1}
        result = play(street | {"fleet": fleet | {"bus_of": {"north": 2, "South": 3}}})
        assert "no stay here has 'north', and those with 'North' go" in " ".join(result.warnings)

    def test_nobody_stands_on_an_island(self, tmp_path):
        table = two_buses(tmp_path)
        with table["feeder"]["file"].open("a") as buses:
            buses.write("2,0.4,0,0,0\n")
        assert np.isnan(by_slot(play(table), "bus_voltages", bus="2")).all()
        with pytest.raises(InputError, match="bus 2 is on an island"):
            play(table, changes={"participant.0.bus": 2})


@pytest.mark.parametrize("smoothing", [0, 0.02])
def test_a_fleet_keeps_the_limits_by_an_ac_sweep_of_its_saved_schedules(street, chain, smoothing):
    fleet = {"sample": [SAMPLE], "group": [GROUP | {"bus": 2}], "smoothing_per_kwh": smoothing}
    result = play(street | {"fleet": fleet})
    each_kw = by_slot(result, "schedules") * np.array([2] + [1] * 60)[:, None]
    buses = result.tables["ev_buses"]["bus"].astype(int)
    amperes = chain.flow(np.eye(4)[buses].T @ each_kw)[1]
    assert result.status == "equilibrium"
    assert result.metrics["market_price_max_loading"] > 2
    assert result.series["price"].tolist() == pytest.approx(street["market"]["price"], abs=1e-9)
    assert (amperes / chain.amperes[:, None]).max() == pytest.approx(1, abs=1e-4)
    assert (result.metrics["unguided_max_loading"] < 1.01) == bool(smoothing)


@pytest.mark.parametrize("name", GENERAL)
def test_smoothing_means_the_same_in_a_fleet_as_in_a_device(street, name):
    group = GROUP | {"count": 8, "energy_kwh": 80, "plugged": ["17:30-06:00"]}
    groups = [group, GROUP | {"count": 9}]
    cast = street | SELLING | {"feeder": None}
    device = {"kind": "ev", "smoothing_per_kwh": 0.1}
    owners = [{"name": f"p{at}", "device": [it | device]} for at, it in enumerate(groups)]
    as_fleet = play(cast | {"fleet": {"group": groups, "smoothing_per_kwh": 0.1}}, name)
    as_devices = play(cast | {"participant": owners}, name)
    assert as_fleet.status == as_devices.status == "equilibrium"
    assert as_fleet.metrics["total_cost"] == pytest.approx(as_devices.metrics["total_cost"])
    assert by_slot(as_fleet, "draws") == pytest.approx(by_slot(as_devices, "draws"), abs=0.01)
    costs = (it.tables["participants"]["cost"].to_numpy() for it in (as_fleet, as_devices))
    assert next(costs) == pytest.approx(next(costs), rel=1e-4)


@pytest.mark.parametrize("name", GENERAL[1:])
def test_the_other_mechanisms_report_the_overload_and_do_not_fail(tmp_path, name):
    result = play(two_buses(tmp_path) | SELLING, name)
    assert result.status == "equilibrium"
    assert result.metrics["min_voltage_pu"] == pytest.approx(0.5 + 0.1875**0.5)
    assert result.metrics["on_arrival_energy_cost"] == pytest.approx(10)
    assert result.warnings == (
        "feeder: bus 1 is below 0.95 pu at 00:00-01:00, and reaches 0.9330 pu.",
    )
    assert verify(save_run(result, tmp_path / "run", report=False)).passed


@pytest.mark.parametrize("time", [{}, {"day": "2024-01-10"}])
def test_evs_arrive_in_the_evening_on_a_dated_day_too(street, time):
    owner = {"name": "p", "bus": 3, "device": [GROUP | {"kind": "ev"}]}
    cast = {"participant": [owner], "fleet": {"group": [GROUP], "bus": 3}}
    series = play(street | cast | {"time": street["time"] | time}, "bargaining").series
    assert np.flatnonzero(series["on_arrival_max_loading"] > 0.5).tolist() == [18]


def test_load_factors_that_are_a_mean_over_days_are_not_passed_off_as_a_day(street, tmp_path):
    hours = pd.date_range("2024-01-01", periods=48, freq="h", name="time")
    pd.Series([0.5] * 24 + [1.5] * 24, hours, name="factor").to_csv(file := tmp_path / "load.csv")
    changes = {"feeder.load_factor": {"file": file}, "fleet.group": [GROUP | {"bus": 1}]}
    result = play(street, changes=changes)
    assert "The check of the feeder rests on the peak of a typical day" in result.warnings[-1]
    assert "a peak of 1. The file reaches 1.5 on 2024-01-02" in result.assumptions[-1]


def test_a_sellers_devices_stand_on_the_feeder_too(tmp_path):
    seller = {"name": "s", "device": [{"kind": "load", "kw": 60}]}
    table = two_buses(tmp_path) | SELLING
    with pytest.raises(InputError, match=r"seller\.0\.bus"):
        play(table | {"seller": [seller]}, "posted-price")
    metrics = play(table | {"seller": [seller | {"bus": 1}]}, "posted-price").metrics
    for prefix in ("", "market_price_", "on_arrival_"):
        assert metrics[f"{prefix}min_voltage_pu"] == pytest.approx(0.5 + 0.15**0.5)


def test_a_power_flow_without_a_solution_is_named(street, tmp_path):
    with pytest.raises(InputError, match=r"does not converge at 03:00-04:00.*bus 3 is already"):
        play(
            street | {"fleet": {"sample": [SAMPLE]}},
            changes={"feeder.load_factor": (1 + 200 * np.eye(24)[3]).tolist()},
        )
    heavy = {"participant.0.device.0": {"kind": "load", "kw": [500] + [0] * 23}}
    result = play(two_buses(tmp_path), "bargaining", heavy)
    assert result.metrics["unsolved_slots"] == 1
    assert "does not converge at 00:00-01:00, as the voltage at bus 1" in result.warnings[0]
    assert "the voltage collapses in 1" in result.headline["Feeder"]


def test_compare_shows_which_rule_overloads_the_feeder(tmp_path):
    found = compare(two_buses(tmp_path) | SELLING, tmp_path / "all", report=False)
    table = pd.read_csv(tmp_path / "all/compare.csv").set_index("mechanism")
    assert table["slots_beyond_limits"].tolist() == [0, 1, 1, 1]
    # Without the feeder's limits, all 100 kWh cost 0.10 and a smoothing of 0.01.
    assert table["least_total_cost"].tolist() == pytest.approx([13.0352, 11, 11, 11], abs=1e-3)
    assert found.verdict.startswith("clearing-price has the lowest total cost within the limits")
    assert "bargaining takes the feeder beyond its limits in 1 of 24 slots" in found.verdict
    assert "Charging on arrival" in (tmp_path / "all/compare.html").read_text()


def test_the_trondheim_log_meets_a_limit_of_the_simbench_grid(shared):
    changes = {
        "mechanism": {"name": "clearing-price"},
        "market.peak_charge_per_kw": None,
        "feeder.file": shared / "data/feeders/simbench_1-LV-semiurb4--0-sw.json",
        "feeder.generation_factor": 0,
        "time.slot_minutes": 15,
    }
    result = play(shared / "scenarios/trondheim.toml", changes=changes)
    assert result.status == "equilibrium"
    assert result.metrics["market_price_max_loading"] > 1.2
    assert result.metrics["max_loading"] == pytest.approx(1, abs=1e-4)
    assert result.tables["binding_limits"]["limit"][0].startswith("transformer")


def test_only_a_feeder_imports_power_grid_model():
    code = (
        "import sys; from gridgames.experiments import load_scenario, run;"
        "run(load_scenario('energy-community'));"
        "assert 'power_grid_model' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_init_writes_the_tables_that_the_bundled_feeder_reads(gridgames, tmp_path):
    for name in ("mine/one.toml", "mine/two.toml"):
        assert gridgames("init", "baran-wu", name).status == 0
    reading = play(tmp_path / "mine/two.toml", changes={"mechanism.max_rounds": 1}).readings
    assert reading["feeder"]["losses_kw"] == pytest.approx(202.677, abs=1e-3)
    (tmp_path / "mine/baran-wu-lines.csv").write_text("mine")
    assert gridgames("init", "baran-wu", "mine/three.toml").status == 2
    assert (tmp_path / "mine/baran-wu-lines.csv").read_text() == "mine"
