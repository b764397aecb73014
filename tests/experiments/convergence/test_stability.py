import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.experiments import converge, load_scenario, run
from gridgames.experiments.convergence.cases import pilot
from gridgames.experiments.convergence.stability import damping
from gridgames.experiments.convergence.stability.diagnosis import PREDICTIONS, diagnose
from gridgames.mechanisms import Progress
from support.rules import Linear, Reactor, chase, linear, oligopoly

pytestmark = pytest.mark.usefixtures("inline")


def facts_of(scenario):
    return diagnose(pilot(scenario)).facts


@pytest.mark.parametrize("n", [2, 3, 5, 12])
@pytest.mark.parametrize("minutes", [360, 15])
def test_the_closed_forms_of_cournot(cournot, n, minutes):
    facts = facts_of(load_scenario(oligopoly(cournot, n), {"time.slot_minutes": minutes}))
    assert facts["method"] == ("dense" if minutes == 360 else "ARPACK")
    expected = (n - 1) / 2, 4 / (n + 1), 4 / (n + 2), n / (n + 2)
    assert [facts[name] for name in PREDICTIONS] == pytest.approx(expected, rel=1e-4)
    if n > 2:
        assert facts["mode"]["agent_count"] == n
        assert facts["mode"]["slot_count"] >= 0.9 * 1440 / minutes


@pytest.mark.parametrize("scale", [1e-3, 1e4])
def test_only_those_who_produce_carry_the_mode_in_any_currency(cournot, scale):
    """The two dear generators produce only in the third slot, where five then compete."""
    keys = {"costs": [scale * cost for cost in (0.1, 0.1, 0.1, 0.3, 0.3)], "time.slot_minutes": 360}
    keys |= {"choke_price": [scale * it for it in (0.5, 0.5, 2, 0.5)], "slope_per_kw": scale / 1000}
    facts = facts_of(cournot(keys))
    assert facts["spectral_radius"] == pytest.approx(2, rel=1e-4)
    assert facts["mode"]["slots"] == {"12:00": 1.0}
    assert facts["mode"]["agents"] == {f"generator {n}": 0.2 for n in range(1, 6)}


@given(st.integers(2, 6), st.integers(0, 10_000))
def test_a_linear_game_gives_back_its_matrix(size, seed):
    slopes = np.random.default_rng(seed).uniform(-0.9, 0.9, (size, size)) / (size - 1)
    np.fill_diagonal(slopes, 0)
    facts, values = facts_of(linear(slopes)), np.linalg.eigvals(slopes)
    in_turn = np.linalg.solve(np.eye(size) - np.tril(slopes), np.triu(slopes))
    assert facts["spectral_radius"] == pytest.approx(np.abs(values).max(), abs=1e-5)
    assert facts["in_turn_rate"] == pytest.approx(
        np.abs(np.linalg.eigvals(in_turn)).max(), abs=1e-3
    )


@given(st.lists(st.tuples(st.floats(-5, 0.95), st.floats(0, 3)), min_size=1, max_size=5))
def test_the_dampings_against_a_grid(pairs):
    values, steps = np.array([complex(*pair) for pair in pairs]), np.linspace(0, 1, 20_001)[1:]
    rates = np.abs(1 + steps[:, None] * (values - 1)).max(axis=1)
    limit, best = damping.largest_stable_damping(values), damping.best_damping(values)
    assert min(limit, 1) == pytest.approx(steps[rates < 1].max(), abs=1e-4)
    assert damping.rate_at(values, best) <= rates.min() + 1e-7


def test_a_mode_that_feeds_on_itself_has_no_damping():
    assert damping.largest_stable_damping([1.2, -1]) == 0
    assert damping.best_damping([1.2, -1]) is None


def test_a_spiral_is_predicted_and_measured(tmp_path):
    """With ±1.5i, a step is stable below 2 ÷ 3.25 and best at half of that."""
    study = converge(linear(chase(1.5)), tmp_path / "out", rules=["damped"], dampings=[0.3, 0.7])
    assert study.stability["largest_stable_damping"] == pytest.approx(2 / 3.25)
    assert study.stability["best_damping"] == pytest.approx(1 / 3.25, rel=1e-4)
    assert "turned by 90°" in study.stability["explanation"]
    assert study.rules["settled"].tolist() == [4, 0]
    rate = abs(0.7 + 0.45j)
    assert study.stability["rates"]["damped 0.3"] == pytest.approx(
        {"predicted_rate": rate, "measured_rate": rate}, abs=0.002
    )
    assert json.loads((tmp_path / "out/stability.json").read_text()) == study.stability
    # In the mode's plane, each round turns the path by the same angle and shrinks it by the rate.
    path = (next(iter(study.trials.values())).path - study.plane["centre"]) @ study.plane[
        "readers"
    ].T
    assert np.linalg.norm(path[1:8], axis=1) / np.linalg.norm(path[:7], axis=1) == pytest.approx(
        rate, rel=1e-3
    )


def test_the_cause_is_found_although_the_only_rule_played_cycles(cournot):
    study = converge(oligopoly(cournot, 5), overrides={"mechanism.rule": "simultaneous"}, starts=0)
    assert not study.has_settled
    assert study.stability["spectral_radius"] == pytest.approx(2)
    assert "stable below 0.667, and fastest at 0.571" in study.stability["advice"]


def test_the_limit_that_is_predicted_for_the_microgrids_holds_in_play():
    facts = facts_of(load_scenario("yu2020-cycling"))
    limit = facts["largest_stable_damping"]
    assert facts["neutral_modes"] == 4
    for step, status in [(limit - 0.03, "equilibrium"), (limit + 0.03, "not-converged")]:
        keys = {"mechanism.damping": step, "mechanism.tolerance": 1e-5, "mechanism.max_rounds": 200}
        assert run(load_scenario("yu2020-cycling", keys)).status == status


@pytest.mark.parametrize(
    ("scenario", "kind"),
    [
        (lambda: linear(chase(1), step=True), "jump"),
        (lambda: load_scenario("xiong2022", {"mechanism.solver": "best-response"}), "jump"),
        (lambda: load_scenario("energy-community"), "memory"),
    ],
)
def test_nothing_is_predicted_where_there_are_no_slopes(scenario, kind):
    facts = facts_of(scenario())
    assert facts["kind"] == kind
    assert [facts[name] for name in PREDICTIONS] == [None] * 4


def test_a_steep_response_is_no_jump():
    assert facts_of(linear(chase(40), max_rounds=30))["kind"] != "jump"


def test_answers_that_depend_on_chance_are_not_differentiated(monkeypatch):
    rng, exact = np.random.default_rng(0), Reactor.best_response
    monkeypatch.setattr(Reactor, "best_response", lambda self: exact(self) + 0.05 * rng.normal())
    assert facts_of(linear(chase(0.5), tolerance=0.01))["kind"] == "memory"


def test_imperfect_messages_get_no_predicted_rate(cournot):
    study = converge(oligopoly(cournot, 3, delay=1), rules=["damped"], dampings=[0.2], starts=0)
    assert study.stability["spectral_radius"] == pytest.approx(1)
    assert study.runs["predicted_rate"].isna().all()
    assert "messages that all arrive at once" in study.stability["explanation"]


@pytest.mark.parametrize("limit", [5e-3, 3e-4])
def test_a_response_that_soon_levels_off_keeps_its_slope(monkeypatch, limit):
    def answer(self, strategies):
        return 1 + np.clip(self.slopes @ (strategies - 1), -limit, limit)

    monkeypatch.setattr(Reactor, "answer", answer)
    assert facts_of(linear(chase(1.08), tolerance=1e-12))["spectral_radius"] == pytest.approx(1.08)


def test_a_small_agent_beside_a_large_one(monkeypatch):
    def answer(self, strategies):
        large, small = strategies[0] / 500 - 1, strategies[1] - 1
        return 500 * (1 + 0.9 * np.tanh(1.3 * small)) if self.seat == 0 else 1 - np.sin(large)

    monkeypatch.setattr(Reactor, "answer", answer)
    facts = facts_of(linear(chase(1), tolerance=1e-3))
    assert facts["spectral_radius"] == pytest.approx(np.sqrt(0.9 * 1.3), rel=0.01)


def test_an_equilibrium_that_play_runs_from_is_found(monkeypatch):
    monkeypatch.setattr(Reactor, "answer", lambda self, moves: 1 + self.slopes @ (moves - 1))
    study = converge(linear([[0, 1.5], [1.5, 0]], max_rounds=40), rules=["simultaneous"], starts=0)
    assert study.stability["spectral_radius"] == pytest.approx(1.5)
    assert study.runs["measured_rate"].tolist() == pytest.approx([1.5], rel=0.02)
    assert "No damping settles" in study.stability["advice"]


def test_a_slow_mode_is_no_band():
    facts = facts_of(linear([[0, 0.9985], [0.9985, 0]]))
    assert facts["neutral_modes"] == 0
    assert facts["best_rate"] == pytest.approx(0.9985, abs=1e-5)


def test_runs_that_end_at_another_equilibrium_get_no_prediction():
    """Both go to 0 or both to 2, and the opening leads to 2."""
    study = converge(linear([[0, 3], [3, 0]]), rules=["damped"], dampings=[0.5], starts=6)
    assert study.stability["other_equilibria"]
    assert study.runs["equilibrium"].nunique() == 2
    assert study.runs["predicted_rate"].isna().equals(study.runs["mean"] < 1)


def test_groups_that_hear_one_another_get_no_prediction(monkeypatch):
    def play_round(self):
        for player in self.players:
            self.rule.play([player])
        return Progress.ITERATING

    monkeypatch.setattr(Linear, "play_round", play_round)
    assert "several groups" in facts_of(linear(chase(1.2)))["cause"]


def test_a_study_of_one_run_claims_nothing_of_others():
    study = converge("yu2020-cycling", rules=["in-turn"], starts=0)
    assert study.verdict == "in-turn settles from 1 of 1 start, typically in round 3."


def test_sellers_who_search_are_nudged_far_enough_to_notice():
    """A rival's rise is passed on in part. For a tiny one each would keep its price."""
    facts = facts_of(load_scenario("competing-chargers", {"time.slot_minutes": 480}))
    assert facts["neutral_modes"] == 0
    assert 0.25 < facts["spectral_radius"] < 0.9
