"""Operators that learn from the EVs' answers alone."""

import numpy as np
import pytest

from gridgames.experiments import load_scenario, run

EXACT = 3554.4551


def learn(solver, seed=0, **keys):
    changes = {f"mechanism.{key}": value for key, value in keys.items()}
    return run(load_scenario("xiong2022", {"seed": seed, "mechanism.solver": solver} | changes))


def posted(result):
    tariffs = result.messages.query("topic == 'tariff'").drop_duplicates("round")
    return np.array(tariffs["values"].tolist())


def test_a_swarm_improves_and_is_measured_against_the_exact_bound():
    result = learn("swarm", max_rounds=600)
    profits = result.rounds.query("agent == 'operator' and round > 1")["payoff"]
    assert result.metrics["operator_profit"] == pytest.approx(profits.max())
    assert profits.iloc[:12].max() < 0.997 * EXACT < profits.max() < EXACT
    assert result.metrics["profit_bound"] == pytest.approx(EXACT)
    from_pricing = EXACT - result.metrics["profit_without_evs"]
    left = (EXACT - profits.max()) / from_pricing
    assert result.certificate.max_regret == pytest.approx(left, rel=1e-3)


def test_every_candidate_keeps_the_tariff_rules():
    result = learn("swarm", max_rounds=60)
    tariffs, market = posted(result), result.series["market_price"].to_numpy()
    np.testing.assert_allclose(tariffs.mean(axis=1), 0.5)
    assert (np.abs(tariffs / market - 1) <= 0.2 + 1e-9).all()
    assert not any(terms for terms in result.messages.query("topic == 'tariff'")["terms"])


def test_the_seed_alone_decides_the_search():
    first, again, other = (posted(learn("swarm", seed, max_rounds=30)) for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_a_search_that_falls_short_says_by_how_much_and_exits_3(gridgames):
    keys = ("solver=swarm", "max_rounds=13", "tolerance=0.001")
    options = [word for key in keys for word in ("--set", f"mechanism.{key}")]
    done = gridgames("run", "xiong2022", "--no-report", "--out", "run", *options)
    assert done.status == 3
    assert "operator could still gain" in done.err
    assert "a tariff that earns 3,554 CNY" in done.out
    assert gridgames("verify", "run").status == 0


def test_an_operator_that_does_not_anticipate_cycles_and_earns_less():
    result = learn("best-response", rule="simultaneous", tolerance=1e-4)
    assert (result.status, result.ending.cause) == ("not-converged", "cycle")
    tariffs, period = posted(result), result.ending.period
    np.testing.assert_allclose(tariffs[-1], tariffs[-1 - period])
    assert not np.allclose(tariffs[-1], tariffs[-2])
    assert result.metrics["operator_profit"] < EXACT - 1


@pytest.mark.parametrize("rule", ["simultaneous", "in-turn", "damped", "averaged"])
def test_each_round_records_every_agent(rule):
    result = learn("best-response", rule=rule, tolerance=1e-6, max_rounds=4)
    later = result.rounds.query("round > 1")
    assert later.groupby("round").size().tolist() == [4, 4, 4]
    assert np.isfinite(later[["payoff", "regret", "change"]]).all(axis=None)
    moves = np.abs(np.diff(posted(result), axis=0)).max(axis=1)
    np.testing.assert_allclose(later.query("agent == 'operator'")["change"].iloc[1:], moves)
