from functools import cache

import numpy as np
import pytest

from gridgames.experiments import load_scenario, run
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.core.shapley import shapley_values
from gridgames.mechanisms.network_game.ranking import scores

SMALL = {
    "time.slot_minutes": 180,
    "fleet.travel.count": 60,
    "weather.scenarios": 40,
    "wind.rated_kw": 750,
    "mechanism.search_starts": 2,
}
FLAGS = [f"--set={key}={value}" for key, value in SMALL.items()]


def small(changes):
    return load_scenario("lin2023-table4", SMALL | changes)


@cache
def played(case):
    return run(small({"mechanism.case": case}))


def cases(result):
    return result.tables["cases"].set_index("case")


def test_the_bundled_game_ends_in_an_equilibrium_with_a_schedule_for_each_ev():
    result = run(load_scenario("lin2023"))
    assert (result.status, result.certificate.scope) == ("equilibrium", "local")
    assert result.convergence["max_regret"].iloc[0] > 0.1
    schedule_kw = result.arrays["ev_schedule_kw"]
    assert schedule_kw.shape == (200, 48)
    assert 0 <= schedule_kw.min() <= schedule_kw.max() <= 11 + 1e-9
    assert schedule_kw.sum(axis=0) == pytest.approx(result.series["ev_kw"].to_numpy(), abs=1e-6)


def test_the_cycling_scenario_says_why_it_ends_and_keeps_its_best_round():
    result = run(load_scenario("lin2023-cycling"))
    assert (result.status, result.ending.cause) == ("not-converged", "cycle")
    assert "cycles with period" in result.verdict
    assert result.certificate.max_regret == pytest.approx(result.convergence["max_regret"].min())
    assert not result.certificate.failed_checks


def test_the_operator_and_the_charging_agent_talk_only_to_the_dgo():
    links = set(map(tuple, played("stackelberg").messages[["sender", "receiver"]].to_numpy()))
    ends = ["network operator", "charging agent"]
    assert links == {(end, "DGO") for end in ends} | {("DGO", end) for end in ends}


@pytest.mark.parametrize("rule", ["simultaneous", "damped", "averaged", "adaptive"])
def test_every_rule_settles_from_a_random_start(rule):
    changes = {"mechanism.rule": rule, "mechanism.damping": 0.8, "mechanism.start": 1}
    assert run(small(changes)).status == "equilibrium"


def test_without_a_cap_on_the_mean_sellers_charge_their_caps():
    # All slots cost and earn the same here. Where they differ, a discount that moves load can pay.
    changes = {"dgo.mean": {"factor": 1.2}, "network.mean": {"factor": 1.2}, "wind.rated_kw": 0}
    flat = {"load.tariff": 1.0, "network.transformer_kw": 5000, "pv.peak_kw": 0}
    series = run(small(changes | flat)).series
    assert np.allclose(series["no_price"], 1.2 * 1.21)
    assert np.allclose(series["price"], 1.2)


def test_the_dgo_gives_a_discount_where_that_saves_curtailment():
    result = run(small({"dgo.mean": {"factor": 1.2}, "dgo.curtailment_penalty": 5}))
    series = result.series[result.series["ev_kw"] > 0]
    assert (series["price"] < series["price_cap"] - 0.01).any()


def test_the_operator_stops_at_the_shedding_penalty():
    result = run(small({"dgo.shedding_penalty": 1.3}))
    series = result.series[result.series["purchase_kw"] > 0]
    assert series["no_price"].max() == pytest.approx(1.3)
    assert result.metrics["shed_kwh"] == 0


def test_what_the_transformer_cannot_carry_is_shed():
    series = run(small({"network.transformer_kw": 10})).series
    assert series["purchase_kw"].max() == 10
    supplied_kw = series["renewable_kw"] - series["curtailed_kw"] + series["purchase_kw"]
    assert np.allclose(supplied_kw + series["shed_kw"], series["regular_kw"] + series["ev_kw"])


@pytest.mark.parametrize("case", ["disordered", "day-ahead", "cooperative"])
def test_a_case_in_which_nobody_plays_is_a_baseline_that_still_shows_regrets(case):
    result = played(case)
    assert result.status == "baseline"
    assert result.certificate.max_regret > 0.01


@pytest.mark.parametrize("case", ["dgo-ca-coalition", "no-dgo-coalition"])
def test_two_members_split_their_gain_equally(case):
    result = played(case)
    first, second = result.tables["shapley"]["gain"]
    assert result.status == "equilibrium"
    assert first == pytest.approx(second)
    assert abs(first) > 1e-3
    compared = cases(played("all")).loc[case]
    assert result.metrics == pytest.approx(compared.drop("score").to_dict())


def test_three_members_share_out_the_whole_welfare():
    result = played("cooperative")
    assert result.tables["shapley"]["share"].sum() == pytest.approx(result.metrics["welfare"])


def test_shapley_values_of_the_glove_game():
    def pairs(hands):
        return float("left" in hands and len(hands) > 1)

    values = shapley_values(["left", "right", "other right"], pairs)
    assert list(values.values()) == pytest.approx([2 / 3, 1 / 6, 1 / 6])


@pytest.mark.parametrize(
    ("changes", "missing"),
    [
        ({}, None),
        ({"charging_agent.cut_price": 0.1, "wind.rated_kw": 300}, "cut_kwh"),
        ({"network.transformer_kw": 0, "wind.rated_kw": 100}, "ev_shed_kwh"),
    ],
)
def test_all_cases_deliver_the_same_energy_and_none_beats_cooperation(changes, missing):
    table = cases(run(small({"mechanism.case": "all", **changes})) if changes else played("all"))
    owed_kwh = table[["ev_energy_kwh", "cut_kwh", "ev_shed_kwh"]].sum(axis=1)
    assert np.allclose(owed_kwh, played("disordered").metrics["ev_energy_kwh"])
    assert missing is None or table[missing].max() > 1
    assert not table["cut_kwh"].drop("cooperative").any()
    # The disordered case measures dissatisfaction against another plan.
    assert table["welfare"].drop("disordered").max() <= table["welfare"]["cooperative"] + 1e-6


def test_scores_scale_each_index_from_worst_to_best():
    rows = {
        "a": {"no_profit": 10.0, "ev_bill": 5.0, "unserved_kwh": 0.0},
        "b": {"no_profit": 30.0, "ev_bill": 9.0, "unserved_kwh": 0.0},
        "c": {"no_profit": 15.0, "ev_bill": 6.0, "unserved_kwh": 1e-12},
    }
    found = scores(rows, {"no_profit": 0.5, "ev_bill": 0.4, "unserved_kwh": 0.1})
    assert found == pytest.approx({"a": 0.5, "b": 0.6, "c": 0.125 + 0.3 + 0.1})


@pytest.mark.parametrize(
    ("part", "factor", "failed"),
    [
        ("dgo_price", 1.1, "DGO's price is in bounds"),
        ("no_price", 1.1, "operator's mean price"),
        ("purchase_kw", 2, "purchase is within"),
        ("schedule_kw", 0.9, "get their energy"),
        ("ev_kw", 0.9, "add up"),
        ("cooperative.ev_kw", 1.1, "cooperative case"),
    ],
)
def test_the_certificate_notices_strategies_that_break_a_rule(part, factor, failed):
    strategies = dict(played("all").strategies)
    strategies[part] = factor * strategies[part]
    certificate = GameModel(small({"mechanism.case": "all"})).certify(strategies)
    assert any(failed in check.name for check in certificate.failed_checks)


def test_a_saved_run_verifies_until_it_is_tampered_with(gridgames, tmp_path):
    assert gridgames("run", "lin2023", *FLAGS, "--set=mechanism.case=all", "--out=run").status == 0
    assert (tmp_path / "run/figures/case-scores.png").is_file()
    assert gridgames("verify", "run").status == 0
    strategies = dict(np.load(tmp_path / "run/strategies.npz"))
    strategies["no_price"][:] = 1.0
    np.savez(tmp_path / "run/strategies.npz", **strategies)
    finished = gridgames("verify", "run")
    assert finished.status == 1
    assert "network operator can gain" in finished.out + finished.err


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("dgo.mean=0.1", "dgo.mean"),
        ("network.mean=9", "network.mean"),
        ("dgo.floor=5", "dgo.floor"),
        ("charging_agent.bill_weight=0.3", "bill_weight 0.3"),
        ("comparison.ev_bill=0.5", "ev_bill 0.5"),
        ("load.regular_kw=[1,2,3,4,5]", "load.regular_kw"),
        ("wind.actual_kw=-1", "wind.actual_kw"),
        ("fleet.travel.power_kw=1", "EV 1 cannot reach"),
        ("fleet.travel.count=0", "no EVs"),
        ("network.cost.linear=3", "dgo.shedding_penalty"),
    ],
)
def test_bad_input_exits_2_and_names_its_cause(gridgames, change, said):
    finished = gridgames("run", "lin2023-table4", *FLAGS, "--set=network.cap=2.5", "--set", change)
    assert finished.status == 2
    assert said in " ".join(finished.err.split())


def test_load_forecast_output_and_fleet_can_come_from_files(tmp_path):
    hours = [f"2024-05-01 {hour:02}:00,{50 + hour},80,{70 + hour}" for hour in range(24)]
    feeder, log = tmp_path / "feeder.csv", tmp_path / "sessions.csv"
    feeder.write_text("\n".join(["time,load (kW),forecast (kW),actual (kW)", *hours]))
    stays = ["2024-05-01 01:10,2024-05-01 09:00,20", "2024-05-01 14:00,2024-05-01 22:30,15"]
    log.write_text("\n".join(["start,end,energy (kWh)", *stays]))
    keys = {"load.regular_kw": "load", "wind.forecast_kw": "forecast", "wind.actual_kw": "actual"}
    files = {key: {"file": feeder, "column": column} for key, column in keys.items()}
    own = {"time.day": "2024-05-01", "fleet.travel.count": 0, "fleet.file": log, "pv.peak_kw": 0}
    result = run(small(files | own))
    assert result.status == "equilibrium"
    assert result.metrics["ev_energy_kwh"] == pytest.approx(35)
    first = result.series.iloc[0]
    assert first[["regular_kw", "forecast_renewable_kw", "wind_kw"]].tolist() == [51, 80, 71]
