"""Deviations of plan, bid and offer at once, scored by Yu's equations in plain loops."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.agents.microgrids.price_ladder import PriceLadder
from gridgames.agents.microgrids.traders import Satisfaction
from gridgames.experiments import load_scenario, run, save_run
from support.microgrids import community, expected_payoff, night_shop


def takings(result, net_kw, seat, slot, own_net_kw, choices):
    """Per hour, at each of the bids or shares. Everyone's `net_kw` is what it lacks."""
    grid, lacking = result.scenario["grid"], net_kw[:, slot].copy()
    lacking[seat] = own_net_kw
    market = SimpleNamespace(
        retail=grid["retail_price"],
        feed_in=grid["feed_in_price"],
        chance=1.0 * (lacking > 1e-3),
        need=np.maximum(lacking, 0),
        surplus=np.maximum(-lacking, 0),
        bid=result.strategies["bid"][:, slot],
        share=result.strategies["offered_share"][:, slot],
    )
    buys = own_net_kw > 1e-3
    if not buys and market.chance.sum() == 0:
        return np.full(len(choices), market.feed_in * market.surplus[seat])
    bids = market.feed_in + choices * (market.retail - market.feed_in)
    payoff = expected_payoff(seat, buys, bids if buys else choices, market, Satisfaction())
    return payoff - market.retail * market.need[seat]


def net_loads_kw(result):
    members, hours = result.scenario["microgrid"], result.scenario["time"]["slot_minutes"] / 60
    bare_kw = np.array([np.subtract(each["load_kw"], each["pv_kw"]) for each in members])
    stored_kwh = result.strategies["plan_kwh"][:, 0]
    return bare_kw, bare_kw + np.diff(stored_kwh, prepend=0, axis=1) / hours, hours


def test_a_shop_that_stores_more_and_bids_more_is_found_and_named():
    result = run(night_shop())
    _, net_kw, hours = net_loads_kw(result)
    bids = np.linspace(0, 1, 501)
    best = max(
        hours * (takings(result, net_kw, 3, 0, kw, bids).max() - 0.3 * (20 - kw))
        for kw in np.linspace(0, 20, 81)
    )
    certificate, payoff = result.certificate, result.certificate.regrets[3].payoff
    assert (result.status, certificate.scope) == ("equilibrium", "price-taking")
    assert certificate.strategic_agent == "shop"
    assert certificate.strategic_regret == pytest.approx((payoff - best) / payoff, abs=0.002)
    assert certificate.strategic_regret > 0.1
    assert certificate.proven_regret is None
    assert f"shop could gain {certificate.strategic_gain:.2f}" in result.headline["Market power"]


def test_in_yu2020_mg3_gains_by_moving_the_prices():
    certificate = run(load_scenario("yu2020")).certificate
    assert certificate.strategic_agent == "MG3"
    assert certificate.strategic_regret > 0.02 > certificate.max_regret


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.booleans())
def test_random_joint_deviations_never_beat_what_the_scope_claims(seed, stores):
    rng = np.random.default_rng(seed)
    battery = {"capacity_kwh": 120 * stores, "power_kw": 10 * stores, "initial_kwh": 0}
    battery |= {"charge_efficiency": 1, "discharge_efficiency": 1}
    members = [
        {"load_kw": rng.uniform(0, 40, 4), "pv_kw": rng.uniform(0, 40, 4), "battery": battery}
        for _ in range(3)
    ]
    result = run(community(members, mechanism__max_rounds=int(rng.choice([2, 40]))))
    certificate, (bare_kw, net_kw, hours) = result.certificate, net_loads_kw(result)
    assert certificate.scope == ("price-taking" if stores else "global")
    for seat, row in enumerate(certificate.regrets):

        def best_with(own_kw, seat=seat):
            choices = rng.random(200)
            by_slot = (takings(result, net_kw, seat, t, own_kw[t], choices) for t in range(4))
            return hours * sum(payoffs.max() for payoffs in by_slot)

        assert best_with(net_kw[seat]) <= row.payoff + row.regret + 1e-3
        stake = max(abs(row.payoff), row.regret / max(row.relative_regret, 1e-12))
        for _ in range(20 * stores):
            stored_kwh = np.clip(rng.uniform(-60, 60, 4).cumsum(), 0, 120)
            own_kw = bare_kw[seat] + np.diff(stored_kwh, prepend=0) / hours
            gain = best_with(own_kw) - row.payoff
            assert gain <= (certificate.strategic_regret + 0.01) * stake


def test_a_ladder_is_the_convex_hull_of_its_samples():
    shortfalls_kw = np.array([[-2.0], [0], [0], [1], [3]])
    ladder = PriceLadder.below(shortfalls_kw, np.array([[-1.0], [0], [0], [5], [6]]))
    costs = [ladder.cost_per_hour(np.array([kw])).item() for kw in (-2, 0, 1, 3)]
    assert costs == pytest.approx([-1, 0, 2, 6])


@pytest.mark.parametrize("slot_minutes", [60, 240, 1440])
@pytest.mark.parametrize("arrival_h", [16, 10])
def test_a_fleet_pays_for_one_trip_a_day(slot_minutes, arrival_h):
    evs = {"count": 200, "distance_km": 33.5, "efficiency": 1, "wear_per_kwh": 0}
    evs |= {"departure_h": {"mean": 9, "sd": 2}, "arrival_h": {"mean": arrival_h, "sd": 2}}
    keys = {"time__slot_minutes": slot_minutes, "mechanism__information": "static"}
    result = run(community([{"evs": evs}], 1, 0, **keys))
    assert result.metrics["total_cost"] == pytest.approx(200 * 5, rel=1e-3)


def test_the_report_proves_no_limit_where_prices_can_be_moved(tmp_path):
    page = (save_run(run(night_shop()), tmp_path / "run") / "report.html").read_text("utf-8")
    assert "Largest gain found at fixed prices</th>" in page
    assert "Proven limit on any gain</th><td>not proven</td>" in page
