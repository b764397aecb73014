"""What the certificate and the headline of `retail-pricing` claim."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.environment.markets.tariff import TariffRules
from gridgames.experiments import converge, load_scenario, run
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.retail_pricing.outcome import Alternative
from gridgames.mechanisms.retail_pricing.solvers import managed_charging
from gridgames.mechanisms.retail_pricing.solvers.dispatch import Dispatcher
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem
from gridgames.mechanisms.retail_pricing.strategy_profile import StrategyProfile
from support.markets import brute_force_profit, random_market


def xiong(**changes):
    return run(load_scenario("xiong2022", {k.replace("__", "."): v for k, v in changes.items()}))


def test_what_the_battery_earns_anyway_does_not_hide_a_poor_tariff():
    result = xiong(mechanism__solver="best-response", mechanism__max_rounds=20)
    best, idle = 3554.4551, result.metrics["profit_without_evs"]
    left = (best - result.metrics["operator_profit"]) / (best - idle)
    assert result.status == "not-converged"
    assert (
        result.certificate.max_regret == pytest.approx(left, abs=1e-4) == pytest.approx(0.14, 0.02)
    )


@pytest.mark.usefixtures("inline")
def test_converge_sees_simultaneous_answers_cycle():
    study = converge("xiong2022", overrides={"mechanism.rule": "simultaneous"}, starts=0)
    assert study.runs[["status", "cause"]].to_numpy().tolist() == [["not-converged", "cycle"]]


@pytest.mark.parametrize("seed", range(12))
def test_a_search_that_the_clock_cut_short_proves_no_more_than_its_bound(seed):
    table = random_market(seed, mechanism={"solver": "pooled", "time_limit_s": 1e-6})
    result = run(load_scenario(table))
    certificate, profit = result.certificate, result.metrics["operator_profit"]
    operator = certificate.regrets[0]
    assert operator.regret == pytest.approx(result.metrics["profit_bound"] - profit, abs=1e-6)
    assert profit + operator.regret >= brute_force_profit(table) - 1e-5
    assert certificate.found_regret <= certificate.proven_regret == certificate.max_regret
    assert (result.status == "equilibrium") == (certificate.proven_regret <= 0.01)


def test_the_regret_found_and_the_regret_proven_are_told_apart():
    changes = {"mechanism.solver": "pooled", "mechanism.time_limit_s": 1e-6}
    result = run(load_scenario("liu2023", changes))
    assert (result.ending.cause, result.certificate.scope) == ("time-limit", "local")
    assert result.certificate.found_regret < 1e-9 < 0.01 < result.certificate.proven_regret
    assert "up to" in result.verdict
    assert "no better deviation was found" in result.verdict


def test_a_limit_that_only_one_wide_tie_can_keep_is_kept():
    """At 20:00 the market is so cheap that those slots can only tie with the rest at their cap."""
    stays = [(14, 4, 60), (20, 0, 18), (0, 8, 30), (22, 6, 15), (22, 14, 25)]
    groups = [
        {"count": 10, "energy_kwh": kwh, "power_kw": 7, "plugged": [f"{first}:00-{last}:00"]}
        for first, last, kwh in stays
    ]
    price = [0.41, 0.22, 0.4, 0.5, 0.5, 0.44, 0.46, 0.38, 0.31, 0.46, 0.13, 0.26]
    table = {
        "mechanism": {"name": "retail-pricing", "solver": "pooled", "max_rounds": 2},
        "time": {"slot_minutes": 30},
        "fleet": {"group": groups},
        "market": {"price": price, "limit_kw": 95},
        "tariff": {"floor": {"margin": -0.2}, "cap": {"margin": 0.2}, "mean": {"margin": 0}},
    }
    result = run(load_scenario(table))
    assert result.certificate.failed_checks == []
    assert result.metrics["peak_kw"] <= 95 + 1e-4 < result.metrics["unguided_peak_kw"]


def test_the_shared_case_keeps_the_tariff_that_its_search_holds(shared):
    file = shared / "cases/games/retail-suggestion-rejected.toml"
    result = run(load_scenario(file, {"mechanism.time_limit_s": 600, "mechanism.max_rounds": 2}))
    assert result.certificate.failed_checks == []
    assert result.metrics["peak_kw"] <= 377.9 + 1e-4
    assert result.metrics["operator_profit"] >= 41.23


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from(["exact", "pooled"]))
def test_evs_accept_every_suggestion_that_the_search_holds(seed, solver):
    rules = {"solver": solver, "tolerance": 0.5, "time_limit_s": 3}
    table = random_market(seed, 12, mechanism=rules, market={"peak_charge_per_kw": 1})
    metrics = run(load_scenario(table)).metrics
    assert metrics["operator_profit"] == pytest.approx(metrics["best_profit_found"], abs=1e-4)


@pytest.mark.parametrize("solver", ["auto", "pooled"])
@pytest.mark.parametrize("cap", [1e3, 1e9, 1e15])
def test_a_huge_cap_is_no_cap(cap, solver):
    result = xiong(tariff__cap=cap, mechanism__solver=solver)
    assert result.status == "equilibrium"
    assert result.metrics["operator_profit"] == pytest.approx(3605.06, abs=0.005)


def test_a_huge_negative_floor_is_no_floor():
    profits = [xiong(tariff__floor=floor).metrics["operator_profit"] for floor in (-10, -1e9)]
    assert profits[0] == pytest.approx(profits[1])


def test_the_headline_parts_the_steering_from_the_prices():
    result = xiong()
    assert result.metrics["flat_profit"] == pytest.approx(3548.87, abs=0.005)
    assert result.metrics["managed_flat_profit"] == pytest.approx(3709.79, abs=0.005)
    assert result.headline["Steering adds"].startswith("+161 CNY")
    assert result.headline["Prices add"].startswith("-155 CNY")
    assert "rules do not allow the flat tariff" in result.headline["Prices add"]
    assert "not allow" not in xiong(tariff__floor=0.1, tariff__cap=1).headline["Prices add"]


@pytest.mark.parametrize(("limit_kw", "broken"), [(5, True), (10, False)])
def test_the_headline_says_when_the_unsteered_flat_tariff_breaks_the_limit(limit_kw, broken):
    # On arrival all 120 kWh come in the cheap slot. A limit of 5 kW moves half to the dear one.
    table = {
        "mechanism": {"name": "retail-pricing"},
        "time": {"slot_minutes": 720},
        "market": {"price": [0.1, 0.3], "limit_kw": limit_kw},
        "tariff": {"floor": 0.4, "cap": 0.4, "mean": 0.4},
        "fleet": {
            "group": [{"count": 1, "energy_kwh": 120, "power_kw": 10, "plugged": ["00:00-24:00"]}]
        },
    }
    said = run(load_scenario(table)).headline["Steering adds"]
    assert said.startswith("-12.00" if broken else "+0.00")
    assert ("breaks market.limit_kw" in said) == broken


@pytest.mark.parametrize("few_slots", [100, 0], ids=["by columns", "by cohort"])
@pytest.mark.parametrize("seed", range(8))
def test_the_managed_flat_profit_is_the_best_with_one_price(seed, few_slots, monkeypatch):
    monkeypatch.setattr(managed_charging, "FEW_SLOTS", few_slots)
    table = random_market(seed)
    flat = [table["tariff"]["mean"]] * 4
    best = brute_force_profit(table | {"tariff": {"floor": flat, "cap": flat, "mean": flat[0]}})
    assert run(load_scenario(table)).metrics["managed_flat_profit"] == pytest.approx(best, abs=1e-4)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from(["exact", "pooled", "best-response", "swarm"]))
def test_random_tariffs_and_schedules_never_beat_the_certificate(seed, solver):
    table = random_market(seed, 6, stays=3, mechanism={"solver": solver, "max_rounds": 15})
    model, rng = (
        GameModel(load_scenario(table, {"mechanism.time_limit_s": 2})),
        np.random.default_rng(seed),
    )
    model.run_model()
    game, result = model.mechanism, model.result()
    at = StrategyProfile.of(game.rules, game.plant, game.fleet, result.strategies)
    dispatcher = Dispatcher(Problem.of(game.rules, game.plant, game.fleet))
    operator, *evs = result.certificate.regrets
    stated = TariffRules(*(np.array(table["tariff"][key]) for key in ("floor", "cap", "mean")))
    for step in np.geomspace(1e-3, 1, 40):
        price = at.price + step * (stated.nearest(rng.uniform(-1, 2, 6)) - at.price)
        profit = Alternative.of(price, at, dispatcher).profit
        assert profit <= operator.payoff + operator.regret + 1e-5

        schedule_kw = game.fleet.fill_earliest(rng.permutation(6)) + game.fleet.fixed_kw.toarray()
        bills = 4 * game.fleet.count * (schedule_kw @ at.price)
        assert (-bills <= [ev.payoff + ev.regret + 1e-6 for ev in evs]).all()
