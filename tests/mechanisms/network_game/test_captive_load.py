"""A regular load that pays the DGO's price, and a network price that does not swing."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.experiments import load_scenario, run
from gridgames.mechanisms import GameModel
from support.networks import random_network, with_sunk_costs

CAPTIVE = {"dgo.prices_regular_load": True}


def test_the_dgo_is_dear_where_a_large_regular_load_is_largest():
    """With a tariff of 1, the mean allows 1.2 in three slots and 0.8 in the other three."""
    load = {"load.regular_kw": [1e4, 6e4, 2e4, 5e4, 4e4, 3e4], "load.tariff": 1.0}
    changes = CAPTIVE | load | {"network.transformer_kw": 1e6, "mechanism.rule": "in-turn"}
    result = run(load_scenario(with_sunk_costs(), changes))
    assert result.series["price"].tolist() == pytest.approx([0.8, 1.2, 0.8, 1.2, 1.2, 0.8])
    assert result.metrics["regular_bill"] == pytest.approx(4 * (0.8 * 6e4 + 1.2 * 15e4))


def test_at_the_reference_price_the_key_changes_nothing():
    table = with_sunk_costs(case="day-ahead")
    assert run(load_scenario(table, CAPTIVE)).metrics == pytest.approx(
        run(load_scenario(table)).metrics
    )


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_no_random_price_beats_the_certificate(seed):
    model = GameModel(load_scenario(random_network(seed, 6, max_rounds=4), CAPTIVE))
    model.run_model()
    result, intraday, rng = model.result(), model.mechanism.intraday, np.random.default_rng(seed)
    day, hours, dgo = result.series, 4, result.certificate.regrets[1]
    penalty, most_kw = intraday.feeder.shedding_penalty, intraday.feeder.transformer_kw

    def profit(price):
        load_kw = day["regular_kw"] + model.mechanism.case.demand.load_kw(price)
        short_kw = load_kw - day["wind_kw"]
        bought_kw = short_kw.clip(0, most_kw)
        costs = day["no_price"] * bought_kw + penalty * (short_kw.clip(0) - bought_kw)
        costs += 0.7515 * (-short_kw).clip(0) + 0.25 * day["wind_kw"]
        return hours * (price * load_kw - costs).sum()

    posted = day["price"].to_numpy()
    assert profit(posted) == pytest.approx(dgo.payoff)
    for step in np.geomspace(1e-3, 1, 40):
        price = posted + step * (intraday.dgo_limits.random(rng) - posted)
        assert profit(price) <= dgo.payoff + dgo.regret + 1e-4 * result.metrics["ev_bill"]


@pytest.mark.parametrize("seed", [1, 2])
def test_cooperation_has_the_most_welfare_and_leaves_no_money_with_the_regular_load(seed):
    table = random_network(seed, 6, case="all")
    cases = run(load_scenario(table, CAPTIVE)).tables["cases"].set_index("case").drop("disordered")
    assert cases["welfare"].max() <= cases["welfare"]["cooperative"] + 1e-6
    for case in ("cooperative", "dgo-ca-coalition"):
        assert cases["regular_bill"][case] == pytest.approx(cases["regular_bill"].max())
    unpriced = run(load_scenario(table, {"mechanism.case": "cooperative"})).metrics["welfare"]
    assert cases["welfare"]["cooperative"] == pytest.approx(unpriced)


def test_the_network_stays_dear_where_it_has_driven_a_purchase_away():
    """Else the coalition buys there again in the next round, and the two go round in circles."""
    model = GameModel(load_scenario("lin2023", {"mechanism.case": "dgo-ca-coalition"}))
    model.mechanism.other_cases = []
    model.run_model()
    status, strategies = model.conclusion()
    unsold = strategies["purchase_kw"] < 1e-6
    assert status == "equilibrium"
    assert np.isclose(strategies["no_price"][unsold], 1.6 * 1.21).any()
    assert strategies["no_price"].mean() <= 1.4 * 1.21 + 1e-9
