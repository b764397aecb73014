import numpy as np
import pytest
from gridgames_cournot import Cournot, Generator
from hypothesis import given
from hypothesis import strategies as st

from gridgames import mechanisms as gg
from gridgames.agents import Microgrid, StrategySet
from gridgames.environment import InputError
from gridgames.experiments import converge, load_run, load_scenario, run, save_run, sweep, verify
from gridgames.mechanisms.core.update_rules.anderson import Extrapolation
from gridgames.mechanisms.core.update_rules.bandit_gradient import BanditLearner
from gridgames.mechanisms.core.update_rules.registry import RULES
from support.rules import chase, cournot_outputs_kw, linear, oligopoly


def path_of(scenario, part="output_kw"):
    model, path = gg.GameModel(scenario), []
    while model.running:
        model.step()
        path.append(model.mechanism.strategies()[part])
    return np.array(path)


@pytest.mark.parametrize("rule", ["random-order", "anderson", "auto"])
@pytest.mark.parametrize(("generators", "start"), [(3, 0), (10, 0), (10, 1), (20, 2)])
def test_the_rules_find_the_cournot_equilibrium(cournot, rule, generators, start):
    scenario = oligopoly(cournot, generators, rule=rule, start=start)
    result = run(scenario)
    assert result.status == "equilibrium"
    assert result.strategies["output_kw"] == pytest.approx(cournot_outputs_kw(scenario), rel=0.02)


def test_a_random_order_comes_from_the_seed(cournot):
    scenario = oligopoly(cournot, 6, rule="random-order")
    once, again = (run(scenario).messages["receiver"].tolist() for _ in range(2))
    other = run(load_scenario(scenario, {"seed": 1})).messages["receiver"].tolist()
    assert once == again != other
    quoted = np.reshape([name for name in once if name != "market"], (-1, 6))
    assert all(len(set(order)) == 6 for order in quoted)
    assert len({tuple(order) for order in quoted}) > 1


@given(st.integers(1, 6), st.integers(0, 1000))
def test_anderson_solves_a_linear_map_in_as_many_steps_as_it_has_dimensions(size, seed):
    """It is then GMRES (Walker and Ni 2011)."""
    rng, extrapolation = np.random.default_rng(seed), Extrapolation(1.0)
    basis = np.linalg.qr(rng.normal(size=(size, size)))[0]
    matrix, shift = basis * np.linspace(-0.9, 0.7, size) @ basis.T, rng.normal(size=size)
    point = np.zeros(size)
    for _ in range(size + 2):
        point = extrapolation.after(point, matrix @ point + shift, np.ones(size))
    assert point == pytest.approx(np.linalg.solve(np.eye(size) - matrix, shift), abs=1e-3)


def test_after_a_failed_step_anderson_goes_back_and_halves_its_step():
    extrapolation, one = Extrapolation(0.5), np.ones(1)
    for point, residual in [(0, 1), (0.5, 0.8), (2.5, -30)]:
        target = extrapolation.after(point * one, (point + residual) * one, one)
    assert target == pytest.approx(0.5 + 0.25 * 0.8)


@given(st.lists(st.floats(0.05, 1.1), min_size=2, max_size=8), st.integers(0, 5))
def test_anderson_never_plays_a_negative_output(costs, start):
    gg.register_mechanism("cournot", Cournot)
    mechanism = {"name": "cournot", "rule": "anderson", "start": start, "max_rounds": 25}
    assert path_of(load_scenario({"mechanism": mechanism, "costs": costs})).min() >= 0


@pytest.mark.parametrize("rule", ["anderson", "no-regret"])
@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("lin2023-day-ahead", {"fleet.travel.count": 8}),
        ("energy-community", {"mechanism.name": "load-price"}),
        ("lin2023-cycling", {"mechanism.case": "dgo-ca-coalition", "fleet.travel.count": 20}),
        ("huang2024", {"time.slot_minutes": 60}),
        ("yu2020-cycling", {}),
    ],
)
def test_rules_that_leave_the_line_keep_every_physical_limit(rule, name, keys):
    model = gg.GameModel(load_scenario(name, keys | {"mechanism.rule": rule}))
    if hasattr(model.mechanism, "other_cases"):
        model.mechanism.other_cases = []
    for _ in range(6):
        model.play_unrecorded()
        model.estimate()
    assert model.certify(model.mechanism.strategies()).failed_checks == []


def test_the_learners_average_regret_falls():
    """Against a target that keeps moving, beside the best fixed point in hindsight."""
    rng, allowed = np.random.default_rng(0), StrategySet(np.zeros(2), np.ones(2))
    learner, targets = BanditLearner(np.zeros(2), allowed, rng), rng.uniform(0.6, 0.8, (4000, 2))
    losses = []
    for target in targets:
        losses.append(np.sum((learner.play() - target) ** 2))
        learner.learn(-1e4 * losses[-1])
    regrets = np.array(losses) - np.sum((targets.mean(axis=0) - targets) ** 2, axis=1)
    assert regrets.mean() < regrets[:250].mean() / 4
    assert learner.plan == pytest.approx([0.7, 0.7], abs=0.05)


def test_learners_near_the_equilibrium_without_one_best_response(cournot, monkeypatch):
    monkeypatch.delattr(Generator, "best_response")
    allowed = StrategySet(np.zeros(4), np.full(4, 600.0))
    monkeypatch.setattr(Generator, "strategy_set", allowed, raising=False)
    scenario = oligopoly(cournot, 2, rule="no-regret", tolerance=0.005, max_rounds=3000)
    result = run(scenario)
    assert result.status == "equilibrium"
    assert result.strategies["output_kw"] == pytest.approx(cournot_outputs_kw(scenario), rel=0.25)


def test_no_regret_is_refused_where_it_cannot_learn_or_would_overrule():
    class Timid(Microgrid):
        def best_response(self):
            return self.strategy

    with pytest.raises(InputError, match="the operator only follows a rule"):
        run(load_scenario("energy-community", {"mechanism.rule": "no-regret"}))
    with pytest.raises(InputError, match="would ignore what Timid decides"):
        run(
            load_scenario("yu2020-cycling", {"mechanism.rule": "no-regret"}),
            agents={Microgrid: Timid},
        )


@pytest.mark.parametrize(("strength", "last"), [(1.5, "damped 0.4"), (3, "anderson")])
def test_auto_changes_the_rule_until_play_settles(strength, last, tmp_path):
    """A step d is stable below 2 ÷ (1 + strength²), and taking turns never is."""
    assert run(linear(chase(strength), rule="in-turn")).ending.cause == "cycle"
    result = run(linear(chase(strength), rule="auto"))
    assert result.status == "equilibrium"
    assert [*result.rule_changes.values()][-1] == last
    folder = save_run(result, tmp_path / "run", report=False)
    assert load_run(folder).rule_changes == result.rule_changes
    assert verify(folder).passed


def test_auto_keeps_a_rule_that_works(cournot):
    assert run(oligopoly(cournot, 10, rule="auto")).rule_changes == {}


def test_the_command_names_the_changes(gridgames):
    keys = ["solver=best-response", "rule=auto", "patience=5"]
    done = gridgames("run", "xiong2022", "--no-report", *(f"--set=mechanism.{it}" for it in keys))
    assert done.status == 3
    assert "the rule changed to damped 0.4 in round" in done.out


def test_patience_ends_play_that_goes_nowhere_and_no_other(cournot):
    wild = {"rule": "random-order", "max_rounds": 150}
    assert run(linear(chase(3), **wild)).ending.cause == "round-limit"
    impatient = run(linear(chase(3), **wild, patience=10))
    assert impatient.ending.cause == "no-progress"
    assert len(impatient.convergence) < 50
    # Far from the equilibrium, the largest relative regret stays near 100% for many rounds.
    assert (
        run(oligopoly(cournot, 30, rule="anderson", start=1, patience=12)).status == "equilibrium"
    )
    assert run(oligopoly(cournot, 3, rule="simultaneous", patience=12)).ending.period == 2


class Halving(gg.UpdateRule):
    def next_strategy(self, seat, strategy, response):
        return strategy + self.settings.damping / 2 * (response - strategy)


@pytest.fixture
def halving():
    gg.register_rule("halving", Halving)
    yield
    del RULES.registered["halving"]


@pytest.mark.usefixtures("halving")
def test_a_rule_of_ones_own_plays_everywhere(cournot):
    own = oligopoly(cournot, 3, rule="halving", damping=0.8)
    np.testing.assert_allclose(path_of(own), path_of(oligopoly(cournot, 3, damping=0.4)))
    assert sweep(own, {"seed": [1]}, workers=1)["status"].tolist() == ["equilibrium"]
    study = converge(oligopoly(cournot, 3), dampings=[0.2], starts=0, workers=1)
    rounds = study.rules.set_index("rule")["rounds"]
    assert rounds["halving"] == rounds["damped 0.2"]


@pytest.mark.parametrize(
    ("name", "rule", "message"), [("damped", Halving, "built-in"), ("mine", int, "not a subclass")]
)
def test_registering_is_checked(name, rule, message):
    with pytest.raises(InputError, match=message):
        gg.register_rule(name, rule)


@pytest.mark.usefixtures("halving")
@pytest.mark.parametrize("answer", [None, np.zeros(7), np.full(4, np.nan)])
def test_a_rule_that_gives_no_strategy_is_named(cournot, answer, monkeypatch):
    monkeypatch.setattr(Halving, "next_strategy", lambda *_: answer)
    with pytest.raises(InputError, match=r"Halving.next_strategy: it gave .* shape \(4,\)"):
        run(oligopoly(cournot, 3, rule="halving"))


def test_a_rule_plays_movers_that_are_no_agents():
    class Plain:
        strategy = np.zeros(1)

        def best_response(self):
            return np.ones(1)

        def announce(self):
            pass

    mover = Plain()
    gg.update_rule(gg.IterationSettings(name="none", damping=0.25)).play([mover])
    assert mover.strategy == 0.25
