"""A user's own building, through the command line."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gridgames.experiments import load_run
from support.buildings import run_bare, run_bundled

HOURLY = ("--set", "time.slot_minutes=60")


def write_plans(path, **plans_kw):
    times = pd.date_range("2024-07-15", periods=24, freq="h", name="time")
    pd.DataFrame({f"{name} (kW)": plan for name, plan in plans_kw.items()}, times).to_csv(path)
    return str(path)


def test_each_column_of_a_file_is_a_tenant(tmp_path):
    file = write_plans(tmp_path / "plans.csv", Bakery=1.0, Gym=1.0, Dentist=1.0)
    result = run_bare({"tenants": {"plans": {"file": file}, "preference": [0.6, 0.9, 1.2]}})
    assert [name.split()[0] for name in result.tables["tenants"]["tenant"]] == [
        "Bakery",
        "Gym",
        "Dentist",
    ]
    assert result.metrics["supplier_gain"] == pytest.approx(0.416)


def test_plans_from_a_file_are_not_scaled_by_the_sizes_of_a_bundled_scenario(tmp_path):
    file = write_plans(tmp_path / "plans.csv", Bakery=10.0, Gym=20.0)
    result = run_bundled({"tenants.plans": {"file": file}, "time.slot_minutes": 60})
    assert result.tables["tenants"]["plan_kwh"].tolist() == pytest.approx([240, 480])
    assert any("size are not used" in warning for warning in result.warnings)


def test_the_manuals_scenario_runs_on_a_forecast_and_a_log_of_past_stays(gridgames, tmp_path):
    manual = Path(__file__).parents[3] / "docs/models/building-response.md"
    scenario = re.search(r"```toml\n(.*?)```", manual.read_text("utf-8"), re.DOTALL)[1]
    (tmp_path / "building.toml").write_text(scenario, "utf-8")
    write_plans(tmp_path / "tenants.csv", Bakery=20.0, Gym=35.0)
    hours = pd.date_range("2024-07-15", periods=24, freq="h", name="time")
    pd.DataFrame({"temperature": 31, "irradiance": 400}, hours).to_csv(tmp_path / "weather.csv")
    stays = [f"2024-06-0{day} 08:00,2024-06-0{day} 19:00,12" for day in (3, 4, 5)]
    (tmp_path / "sessions.csv").write_text("\n".join(["start,end,kWh", *stays]))

    finished = gridgames("run", "building.toml", "--json", "--no-report")

    assert finished.status == 0, finished.err
    summary = json.loads(finished.out)
    assert sum(summary["series"]["baseline_ev_kw"]) / 4 == pytest.approx(12)
    assert summary["series"]["baseline_cooling_kw"] == pytest.approx([(20 * 5 + 150) / 3] * 96)
    assert summary["metrics"]["ev_response_kwh"] > 0


def test_a_summer_day_of_simbench_loads_pvgis_weather_and_a_charging_log(shared, tmp_path):
    profiles, day = shared / "data/profiles", "2018-08-28"
    # The SimBench excerpt is of March, so its one working day is moved to the summer.
    loads = pd.read_csv(profiles / "simbench_LoadProfile_2016-03.csv", sep=";", index_col="time")
    plans_kw = 40 * loads[loads.index.str.startswith("29.03.2016")].filter(regex="^G.*_pload")
    plans_kw.index = pd.date_range(day, periods=96, freq="15min", name="time")
    plans_kw.to_csv(tmp_path / "plans.csv")
    weather = profiles / "pvgis_tmy_45N_8E.csv"
    result = run_bundled(
        {
            "time": {"day": day, "zone": "Europe/Rome", "slot_minutes": 15},
            "tenants": {"plans": {"file": str(tmp_path / "plans.csv"), "unit": "kW"}},
            "weather.outdoor_c": {"file": str(weather), "column": "T2m"},
            "weather.irradiance_w_m2": {"file": str(weather), "column": "G(h)"},
            "cooling.internal_gain_kw": 200,
            "fleet": {"file": str(shared / "data/charging/dundee_2018_summer.csv")},
        }
    )
    assert (result.status, result.certificate.scope) == ("equilibrium", "global")
    assert result.tables["tenants"]["tenant"].tolist() == plans_kw.columns.tolist()
    assert result.series["baseline_tenant_kw"].tolist() == pytest.approx(plans_kw.sum(axis=1))

    hours = pd.read_csv(weather, skiprows=17, nrows=8760, index_col=0)
    that_day = hours[hours.index.str[4:8] == "0828"]
    assert result.series["pv_kw"].sum() / 4 == pytest.approx(0.15 * that_day["G(h)"].sum())
    heat_kw = 20 * (that_day["T2m"] - 26) + 200 + 0.1 * that_day["G(h)"]
    afternoon_kwh = result.series["baseline_cooling_kw"].iloc[48:72].sum() / 4
    assert afternoon_kwh == pytest.approx(heat_kw.iloc[10:16].sum() / 3, rel=0.01)
    assert result.series["indoor_c"].between(25 - 1e-6, 27 + 1e-6).all()
    assert result.tables["evs"]["departure_soc"].tolist() == pytest.approx(
        result.tables["evs"]["baseline_departure_soc"].tolist()
    )
    assert np.all(np.diff(result.tables["schemes"]["gain"].iloc[[0, 1, 2, 4]]) > 0)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["cooling.power_kw=50"], ["cooling.power_kw", "11:00-21:00", "kW are missing"]),
        (["cooling.min_c=28"], ["cooling.min_c"]),
        (["time.day=2024-07-15", "event.1.day=2024-07-16"], ["event.1.day", "horizon"]),
        (["event.0.hours=23:00-26:00"], ["event.0.hours"]),
        (["tenants.adjustable_share=1.5"], ["tenants.adjustable_share", "0 to 1"]),
        (["tenants.adjustable_share=-0.1"], ["tenants.adjustable_share", "0 to 1"]),
        (["tenants.adjustable_share={mean=0.3, sd=1}"], ["tenants.adjustable_share", "drawn"]),
        (["tenants.plan_kw=[1, -1]"], ["tenants.plan_kw", "12:00"]),
        (["tenants.plans.file=plans.csv"], ["tenants.plans", "Gym", "05:00-06:00"]),
        (["tenants.preference=[1, 2]"], ["tenants.preference", "100 tenants"]),
        (["tenants.model=logarithmic"], ["tenants.ideal_kw", "above 0"]),
        (["tariff.cap=0.5", "tariff.time_of_use_payer=supplier"], ["tariff.cap", "flat price"]),
        (["weather={}"], ["weather.outdoor_c"]),
        (["v2g.critical_soc=0.95"], ["v2g.critical_soc"]),
        (["market.price=1e25", "tariff.time_of_use_payer=supplier"], ["units"]),
    ],
)
def test_bad_input_exits_2_and_says_where(gridgames, tmp_path, settings, words):
    write_plans(tmp_path / "plans.csv", Bakery=5.0, Gym=np.where(np.arange(24) == 5, -2.0, 3))
    options = [part for setting in settings for part in ("--set", setting)]
    finished = gridgames("run", "huang2024", *HOURLY, *options)
    assert finished.status == 2
    message = " ".join(finished.err.split())
    assert [word for word in words if word not in message] == []
    assert not (tmp_path / "runs").exists()


def test_a_saved_run_verifies_without_its_files_and_a_tampered_one_does_not(gridgames, tmp_path):
    write_plans(tmp_path / "plans.csv", Bakery=5.0, Gym=8.0)
    options = "--set", "tenants.plans.file=plans.csv", "--out", "run", "--no-report", "--json"
    finished = gridgames("run", "huang2024", *HOURLY, *options)
    assert (finished.status, json.loads(finished.out)["status"]) == (0, "equilibrium")
    (tmp_path / "plans.csv").unlink()
    assert gridgames("verify", "run").status == 0

    strategies = dict(load_run(tmp_path / "run").strategies)
    np.savez(tmp_path / "run/strategies.npz", **strategies | {"cooling_kw": np.zeros(24)})
    tampered = gridgames("verify", "run")
    assert tampered.status == 1
    assert "comfort band" in " ".join((tampered.out + tampered.err).split())


@pytest.mark.parametrize("lacking", [{}, {"cooling": None}, {"fleet": None}, {"event": []}])
def test_every_chart_draws_on_what_the_building_has(lacking):
    result = run_bundled({"time.slot_minutes": 60} | lacking)
    for chart in result.charts:
        if chart.type != "day":
            assert chart.source in result.tables or chart.source in result.arrays
            continue
        for panel in chart.panels:
            drawn = {*panel.lines, *panel.stack, *(panel.band or ())[:2]}
            assert drawn
            assert drawn <= set(result.series)
