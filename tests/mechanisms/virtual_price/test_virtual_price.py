from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.agents.network.booking import PriceCurve
from gridgames.experiments import load_scenario, run
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.virtual_price.periods import classify

SMALL = {"fleet.travel.count": 30, "weather.scenarios": 40, "wind.rated_kw": 700}
ONE_PASS = {"mechanism.booking": "one-pass"}


def small(changes):
    return load_scenario("lin2023-day-ahead", SMALL | changes)


def two_evs(changes):
    """Four slots of six hours. The price is 1/10·P + 1/30·(P − 10) + offset."""
    ev = {"count": 1, "energy_kwh": 60, "power_kw": 10, "plugged": ["00:00-24:00"]}
    scenario = {
        "mechanism": {"name": "virtual-price", "tolerance": 1e-9},
        "time": {"slot_minutes": 360},
        "load": {"regular_kw": [40, 15, 10, 18], "tariff": [2, 1, 1, 1]},
        "wind": {"forecast_kw": [38, 0, 0, 0], "actual_kw": 0},
        "fleet": {"group": [ev, ev]},
    }
    return load_scenario(scenario, changes)


@cache
def bundled():
    return run(load_scenario("lin2023-day-ahead"))


@pytest.mark.parametrize(
    ("changes", "ev_kw"),
    [
        ({"mechanism.booking": "disordered"}, [20, 0, 0, 0]),
        (ONE_PASS, [10, 0, 10, 0]),
        (ONE_PASS | {"virtual_price.basis": "load"}, [0, 10, 10, 0]),
        (ONE_PASS | {"wind.forecast_kw": [60, 0, 90, 0]}, [0, 0, 20, 0]),
        (
            ONE_PASS | {"wind.forecast_kw": [60, 0, 90, 0], "virtual_price.clipped": True},
            [20, 0, 0, 0],
        ),
    ],
)
def test_each_variant_books_as_worked_out_by_hand(changes, ev_kw):
    result = run(two_evs(changes))
    assert result.status == "baseline"
    assert result.series["ev_kw"].tolist() == pytest.approx(ev_kw)


def test_the_price_follows_equation_6():
    net_kw = np.array([12, 15, 20, 18])
    expected = net_kw / 10 + (net_kw - 10) / 30 + 4.57
    assert run(two_evs(ONE_PASS)).series["price"].tolist() == pytest.approx(expected)


def test_two_equal_evs_reach_the_closed_form_equilibrium():
    # Each levels net load + the other's booking + twice its own, so 3·booking = level − net load.
    result, net_kw = run(two_evs({})), np.array([2, 15, 10, 18])
    assert result.status == "equilibrium"
    assert result.series["ev_kw"].tolist() == pytest.approx(2 * (18.75 - net_kw) / 3, abs=0.01)


@pytest.mark.parametrize("booking", ["one-pass", "repeated"])
def test_the_offset_changes_no_schedule_and_no_regret(booking):
    low, high = (
        run(small({"mechanism.booking": booking, "virtual_price.offset": offset}))
        for offset in (0, 500)
    )
    assert low.strategies["schedule_kw"] == pytest.approx(high.strategies["schedule_kw"], abs=1e-6)
    assert low.certificate.max_regret == pytest.approx(high.certificate.max_regret)


def test_every_pass_lowers_the_potential():
    model, potentials = GameModel(small({"fleet.travel.count": 200})), []
    for _ in range(6):
        model.step()
        played = model.snapshot()
        own = (played.strategies["schedule_kw"] ** 2).sum()
        potentials.append((played.series["net_load_kw"] ** 2).sum() + own)
    model.release()
    assert (np.diff(potentials) < 0).all()


def test_the_bundled_day_ends_in_an_equilibrium_close_to_the_flattest_load():
    result = bundled()
    assert (result.status, result.certificate.scope) == ("equilibrium", "global")
    deviation = result.tables["comparison"].set_index("charging")["net_load_std_kw"]
    assert deviation.is_monotonic_decreasing
    assert deviation["booked"] < 1.01 * deviation["flattest"] < deviation["first pass"]


def test_each_ev_hears_a_quote_and_books_in_every_pass():
    summary = bundled().summary()
    assert summary["messages"] == 2 * 200 * summary["rounds"]


def test_one_pass_by_messages_is_the_plan_of_the_intraday_game_and_no_equilibrium():
    result = run(small(ONE_PASS))
    assert result.certificate.max_regret > 0.01
    assert np.allclose(result.series["net_load_kw"], result.series["first_pass_net_load_kw"])


@pytest.mark.parametrize(
    "changes",
    [
        {"mechanism.rule": "damped", "mechanism.damping": 0.1},
        {"mechanism.start": 1},
        {"virtual_price.clipped": True},
        {"virtual_price.basis": "load"},
    ],
)
def test_other_rules_and_prices_settle_too(changes):
    assert run(small({"mechanism.tolerance": 0.01, **changes})).status == "equilibrium"


@pytest.mark.parametrize(
    ("schedule_kw", "failed"),
    [([5, 0, 0, 0], "get their energy"), ([12, -2, 0, 0], "within their power")],
)
def test_the_certificate_notices_a_schedule_that_breaks_a_rule(schedule_kw, failed):
    certificate = GameModel(two_evs({})).certify({"schedule_kw": np.array([schedule_kw] * 2)})
    assert any(failed in check.name for check in certificate.failed_checks)


@given(st.lists(st.integers(0, 1000), min_size=3, max_size=6, unique=True))
def test_no_other_division_into_periods_is_tighter(loads):
    load_kw = np.array(loads, dtype=float)

    def spread(labels):
        parts = [load_kw[np.array(labels) == label] for label in set(labels)]
        return sum(part.var() * len(part) for part in parts)

    periods = classify(load_kw)
    assert spread(periods) == pytest.approx(min(map(spread, product(range(3), repeat=len(loads)))))
    assert (periods[load_kw.argmin()], periods[load_kw.argmax()]) == ("valley", "peak")


def test_a_solver_that_misses_the_best_booking_fails_the_certificate(monkeypatch):
    def evenly(self, signal, most_kw, need):
        return most_kw * (need / most_kw.sum(axis=1))[:, None]

    monkeypatch.setattr(PriceCurve, "best_booking_kw", evenly)
    changes = {"fleet.travel.count": 5, "weather.scenarios": 20}
    result = run(load_scenario("lin2023-day-ahead", changes))
    assert "no shift improves a best booking" in [c.name for c in result.certificate.failed_checks]


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from([1, 2, 50]))
def test_random_bookings_never_beat_the_certificate(seed, max_rounds):
    """Each EV pays the price of equation 6, which its own booking raises."""
    rng = np.random.default_rng(seed)
    net_kw, needs_kw = rng.uniform(10, 40, 4), rng.uniform(2, 25, 3)
    evs = [
        {"count": 1, "energy_kwh": 6 * kw, "power_kw": 10, "plugged": ["00:00-24:00"]}
        for kw in needs_kw
    ]
    changes = {"load.regular_kw": net_kw, "wind.forecast_kw": 0, "fleet.group": evs}
    result = run(two_evs(changes | {"mechanism.max_rounds": max_rounds}))
    booked_kw, price = result.strategies["schedule_kw"], result.series["price"].to_numpy()
    slope = np.polyfit(net_kw + booked_kw.sum(axis=0), price, 1)[0]
    for own_kw, row in zip(booked_kw, result.certificate.regrets, strict=True):
        for step in np.geomspace(1e-3, 1, 60):
            filled_kw = np.diff(np.minimum(10 * np.arange(5), own_kw.sum()))
            tried_kw = own_kw + step * (rng.permutation(filled_kw) - own_kw)
            saving = 6 * (price @ own_kw - (price + slope * (tried_kw - own_kw)) @ tried_kw)
            assert saving <= row.regret + 1e-6


@pytest.mark.parametrize("rule", ["damped", "adaptive", "anderson"])
@pytest.mark.parametrize("clipped", [False, True])
def test_booking_in_batches_is_booking_one_by_one(rule, clipped, monkeypatch):
    keys = {"mechanism.rule": rule, "mechanism.max_rounds": 5, "virtual_price.clipped": clipped}
    scenario = load_scenario("lin2023-day-ahead", keys | {"fleet.travel.count": 60})
    batched = run(scenario)
    monkeypatch.setattr(
        "gridgames.mechanisms.virtual_price.VirtualPrice._can_move_in_batches", False
    )
    single = run(scenario)
    assert len(single.convergence) > 1
    np.testing.assert_allclose(batched.convergence, single.convergence, rtol=1e-6)
    assert (
        batched.messages["member"].value_counts().to_dict()
        == single.messages["member"].value_counts().to_dict()
    )
