import json

import numpy as np
import pytest

from gridgames.experiments import load_scenario, run, save_run, verify
from gridgames.mechanisms.microgrid_trading import MicrogridTrading
from support.microgrids import FORCED_EV, community


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("grid.feed_in_price=0.1", "grid.feed_in_price: it is above grid.retail_price"),
        ("grid.feed_in_price=-0.01", "grid.feed_in_price"),
        ("microgrid.1.evs.trip_probability=1.2", "microgrid.1.evs.trip_probability"),
        ("microgrid.1.evs.trip_probability=-0.1", "microgrid.1.evs.trip_probability"),
        ("satisfaction.alpha=1", "satisfaction.alpha"),
        ("satisfaction.beta=0.4", "satisfaction.beta"),
        ("microgrid.3.name=MG1", "microgrid.3.name: 'MG1' is already the name of microgrid.0"),
        ("microgrid.3.name=market", "microgrid.3.name"),
        ("microgrid.2.load_kw=-5", "microgrid.2.load_kw"),
        ("microgrid.0.evs.departure_h=745", "microgrid.0.evs.departure_h"),
        ("microgrid=[]", "microgrid"),
        ("mechanism.information=perfect", "mechanism.information"),
        ("mechanism.profiles=100", "mechanism.profiles"),
        ("compare.weeks=1", "compare.weeks"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_key(gridgames, change, named):
    status, _, err = gridgames("run", "yu2020", "--set", change)
    assert status == 2
    assert named in " ".join(err.split())


def test_a_community_runs_from_its_own_files_and_its_folder_stands_alone(gridgames, tmp_path):
    rows = [f"2024-06-01 {hour:02}:00,{30 + hour},{20 * (8 <= hour < 16)}" for hour in range(24)]
    meters = tmp_path / "meters.csv"
    meters.write_text("\n".join(["time,school (kW),roof (kW)", *rows]))
    (tmp_path / "ours.toml").write_text(
        """
        mechanism = { name = "microgrid-trading", tolerance = 1e-4 }
        time.day = 2024-06-01
        grid = { retail_price = 0.3, feed_in_price = 0.05 }
        [[microgrid]]
        name = "=school"
        load_kw = { file = "meters.csv", column = "school" }
        [[microgrid]]
        name = "seller"
        pv_kw = { file = "meters.csv", column = "roof" }
        """
    )
    status, out, _ = gridgames("run", "ours.toml", "--json", "--out", "saved")
    metrics = json.loads(out)["metrics"]
    assert status == 0
    assert metrics["static_cost"] == pytest.approx(0.3 * sum(range(30, 54)) - 0.05 * 160)
    assert metrics["traded_kwh"] == pytest.approx(0.75 * 160, rel=0.03)
    assert (tmp_path / "saved/figures/who-sold-to-whom.png").is_file()
    meters.unlink()
    assert gridgames("verify", "saved").status == 0


@pytest.mark.parametrize("information", ["bayesian", "static"])
def test_verify_repeats_a_comparison_and_notices_a_changed_plan(tmp_path, information):
    battery = {"capacity_kwh": 60, "power_kw": 8}
    home = {"load_kw": 9, "battery": battery, "evs": FORCED_EV | {"trip_probability": 0.5}}
    keys = {"mechanism__information": information, "compare__weeks": 2}
    result = run(community([home, {"wind_kw": 5}], retail=[0.2, 0.2, 1, 0.2], **keys))
    save_run(result, tmp_path / "run", report=False)
    assert verify(tmp_path / "run").problems == ()
    idle = {name: part.copy() for name, part in result.strategies.items()}
    idle["plan_kwh"][0, 0] = idle["static_plan_kwh"][0, 0] = 30
    np.savez(tmp_path / "run/strategies.npz", **idle)
    assert any("total_cost" in problem for problem in verify(tmp_path / "run").problems)


def test_the_dashboard_s_keys_exist():
    for key in MicrogridTrading.main_keys:
        table = load_scenario("yu2020").model_dump()
        for part in key.split("."):
            table = table[part]
        assert isinstance(table, int | float)
