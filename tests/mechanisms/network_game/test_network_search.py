"""The DGO's search, what play learns from an audit, and what a regret is measured against."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.agents.network.price_search import PriceSearch
from gridgames.agents.network.procurement import Procurement
from gridgames.agents.network.trade import Trade
from gridgames.environment.evs.flexibility import split_load
from gridgames.experiments import load_scenario, run
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.network_game.intraday import CA, DGO, NO
from support.networks import random_network, with_sunk_costs


def played(table):
    model = GameModel(load_scenario(table))
    model.run_model()
    return model.mechanism, model.result()


def dgo_profit(game, at, price):
    ev_kw = game.case.demand.answer(price).load_kw
    purchase_kw = Procurement(game.intraday.feeder, at.no_price).purchase_kw(ev_kw)
    return game.case.accounts(Trade(at.no_price, price, ev_kw, purchase_kw)).payoff[DGO]


@pytest.mark.parametrize(("seed", "slots"), [(18, 12), (11, 24)])
def test_the_audit_finds_what_forty_random_climbs_do(seed, slots):
    """In these two, the climbs from the cap and three rough sketches end far below that."""
    game, result = played(random_network(seed, slots, max_rounds=1))
    at, rng = Trade.of(result.strategies), np.random.default_rng(0)
    search = game.case.leader.search(Procurement(game.intraday.feeder, at.no_price))
    climbed = dgo_profit(game, at, search.best(search.random_start(rng) for _ in range(40)).price)
    row = result.certificate.regrets[1]
    from_pricing = climbed - dgo_profit(game, at, game.intraday.dgo_reference)
    assert row.payoff + row.regret >= climbed - 0.01 * from_pricing


@pytest.mark.parametrize("case", ["stackelberg", "no-dgo-coalition"])
def test_play_takes_the_price_that_an_audit_finds(case, monkeypatch):
    table = with_sunk_costs(case=case, rule="in-turn")
    best = run(load_scenario(table))
    monkeypatch.setattr(PriceSearch, "starts", lambda self, count: [self.limits.floor])
    monkeypatch.setattr(PriceSearch, "best", lambda self, starts: self.offer(next(iter(starts))))
    result = run(load_scenario(table))
    assert result.convergence["max_regret"].iloc[0] > 0.1
    assert result.status == "equilibrium"
    assert result.metrics["dgo_profit"] == pytest.approx(best.metrics["dgo_profit"], abs=1)


def test_a_sunk_cost_changes_neither_the_regret_nor_the_rounds():
    dear, dearer = (run(load_scenario(with_sunk_costs(), {"wind.cost": c})) for c in (2, 200))
    assert len(dear.convergence) == len(dearer.convergence) > 5
    assert dear.certificate.max_regret == pytest.approx(dearer.certificate.max_regret, rel=1e-3)


def test_a_damped_first_round_leaves_most_of_what_pricing_can_earn():
    game, result = played(with_sunk_costs(max_rounds=1))
    at, row = Trade.of(result.strategies), result.certificate.regrets[1]
    from_pricing = row.payoff + row.regret - dgo_profit(game, at, game.intraday.dgo_reference)
    assert result.status == "not-converged"
    assert row.relative_regret == pytest.approx(row.regret / from_pricing)
    assert row.relative_regret == pytest.approx(1 - 0.4, abs=0.1)


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([1, 6]))
def test_random_deviations_never_beat_the_certificate(seed, max_rounds):
    game, result = played(random_network(seed, 6, max_rounds=max_rounds))
    intraday, demand, at = game.intraday, game.case.demand, Trade.of(result.strategies)
    most = {row.agent: row.payoff + row.regret for row in result.certificate.regrets}
    rng, noise = np.random.default_rng(seed), 1e-4 * game.case.accounts(at).ev_bill
    for step in np.geomspace(1e-3, 1, 150):
        price = at.dgo_price + step * (intraday.dgo_limits.random(rng) - at.dgo_price)
        assert dgo_profit(game, at, price) <= most[DGO] + noise

        price = at.no_price + step * (intraday.no_limits.random(rng) - at.no_price)
        bought_kw = Procurement(intraday.feeder, price).purchase_kw(at.ev_kw)
        moved = Trade(price, at.dgo_price, at.ev_kw, bought_kw)
        assert game.case.accounts(moved).payoff[NO] <= most[NO] + noise

        fleet = intraday.day.fleet
        ev_kw = at.ev_kw + step * (fleet.count @ fleet.fill_earliest(rng.permutation(6)) - at.ev_kw)
        assert demand.payoff(at.dgo_price, ev_kw) <= most[CA] + noise
    assert fleet.count @ split_load(fleet, at.ev_kw) == pytest.approx(at.ev_kw, abs=1e-4)


def test_a_shared_search_still_finds_what_a_run_of_its_own_does():
    """Damped play ends beside the network's best price, for which the deep search is shared."""
    keys = {"time.slot_minutes": 60, "mechanism.rule": "damped", "mechanism.damping": 0.7}
    scenario = load_scenario("lin2023", keys)
    sharing = GameModel(scenario, shared={})
    sharing.run_model()
    status, strategies = sharing.conclusion()
    alone = GameModel(scenario).certify(strategies)
    assert (status, alone.holds) == ("equilibrium", True)
    assert sharing.result().certificate.max_regret == pytest.approx(alone.max_regret, abs=1e-3)
