import runpy
from functools import partial

import numpy as np
import pytest

from gridgames.agents import EV, Retailer
from gridgames.environment import InputError
from gridgames.experiments import leader_env, learning_env, load_scenario, run
from support import dice
from support.manual import DOCS, blocks
from support.rules import cournot_outputs_kw, oligopoly

pettingzoo = pytest.importorskip("pettingzoo.test")
checker = pytest.importorskip("gymnasium.utils.env_checker")
pytestmark = pytest.mark.filterwarnings("ignore:.*(symmetric and normalized|values are equal)")

GAMES = [
    ("competing-chargers", {}, "Sunport"),
    ("xiong2022", {}, "operator"),
    ("huang2024", {"time.slot_minutes": 60}, "supplier"),
    ("lin2023-cycling", {"fleet.travel.count": 20}, "DGO"),
    ("yu2020-cycling", {"mechanism.loss": 0.3, "mechanism.asleep": 0.3}, "dairy"),
    ("energy-community", {"mechanism.name": "load-price"}, "car park"),
]


@pytest.mark.parametrize(("name", "keys", "leader"), GAMES)
def test_the_libraries_own_checks_pass(name, keys, leader):
    make = partial(learning_env, name, overrides=keys, rounds=3)
    pettingzoo.parallel_api_test(make(), num_cycles=5)
    pettingzoo.parallel_seed_test(make)
    checker.check_env(leader_env(name, leader, overrides=keys, rounds=3), skip_render_check=True)


@pytest.mark.parametrize(("name", "keys", "leader"), GAMES)
def test_a_reward_is_the_payoff_that_the_certificate_judges(name, keys, leader):
    env = learning_env(name, overrides=keys)
    env.reset(seed=1)
    for space in env.action_spaces.values():
        space.seed(0)
    rewards = env.step({it: env.action_space(it).sample() for it in env.agents})[1]
    payoffs = {row.agent: row.payoff for row in env.certificate().regrets}
    assert rewards == pytest.approx({it: payoffs[it] for it in env.possible_agents})


def test_rewards_and_regrets_of_a_plug_in_by_hand(cournot):
    scenario = oligopoly(cournot, 2)
    env, choke = learning_env(scenario, rounds=2), np.array(scenario.choke_price)
    actions = {"generator 1": np.full(4, 100.0), "generator 2": np.full(4, 200.0)}
    env.reset()
    seen, rewards, *_ = env.step(actions)
    profit = 6 * 100 * np.sum(choke - 0.3 - 0.1)
    assert rewards["generator 1"] == pytest.approx(profit)
    assert seen["generator 1"].tolist() == [100] * 4 + [200] * 4
    best = 6 * np.sum((choke - 0.2 - 0.1) ** 2) / 0.004
    assert env.score(actions).regrets[0].regret == pytest.approx(best - profit)
    assert env.score(dict(zip(actions, cournot_outputs_kw(scenario), strict=True))).holds


def test_a_leader_is_answered_as_in_stackelberg(cournot):
    scenario = oligopoly(cournot, 2)
    env, choke = leader_env(scenario, "generator 1", rounds=1), np.array(scenario.choke_price)
    env.reset(seed=0)
    seen, reward, ended, cut_off, _ = env.step(np.full(4, 200.0))
    follower_kw = (choke - 0.2 - 0.101) / 0.002
    assert seen[4:] == pytest.approx(follower_kw)
    assert reward == pytest.approx(6 * 200 * np.sum(choke - 0.2 - follower_kw / 1000 - 0.1))
    assert (ended, cut_off) == (False, True)


def test_a_tariff_is_scored_against_the_proven_best():
    env = leader_env("xiong2022", rounds=1)
    best = run(load_scenario("xiong2022"))
    scored = env.score(lambda seen: best.strategies["price"])
    assert scored.regrets[0].payoff == pytest.approx(best.metrics["unguided_profit"])
    assert scored.regrets[0].regret == pytest.approx(3554.4551 - scored.regrets[0].payoff, abs=1e-3)
    assert env.score(np.full(24, 99.0)).failed_checks == []


def test_followers_may_be_ones_own_but_a_learner_may_not():
    class Hasty(EV):
        def best_response(self, price):
            return self.on_arrival_kw

    class Fixed(Retailer):
        def best_response(self):
            return self.strategy

    tariff = np.linspace(0.6, 0.4, 24)
    usual, hasty = (leader_env("xiong2022", agents=own, rounds=1) for own in (None, {EV: Hasty}))
    usual.reset(), hasty.reset()
    assert usual.step(tariff)[1] != hasty.step(tariff)[1]
    with pytest.raises(InputError, match="would ignore what Fixed decides for operator"):
        leader_env("xiong2022", agents={Retailer: Fixed})


def test_the_example_learns_most_of_the_way(capsys):
    before, after = runpy.run_path(str(DOCS / "examples/learning/train_sellers.py"))["main"]()
    assert before.max_regret > 0.1
    assert after.max_regret < 0.03
    assert "Sunport earns" in capsys.readouterr().out


def test_the_manuals_examples(capsys):
    for code in blocks("how-to/learning.md", "python"):
        exec(code, {})
    assert capsys.readouterr().out == "".join(blocks("how-to/learning.md", "text"))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: learning_env("energy-community"), "no payoff to learn from"),
        (lambda: learning_env("lin2023", overrides={"mechanism.case": "day-ahead"}), "baseline"),
        (lambda: learning_env("xiong2022", overrides={"mechanism.damping": 1}), "no effect"),
        (lambda: learning_env("xiong2022", rounds=0), "rounds: 0 is not allowed"),
        (lambda: leader_env("yu2020-cycling"), "Name one of wind farm, dairy, village"),
        (lambda: leader_env("yu2020-cycling", "diary"), "Did you mean 'dairy'"),
        (lambda: leader_env("xiong2022").step(np.ones(24)), "Call reset"),
        (lambda: leader_env("xiong2022").score(np.ones(23)), r"shape \(24,\)"),
        (lambda: leader_env("xiong2022").score(np.full(24, np.nan)), "finite numbers"),
        (lambda: learning_env("xiong2022").score({"seller": 1}), "one for each of operator"),
        (lambda: dice.register() or learning_env(dice.DICE), "nothing to iterate"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_without_the_extra(monkeypatch):
    monkeypatch.setattr("gridgames.experiments.learning.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"gridgames\[learning\]"):
        learning_env("xiong2022")
