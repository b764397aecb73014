"""The retailer, facing EVs that no solver can foresee."""

from functools import cached_property

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.agents import EV, Retailer, party
from gridgames.environment import InputError
from gridgames.experiments import load_scenario, run, save_run, verify
from gridgames.mechanisms import GameModel
from support.subclasses import altered, rows_of

TWO_SLOTS = {
    "mechanism": {"name": "retail-pricing"},
    "time": {"slot_minutes": 720},
    "market": {"price": [0.3, 0.1]},
    "tariff": {"floor": 0.2, "cap": 0.6, "mean": 0.4},
    "fleet": {"group": [{"count": 10, "energy_kwh": 12, "power_kw": 1, "plugged": ["0:00-24:00"]}]},
}
"""120 kWh, all in either slot. The tariff is (0.4 + d, 0.4 − d), with d from −0.2 to 0.2."""
TOWN = {"fleet.sample.0.count": 14, "fleet.sample.1.count": 6}


def partly_stubborn(share):
    return altered(EV, change=lambda ev, usual, _: share * ev.on_arrival_kw + (1 - share) * usual)


@pytest.mark.parametrize("share", [0, 0.25, 0.75, 1])
def test_profit_and_regret_by_hand(share):
    """For d > 0 the profit is 120·(share·(0.1 + d) + (1 − share)·(0.3 − d)): linear in d."""
    result, d = run(load_scenario(TWO_SLOTS), agents=partly_stubborn(share)), 0.2 * (share > 0.5)
    profit = 120 * (share * (0.1 + d) + (1 - share) * (0.3 - d))
    assert result.metrics["operator_profit"] == pytest.approx(profit, abs=1e-3)
    assert rows_of(result, "ev")[0].regret == pytest.approx(120 * share * 2 * d, abs=1e-3)
    assert (result.certificate.scope, result.certificate.proven_regret) == ("local", None)
    assert "profit_bound" not in result.metrics


@pytest.mark.parametrize("seed", range(3))
def test_the_climb_comes_near_the_exact_optimum_where_stubborn_evs_can_be_stated(seed):
    """An EV that always charges on arrival is one that is plugged in only for as long as that."""
    rng, table = np.random.default_rng(seed), TWO_SLOTS | {"time": {"slot_minutes": 180}}
    table["market"] = {"price": rng.uniform(0.1, 0.4, 8).tolist()}
    stays = [(3 * rng.integers(3), 3 * rng.integers(5, 9)) for _ in range(6)]

    def scenario(shortened):
        groups = [
            {"count": 5, "energy_kwh": 12, "power_kw": 2, "name": f"group {number}"}
            | {"plugged": [f"{start}:00-{start + 6 if number < shortened else end}:00"]}
            for number, (start, end) in enumerate(stays)
        ]
        return load_scenario(table | {"fleet": {"group": groups}})

    stubborn = altered(
        EV, change=lambda ev, usual, _: ev.on_arrival_kw if ev.name < "group 2" else usual
    )
    climbed, exact = run(scenario(0), agents=stubborn), run(scenario(2))
    assert exact.certificate.scope == "global"
    profits = [result.metrics["operator_profit"] for result in (climbed, exact)]
    assert climbed.certificate.scope == "local"
    assert 0.98 * profits[1] <= profits[0] <= profits[1] + 1e-6


def test_a_retailer_can_react_to_the_load_from_its_first_move():
    def by_load(operator, usual):
        return operator.rules.most_earning(operator.answered_kw())

    result = run(
        load_scenario(TWO_SLOTS), agents=altered(Retailer, change=by_load) | partly_stubborn(1)
    )
    assert result.series["price"].tolist() == pytest.approx([0.6, 0.2])


def test_the_flat_tariff_is_answered_by_the_subclass_too():
    late = altered(EV, change=lambda ev, usual, _: [0, 1])
    assert run(load_scenario(TWO_SLOTS), agents=late).metrics["flat_profit"] == pytest.approx(36)


def test_a_smooth_answer_gets_its_interior_optimum():
    """With 1/2 − 2d of the energy in the first slot, the profit is 120·(0.2 + 0.4d − 4d²)."""

    def smooth(ev, usual, price):
        early = 0.5 - (price[0] - price[1])
        return [early, 1 - early]

    result = run(load_scenario(TWO_SLOTS), agents=altered(EV, change=smooth))
    assert result.metrics["operator_profit"] == pytest.approx(120 * 0.21, rel=1e-3)


def test_the_audit_finds_the_tariff_that_best_responses_miss():
    scenario = load_scenario(
        TWO_SLOTS, {"mechanism.solver": "best-response", "mechanism.max_rounds": 2}
    )
    [operator] = rows_of(run(scenario, agents=partly_stubborn(0)), "operator")
    assert (operator.payoff, operator.regret) == pytest.approx((12, 24), abs=1e-3)


def test_a_payoff_of_its_own_is_what_the_retailer_maximises():
    def hates_the_night(operator, profit, price, load_kw, dispatch):
        return profit - 100 * load_kw[1]

    result = run(load_scenario(TWO_SLOTS), agents=altered(Retailer, "payoff", hates_the_night))
    assert result.series["ev_kw"].tolist() == [10, 0]
    assert (result.status, result.metrics["operator_profit"]) == ("equilibrium", pytest.approx(12))


def test_a_retailer_that_would_rather_rest_its_battery_is_in_no_equilibrium():
    wary = altered(
        Retailer, "payoff", lambda _, profit, p, load, run: profit - run.discharge_kw.sum()
    )
    result = run(load_scenario("xiong2022", {"mechanism.max_rounds": 10}), agents=wary)
    [operator], series = rows_of(result, "operator"), result.series
    resting = (series["price"] - series["market_price"]) @ series["ev_kw"]
    assert operator.payoff + operator.regret == pytest.approx(resting)
    assert result.status == "not-converged"


def test_evs_with_a_memory_meet_the_flat_tariff_afresh_and_can_be_verified(tmp_path):
    inert = altered(EV, change=lambda ev, usual, _: (ev.schedule_kw + usual) / 2)
    result = run(load_scenario(TWO_SLOTS), agents=inert)
    assert result.metrics["flat_profit"] == pytest.approx(120 * (0.4 - 0.3))
    assert "from memory" in result.warnings[0]
    assert verify(save_run(result, tmp_path / "run", report=False), agents=inert).problems == ()


def test_an_ev_with_a_payoff_of_its_own_is_shown_its_best_blend():
    """At 0.4 in both slots it would rather draw 0.5 kW in each, and spare itself 0.5 of 1."""
    gentle = altered(EV, "payoff", lambda ev, paid, _: paid - np.sum(ev.schedule_kw**2))
    result = run(load_scenario(TWO_SLOTS), agents=gentle)
    assert result.metrics["operator_profit"] == pytest.approx(36)
    assert rows_of(result, "ev")[0].regret == pytest.approx(0.5, abs=1e-4)


def test_a_retailer_that_only_passes_on_its_solvers_tariff_keeps_the_proof():
    result = run(load_scenario("xiong2022"), agents=altered(Retailer))
    assert result.metrics["operator_profit"] == pytest.approx(3554.4551, abs=1e-4)
    assert (result.status, result.certificate.scope) == ("equilibrium", "global")


@pytest.mark.parametrize("solver", ["auto", "exact", "best-response"])
def test_the_tariff_of_a_subclass_is_posted_under_any_solver(solver):
    scenario = load_scenario(TWO_SLOTS, {"mechanism.solver": solver})
    result = run(scenario, agents=altered(Retailer, change=lambda *_: [0.2, 0.6]))
    assert result.series["price"].tolist() == pytest.approx([0.2, 0.6], abs=1e-4)
    assert rows_of(result, "operator")[0].regret == pytest.approx(36 + 12, abs=0.02)


@pytest.mark.parametrize("solver", ["exact", "pooled"])
@pytest.mark.parametrize("agents", [altered(EV), altered(EV, "step"), altered(Retailer, "payoff")])
def test_a_named_solver_that_cannot_serve_names_one_that_can(solver, agents):
    with pytest.raises(InputError, match=f"`{solver}` assumes .* Use `auto`, `swarm`"):
        GameModel(load_scenario(TWO_SLOTS, {"mechanism.solver": solver}), agents=agents)


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([30, 60, 120]))
def test_both_paths_give_the_same_schedules_in_every_round(seed, minutes):
    changes = {"seed": seed, "time.slot_minutes": minutes, "mechanism.solver": "best-response"}
    scenario = load_scenario("city", TOWN | changes | {"mechanism.time_limit_s": 0.5})
    models = GameModel(scenario), GameModel(scenario, agents=altered(EV))
    for _ in range(5):
        for model in models:
            model.post.open_round()
            model.mechanism.play_round()
        together, in_turn = (model.mechanism.strategies()["schedule_kw"] for model in models)
        np.testing.assert_array_equal(together, in_turn)
    for model in models:
        model.release()


def test_a_subclass_that_overrides_nothing_keeps_the_vectorised_path():
    result = run(load_scenario("xiong2022"), agents={EV: type("Mine", (EV,), {"colour": "red"})})
    assert (result.certificate.scope, len(result.convergence)) == ("global", 2)


def test_a_subclass_is_never_one_agent_for_a_block_of_evs(monkeypatch):
    monkeypatch.setattr(party, "MOST_MEMBER_AGENTS", 4)
    model = GameModel(load_scenario("city", TOWN), agents=altered(EV))
    model.release()
    assert len(model.agents.select(agent_type=EV)) == 20


@pytest.mark.parametrize(
    ("schedule_kw", "fault"),
    [([-1, 1], "feeds back"), ([0, 2], "more than it can"), ([1, 1], "more than its energy_kwh")],
)
def test_a_schedule_that_cannot_be_drawn_is_refused(schedule_kw, fault):
    with pytest.raises(InputError, match=f"MyEV: .* {fault}, with .* kW at"):
        run(load_scenario(TWO_SLOTS), agents=altered(EV, change=lambda *_: schedule_kw))


def test_taking_too_little_energy_is_played_and_fails_a_check():
    result = run(
        load_scenario(TWO_SLOTS), agents=altered(EV, change=lambda ev, usual, _: usual / 2)
    )
    assert result.metrics["ev_energy_kwh"] == pytest.approx(60)
    assert "EVs: energy" in [check.name for check in result.certificate.failed_checks]


class Diarist(EV):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.diary = []

    @cached_property
    def stubborn(self):
        return self.random.random() < 0.5

    def step(self):
        self.diary.append(self.latest("tariff"))
        super().step()

    def best_response(self, price):
        return self.on_arrival_kw if self.stubborn else super().best_response(price)


def test_trials_leave_no_trace_and_random_types_can_be_verified(tmp_path):
    scenario = load_scenario("city", TOWN | {"mechanism.max_rounds": 6})
    model = GameModel(scenario, agents={EV: Diarist})
    model.run_model()
    result, evs = model.result(), model.agents.select(agent_type=EV)
    assert {len(ev.diary) for ev in evs} == {5}
    assert {ev.stubborn for ev in evs} == {False, True}
    assert (
        verify(save_run(result, tmp_path / "run", report=False), agents={EV: Diarist}).problems
        == ()
    )
