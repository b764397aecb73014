"""The exact solver against formulations that share no code with it."""

import clarabel
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from gridgames.mechanisms.building_response.solvers import proposals
from support.buildings import evs, run_bare

WEIGHTS = np.array([0.02, 0.03, 0.05])


def best_profit_by_qp(price, outdoor_c, pv_kw, direction, cap_kw):
    """Three uncapped tenants of 200 kW, a zone, and four EVs from 09:00 to 18:00."""
    cut, cooling, charge, feed, bought, paid = np.eye(6 * 24).reshape(6, 24, -1)
    hour, kept = np.arange(24), np.exp(-20 / 120)
    lag = np.tril(kept ** (hour[:, None] - hour)) * (1 - kept)
    free_c, cooled_c = 26 * kept ** (hour + 1) + lag @ outdoor_c, lag @ cooling * 3 / 20
    plugged_kw = 28.0 * ((hour >= 9) & (hour < 18))
    gained_kwh, arrival_kwh = np.tril(np.ones((24, 24))) @ (0.95 * charge - feed / 0.95), 4 * 44.5
    on_arrival_kw = 28 * (hour == 9) + 12 * (hour == 10)
    fixed_kw, moved = 600 - pv_kw, cooling + charge - feed - cut
    movable_kw = 20 * (outdoor_c - 26) / 3 + on_arrival_kw
    at_most = [
        (-cooling, 0),
        (cooling, 150),
        (-cooled_c, np.where(hour == 23, 26, 27) - free_c),
        (cooled_c, free_c - 25),
        (-charge, 0),
        (-feed, 0),
        (charge, plugged_kw),
        (feed, plugged_kw),
        (gained_kwh, np.where(hour == 23, 4 * 54, 4 * 60) - arrival_kwh),
        (-gained_kwh, arrival_kwh - np.where(hour == 23, 4 * 54, 4 * 12)),
        (feed * (direction < 0)[:, None], 0),
        (-bought, 0),
        (moved - bought, -fixed_kw),
        (paid, cap_kw),
        (paid + direction[:, None] * moved, direction * movable_kw),
    ]
    rows = np.vstack([row for row, _ in at_most])
    limits = np.concatenate([np.zeros(24) + limit for _, limit in at_most])
    sales = 0.7 * (charge - feed - cut) - 0.4 * feed + 1.5 * paid * np.abs(direction)[:, None]
    cost = (price - 0.1) @ bought + 0.1 * moved.sum(axis=0) - sales.sum(axis=0)
    curvature = sparse.csc_matrix(2 * cut.T @ cut / (1 / (2 * WEIGHTS)).sum())
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.NonnegativeConeT(len(limits))]
    program = curvature, cost, sparse.csc_matrix(rows), limits, cones, settings
    return 0.7 * 600 * 24 - 0.1 * fixed_kw.sum() - clarabel.DefaultSolver(*program).solve().obj_val


@pytest.mark.parametrize(("seed", "groups"), [(0, 1), (1, 1), (2, 2), (3, 4), (4, 4), (5, 4)])
def test_the_whole_building_matches_a_quadratic_program(seed, groups, monkeypatch):
    monkeypatch.setattr(proposals, "MOST_TEAMS", 3)
    monkeypatch.setattr("gridgames.environment.evs.garage.BLOCK_CELLS", 20)
    rng = np.random.default_rng(seed)
    price, outdoor_c, sun = rng.uniform([0.2, 27, 0], [1.3, 36, 800], (24, 3)).T
    cap_kw, direction = rng.uniform(10, 150), np.zeros(24)
    direction[10:12], direction[13:16] = -1, 1
    terms = {"price": 1.5, "cap_kw": cap_kw}
    result = run_bare(
        {
            "market": {"price": price, "feed_in_price": 0.1},
            "event": [
                {"hours": "10:00-12:00", "kind": "valley-filling"} | terms,
                {"hours": "13:00-16:00"} | terms,
            ],
            "tenants": {"count": 3, "plan_kw": 200, "preference": WEIGHTS},
            "public": {"pv_peak_kw": 1000},
            "weather": {"outdoor_c": outdoor_c, "irradiance_w_m2": sun},
            "cooling": {"power_kw": 150, "conductance_kw_per_c": 20, "capacity_kwh_per_c": 120},
            "fleet": {"group": evs("09:00-18:00", 10, count=4 // groups)["group"] * groups},
            "v2g": {"subsidy": 0.4},
        }
    )
    expected = best_profit_by_qp(price, outdoor_c, sun, direction, cap_kw)
    assert result.status == "equilibrium"
    assert result.metrics["supplier_profit"] == pytest.approx(expected, abs=1e-3)


@given(
    st.sampled_from(["quadratic", "logarithmic"]),
    st.lists(st.tuples(st.floats(0.2, 1.2), st.floats(0.05, 0.5), st.floats(0.1, 1)), min_size=1),
    st.floats(0.5, 6),
    st.floats(0.5, 4),
)
def test_tenants_at_their_limits_and_an_ev_match_brute_force(model, tenants, cap_kw, reward):
    """Two slots of 12 hours. The EV moves up to 2 kW into the second, where power costs more."""
    weight, ideal_kw, share = np.array(tenants[:4]).T
    described = {"preference": weight, "ideal_kw": ideal_kw, "adjustable_share": share}
    result = run_bare(
        {
            "time.slot_minutes": 720,
            "market.price": [0.7, 1.2],
            "event": [{"hours": "00:00-12:00", "price": reward, "cap_kw": cap_kw}],
            "tenants": {"count": len(weight), "plan_kw": 3, "model": model} | described,
            "fleet": evs("00:00-24:00", 24),
        }
    )
    incentive, moved_kw = np.linspace(0, 4, 2001)[:, None], np.linspace(0, 2, 201)
    if model == "quadratic":
        wanted_kw = ideal_kw + incentive / (2 * weight)
    else:
        wanted_kw = ideal_kw / np.maximum(1 - incentive / (2 * weight), 1e-9)
    cut_kw = np.minimum(wanted_kw, 3 * share).sum(axis=1, keepdims=True)
    extra_kw, outlay = cut_kw - cut_kw[0], incentive * cut_kw
    first = reward * np.minimum(extra_kw + moved_kw, cap_kw) - outlay - 0.5 * moved_kw
    expected = 12 * (first.max() + (0.5 * extra_kw - outlay).max())
    assert result.status == "equilibrium"
    assert expected * (1 - 1e-4) <= result.metrics["supplier_gain"] <= expected * 1.01 + 0.01
