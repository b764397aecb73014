"""The search, against the model's reference values and against brute force."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.experiments import load_scenario, run
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.time_of_use.solvers.exact import ExactSearch
from gridgames.mechanisms.time_of_use.solvers.layouts import Design, Rules
from support import price_lists as by_hand
from support.price_lists import Stay, garage, small_game

CHARGED = {"market.monthly_charge_per_kw": 8}
seeds = st.integers(0, 10**6)


def price_list(result):
    return result.tables["tariff"].to_numpy().tolist()


@pytest.mark.parametrize(
    ("changes", "flat_cost", "saving", "gaps", "peak_kw"),
    [
        ({}, 409.7933, 2.4393, {(2, 5): -0.01}, 95.788),
        (CHARGED, 1244.3933, 144.4670, {(2, 16): -0.02}, 85.277),
        (
            CHARGED | {"tariff.bands": 3},
            1244.3933,
            244.3225,
            {(3, 16): -0.01, (16, 19): 0.02},
            72.943,
        ),
        ({"market.price.column": "Tr.heim"}, 376.6342, 0, {}, 104.325),
    ],
)
def test_trondheim_in_january(shared, changes, flat_cost, saving, gaps, peak_kw):
    result = run(load_scenario(shared / "scenarios/trondheim-bands.toml", changes))
    expected = {"flat_cost": flat_cost, "saving": saving, "saving_bound": saving, "stays": 1270}
    expected |= {"ev_energy_kwh": 15637.2862, "flat_peak_kw": 104.325}
    assert {name: result.metrics[name] for name in expected} == pytest.approx(expected, abs=5e-5)
    assert result.metrics["peak_kw"] == pytest.approx(peak_kw, abs=5e-4)
    price, wanted = result.strategies["hourly_price"], np.zeros(24)
    for (start, end), gap in gaps.items():
        wanted[start:end] = gap
    assert price - price[0] == pytest.approx(wanted)
    assert (result.status, result.certificate.scope) == ("equilibrium", "global")


@pytest.mark.parametrize(("bands", "shortest_h"), [(2, 2), (3, 2), (3, 1), (3, 7), (3, 12)])
def test_the_layouts_are_all_that_the_rules_allow(bands, shortest_h):
    rules = Rules(bands, 0.01, shortest_h)
    designs = [Design(cheap, 1) for cheap in rules.windows]
    designs += [Design(c, 1, dear, 1) for c in rules.windows for dear in rules.dear_windows(c)]
    assert sorted(tuple(each.steps.tolist()) for each in designs) == by_hand.layouts(
        bands, shortest_h
    )
    assert all(rules.allow(0.1 + 0.01 * each.steps) for each in designs[::37])


@pytest.mark.parametrize(
    "hours",
    [
        [0] * 1 + [1] * 23,
        [0] * 12 + [1.5] * 12,
        [0] * 6 + [1] * 6 + [0] * 6 + [1] * 6,
        [0] * 6 + [2] * 6 + [1] * 6 + [2] * 6,
        [0] * 6 + [1] * 6 + [2] * 6 + [3] * 6,
    ],
)
def test_other_price_lists_are_not_allowed(hours):
    assert not Rules(3, 0.01, 2).allow(0.1 + 0.01 * np.array(hours))


@pytest.mark.parametrize(("bands", "shortest_h", "count"), [(2, 2, 4), (3, 7, 3)])
@settings(max_examples=4)
@given(seed=seeds, per_kw=st.sampled_from([0, 3, 40]))
def test_small_random_logs_agree_with_brute_force(bands, shortest_h, count, seed, per_kw):
    rng = np.random.default_rng(seed)
    stays, market = by_hand.random_stays(rng, count, days=3), rng.uniform(-0.05, 0.25, 72)
    site_kw = rng.uniform(-2, 6, 72)
    changes = {
        "market.monthly_charge_per_kw": per_kw,
        "market.site_load_kw": site_kw.tolist(),
        "tariff": {"flat": 0.3, "bands": bands, "shortest_h": shortest_h, "step": 0.04},
    }
    with tempfile.TemporaryDirectory() as folder:
        result = run(small_game(Path(folder), stays, market, changes))

    def saving(hourly_price):
        return by_hand.saving_of(stays, market, hourly_price, per_kw, site_kw)

    # With two bands, also a step beyond the gap at which all respond.
    best = max(0, *map(saving, by_hand.tariffs(bands, shortest_h, 0.04, 5 - bands)))
    assert result.metrics["saving"] == pytest.approx(best, abs=1e-9)
    assert saving(result.strategies["hourly_price"]) == pytest.approx(best, abs=1e-9)
    assert result.status == "equilibrium"


@settings(max_examples=8)
@given(seeds, st.sampled_from([0, 2, 30]), st.sampled_from([60, 30]))
def test_no_bound_is_below_what_its_layout_saves(seed, per_kw, slot_minutes):
    """Every layout is scored, and its bound only watched."""
    rng, watched = np.random.default_rng(seed), []

    def score(search, cheap, dear, gaps, bounds):
        change_kw, moved_kwh = search._stays.changes(search._stays.moves(cheap, dear))
        meter, flat_kw = search._meter, search._flat_kw
        loads_kw = flat_kw + gaps.share @ change_kw
        costs = meter.energy_cost(loads_kw + meter.site_load_kw) + meter.demand_charge(loads_kw)
        saving = meter.cost(flat_kw) - costs - gaps.inconvenience_per_kwh @ moved_kwh
        watched.append((saving - bounds).max())

    changes = {
        "time.slot_minutes": slot_minutes,
        "market.monthly_charge_per_kw": per_kw,
        "market.site_load_kw": rng.uniform(-5, 10, 96).tolist(),
        "tariff": {"flat": 0.3, "bands": 3, "shortest_h": 5, "step": 0.02},
    }
    stays, market = by_hand.random_stays(rng, 25, days=4), rng.uniform(-0.05, 0.25, 96)
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setattr(ExactSearch, "_score", score)
        patch.setattr(ExactSearch, "_may_win", lambda *_: True)
        patch.setattr("gridgames.mechanisms.time_of_use.solvers.bounds.BLOCK", 7)
        GameModel(small_game(Path(folder), stays, market, changes)).step()
    assert len(watched) == len(by_hand.layouts(3, 5))
    assert max(watched) < 1e-9


def test_the_smaller_spread_wins_a_tie(tmp_path):
    """All respond at 0.02, and any gap from there on saves the same."""
    market = [0.5] * 12 + [0.1] * 12
    changes = {"drivers.full_shift_at": 0.02, "tariff.bands": 3}
    result = run(small_game(tmp_path, [Stay(10, 14, 5, 5)], market, changes))
    assert np.ptp(result.strategies["hourly_price"]) == pytest.approx(0.02)
    assert result.metrics["saving"] == pytest.approx(0.8 * 5 * (0.4 - 0.01))


@pytest.mark.parametrize(
    ("stay", "changes"), [(Stay(10, 11, 5, 5), {}), (Stay(10, 14, 5, 5), {"drivers.responsive": 0})]
)
def test_flat_stays_if_nothing_moves(tmp_path, stay, changes):
    changes |= {"tariff.flat": 0.3456, "tariff.bands": 3}
    result = run(small_game(tmp_path, [stay], [0.5] * 12 + [0.1] * 12, changes))
    assert price_list(result) == [["flat", "00:00", "00:00", 0.3456]]
    assert next(iter(result.headline)) == "Flat is best"
    assert result.status == "equilibrium"


@pytest.mark.parametrize("factor", [1e4, 1e-3])
def test_prices_scale_every_result(factor):
    usual = run(garage({"tariff.bands": 3, "tariff.shortest_h": 5}))
    keys = {"market.monthly_charge_per_kw": 8, "market.price.scale": 1, "tariff.flat": 0.25}
    keys |= {"tariff.step": 0.01, "tariff.round_to": 0.001, "drivers.full_shift_at": 0.06}
    scaled = {key: value * factor for key, value in keys.items()}
    result = run(garage({"tariff.bands": 3, "tariff.shortest_h": 5} | scaled))
    for name in ("saving", "ev_bill", "held_out_saving", "operator_gain"):
        assert result.metrics[name] == pytest.approx(factor * usual.metrics[name])
    assert result.status == "equilibrium"


def test_shorter_slots_change_nothing_but_the_peak():
    hourly, finer = (
        run(garage({"market.monthly_charge_per_kw": 0, "time.slot_minutes": minutes}))
        for minutes in (60, 15)
    )
    assert price_list(finer) == price_list(hourly)
    assert finer.metrics["saving"] == pytest.approx(hourly.metrics["saving"])
    assert finer.metrics["flat_peak_kw"] > hourly.metrics["flat_peak_kw"]
