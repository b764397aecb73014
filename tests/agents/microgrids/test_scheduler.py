import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.agents.microgrids.price_ladder import PriceLadder
from gridgames.agents.microgrids.scheduler import Scheduler
from gridgames.agents.microgrids.trust_region import TrustRegion
from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.environment.markets.clearing import GridPrices
from gridgames.environment.sites.microgrid import Site, SiteSettings

BATTERY = {"capacity_kwh": 60, "power_kw": 8, "initial_kwh": 30, "wear_per_kwh": 0.01}


def site_of(horizon, **keys):
    return Site.of("site", SiteSettings(**keys), Inputs(horizon))


@given(st.integers(0, 999))
def test_no_plan_on_a_fine_grid_is_cheaper(seed):
    rng = np.random.default_rng(seed)
    load, pv = rng.uniform(0, 15, (2, 4))
    prices = np.sort(rng.uniform(0, 0.5, (4, 4)), axis=0)
    sellable, buyable = rng.uniform(0, 10, (2, 4))
    site = site_of(Horizon(360), load_kw=load.tolist(), pv_kw=pv.tolist(), battery=BATTERY)
    best = Scheduler(site).best(PriceLadder(prices, np.array([-sellable, np.zeros(4), buyable])))

    def costs(levels):
        change = np.diff(levels, prepend=30)
        draw = np.where(change > 0, change / 0.95, change * 0.95) / 6
        need, surplus = np.maximum(load - pv + draw, 0), np.maximum(pv - load - draw, 0)
        sold, bought = np.minimum(surplus, sellable), np.minimum(need, buyable)
        flows = [sold - surplus, -sold, bought, need - bought]
        bill = 6 * sum(kw @ price for kw, price in zip(flows, prices, strict=True))
        possible = np.abs(draw).max(axis=1) <= 8 + 1e-6
        return np.where(possible, bill + 0.01 * np.abs(change).sum(axis=1), np.inf)

    grid = np.array(list(itertools.product(*[range(0, 61, 3)] * 3, [30])))
    assert best.cost == pytest.approx(costs(best.plan_kwh[:1])[0])
    assert best.cost <= costs(grid).min() + 1e-6


@pytest.mark.parametrize(("peak_price", "feeds_back"), [(0.21, False), (0.23, True)])
def test_an_ev_feeds_back_only_if_that_pays_for_losses_and_wear(peak_price, feeds_back):
    # It breaks even at (0.1 ÷ 0.95 + 2 · 0.053) ÷ 0.95 = 0.2224.
    evs = {"count": 1, "arrival_h": 18, "departure_h": 8, "distance_km": 67}
    site = site_of(Horizon(starts_at_minutes=720), load_kw=50, evs=evs)
    retail = np.where(np.arange(24) == 7, peak_price, 0.1)
    plan = Scheduler(site).best(PriceLadder.of(GridPrices(retail, 0 * retail))).plan_kwh
    assert site.planned_surplus_kw(plan)[7] == pytest.approx(-50 + 7.4 * feeds_back, abs=1e-3)
    assert plan[1, 19] == pytest.approx(40)


def test_a_revision_stays_within_its_radius():
    site = site_of(Horizon(360), load_kw=20, battery=BATTERY)
    ladder = PriceLadder.of(GridPrices(np.array([0.1, 0.1, 0.1, 0.5]), np.zeros(4)))
    resting = np.array([[30.0] * 4, [0.0] * 4])
    plan = Scheduler(site).best_near(ladder, resting, np.array([8, 8, 8, 2]))
    assert site.planned_surplus_kw(plan)[3] == pytest.approx(-18, abs=1e-5)


def test_the_trust_region_closes_in_on_the_point_at_which_a_price_flips():
    region, position_kw, flips_kw = TrustRegion(100, 2), np.zeros(2), np.array([3.0, 87.0])
    for _ in range(40):
        move_kw = np.sign(flips_kw - position_kw) * region.radius_kw
        position_kw += move_kw
        region.learn(move_kw)
    assert position_kw == pytest.approx(flips_kw, abs=0.2)


@given(st.integers(0, 999), st.sampled_from([1e-3, 0.1, 1]))
def test_the_last_plan_bounds_the_least_cost_at_other_prices(seed, change):
    rng = np.random.default_rng(seed)
    load, pv = rng.uniform(0, 15, (2, 4))
    site = site_of(Horizon(360), load_kw=load.tolist(), pv_kw=pv.tolist(), battery=BATTERY)
    prices, steps_kw = rng.uniform(0, 0.5, (4, 4)), rng.uniform(-10, 10, (3, 4))
    first, second = (
        PriceLadder(
            *(np.sort(it * (1 + share * rng.random(it.shape)), 0) for it in (prices, steps_kw))
        )
        for share in (0, change)
    )
    scheduler = Scheduler(site)
    scheduler.best(first)
    least, most = scheduler.least_cost_range(second)
    assert least - 1e-5 <= Scheduler(site).best(second).cost <= most + 1e-5
    assert most - least <= 300 * change
