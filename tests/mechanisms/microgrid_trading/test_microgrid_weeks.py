"""The bundled week, and the comparison of the information settings."""

import numpy as np
import pytest
from scipy import stats

from gridgames.experiments import load_scenario, run
from gridgames.mechanisms import GameModel
from support.microgrids import FORCED_EV, community


@pytest.fixture(scope="module")
def week():
    return run(load_scenario("yu2020"))


def test_yu2020_is_an_equilibrium_in_every_slot(week):
    assert (week.status, week.certificate.scope) == ("equilibrium", "price-taking")
    assert len(week.series) == 120
    assert week.series["slot_regret"].max() <= 0.01
    assert week.metrics["total_cost"] < week.metrics["static_cost"]


def test_every_ev_of_yu2020_leaves_full(week):
    stored = week.arrays["ev_kwh"]
    leaving = stored[:, :-1][np.isfinite(stored[:, :-1]) & np.isnan(stored[:, 1:])]
    assert leaving == pytest.approx([40] * 32 * 5)


def test_yu2020_s_energy_and_money_add_up_from_its_inputs(week):
    hours = np.arange(12, 132)
    arrays, own_kw, drawn_kw, wear, first_ev = week.arrays, [], [], 0, 0
    for seat, keys in enumerate(week.scenario["microgrid"]):
        load, pv, wind = (
            np.take(keys[name]["daily"], hours, mode="wrap")
            * np.take(keys[name]["scale"], hours // 24, mode="wrap")
            for name in ("load_kw", "pv_kw", "wind_kw")
        )
        evs = arrays["ev_kwh"][first_ev : first_ev + keys["evs"]["count"]]
        first_ev += len(evs)
        used = np.clip(week.draws[f"microgrid.{seat}.evs.week.0"] / 6.7, 0, 36)
        ev_change = np.diff(np.nan_to_num(evs, nan=40), prepend=40) + used
        battery = arrays["battery_kwh"][seat]
        change = np.vstack([ev_change, np.diff(battery, prepend=battery[-1])])
        own_kw.append(pv + wind - load)
        drawn_kw.append(np.where(change > 0, change / 0.95, change * 0.95).sum(axis=0))
        wear += 0.053 * np.abs(ev_change).sum()
    inflow_kw = arrays["grid_kw"] + arrays["bought_kw"] - arrays["sold_kw"]
    assert inflow_kw + own_kw == pytest.approx(np.array(drawn_kw), abs=1e-6)
    price = np.where(arrays["grid_kw"] > 0, week.series["retail_price"], 0.04)
    # What neighbours pay each other cancels.
    assert week.metrics["total_cost"] == pytest.approx((price * arrays["grid_kw"]).sum() + wear)
    flows = week.tables["flows"].iloc[:, 1:].to_numpy()
    assert flows.sum(axis=1) == pytest.approx(arrays["sold_kw"].sum(axis=1))
    assert flows.sum(axis=0) == pytest.approx(arrays["bought_kw"].sum(axis=1))


def test_a_stay_too_short_to_fill_an_ev_is_reported():
    result = run(community([{"name": "depot", "evs": FORCED_EV}]))
    assert result.status == "equilibrium"
    # 36 kWh are lacking, and six hours at 4 kW store 22.8.
    assert result.warnings == (
        "depot: 1 of 1 stays are too short to fill the EV, by up to 13.2 kWh.",
    )


def homes(**keys):
    home = {"wind_kw": 5, "evs": FORCED_EV | {"count": 3, "trip_probability": 0.5}}
    return community([{"wind_kw": 2}, home, home, home], **keys)


@pytest.fixture(scope="module")
def compared():
    return run(homes(compare__weeks=6))


@pytest.mark.parametrize("information", ["bayesian", "complete", "average", "static"])
def test_a_compared_week_is_the_run_of_that_setting_on_the_same_trips(compared, information):
    draws = {
        key.replace("week.4", "week.0"): trips
        for key, trips in compared.draws.items()
        if key.endswith("week.4")
    }
    model = GameModel(homes(mechanism__information=information), draws=draws)
    model.run_model()
    alone = model.result()
    row = compared.tables["weeks"].set_index(["week", "information"]).loc[4, information]
    assert (
        row["status"] == alone.status == ("baseline" if information == "static" else "equilibrium")
    )
    assert row["total_cost"] == pytest.approx(alone.metrics["total_cost"])


def test_the_intervals_are_student_s_and_the_differences_are_paired(compared):
    costs = compared.tables["weeks"].pivot(index="week", columns="information")["total_cost"]
    intervals = compared.tables["comparison"].set_index(["metric", "information"])
    row = intervals.loc["total_cost", "static"]
    for test, centre, margin in (
        (stats.ttest_1samp(costs["static"], 0), "mean", "margin"),
        (stats.ttest_rel(costs["static"], costs["bayesian"]), "difference", "difference_margin"),
    ):
        expected = test.confidence_interval(0.95)
        assert (row[centre] - row[margin], row[centre] + row[margin]) == pytest.approx(expected)
    assert 0 < row["difference_margin"] < row["margin"]
    own = compared.tables["microgrid_comparison"].query("metric == 'cost'")
    assert dict(own.groupby("information")["mean"].sum()) == pytest.approx(dict(costs.mean()))


def test_leaving_out_a_setting_changes_no_other(compared):
    fewer = run(homes(compare__weeks=6, compare__against=["static"])).tables["comparison"]
    kept = compared.tables["comparison"].query("information in ('bayesian', 'static')")
    assert fewer.equals(kept.reset_index(drop=True))


def test_the_seed_alone_decides_the_week():
    first, again, other = (run(homes(seed=seed)).arrays["ev_kwh"] for seed in (1, 1, 2))
    assert np.array_equal(first, again, equal_nan=True)
    assert not np.array_equal(first, other, equal_nan=True)
