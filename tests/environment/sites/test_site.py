import numpy as np
import pytest

from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.environment.sites.microgrid import Site, SiteSettings


def site_of(horizon, **keys):
    return Site.of("site", SiteSettings(**keys), Inputs(horizon))


def test_kept_energy_fills_the_battery_and_later_replaces_the_grid():
    battery = {"capacity_kwh": 100, "power_kw": 50, "initial_kwh": 20, "discharge_efficiency": 0.5}
    site = site_of(Horizon(360), battery=battery | {"charge_efficiency": 0.5})
    resting = np.array([[20.0] * 4, [0.0] * 4])
    stored = site.store_kept(resting, np.array([10, 40, 0, 0]), np.array([0, 0, 5, 0]))
    assert stored[0] == pytest.approx([50, 100, 40, 20])


def test_the_odds_of_buying_are_those_of_fresh_weeks():
    site = site_of(Horizon(), wind_kw=9, evs={"count": 6})
    plan = np.array([np.zeros(24), site.fleet.max_kwh[0]])
    fresh = [site.operate(plan, site.drawn_trips(Inputs(Horizon()), week)) for week in range(300)]
    seen = np.mean([week.surplus_kw < 0 for week in fresh], axis=0)
    assert ((seen > 0.2) & (seen < 0.8)).any()
    assert (site.possible_surplus_kw(plan) < 0).mean(axis=0) == pytest.approx(seen, abs=0.12)
