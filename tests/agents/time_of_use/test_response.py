"""The drivers' answer to a price list, against one driver at a time and against an LP."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from gridgames.agents.time_of_use.response import Response
from gridgames.environment.evs.plugged_slots import PluggedSlots
from gridgames.environment.horizon import Horizon
from gridgames.environment.stays import Stays
from support import price_lists as by_hand

seeds = st.integers(0, 10**6)


def plugged_slots(stays, days):
    columns = np.array(stays, dtype=float).T
    names = [f"stay {n}" for n in range(len(stays))]
    horizon = Horizon(days=days, day=dt.date(2023, 1, 30))
    return PluggedSlots.of(Stays(*columns, np.ones(len(stays)), names), horizon)


def dense(plugged, power_kw):
    table = np.zeros((len(plugged), plugged.slots))
    table[plugged.stay, plugged.slot] = power_kw
    return table


@pytest.mark.parametrize(
    ("gap", "share", "bother"),
    [(0.035, 0.8 * 35 / 60, 0.8 * 0.035**2 / 0.12), (0.06, 0.8, 0.024), (0.2, 0.8, 0.024)],
)
def test_a_gap_moves_the_share_of_the_closed_form_to_the_start_of_the_window(gap, share, bother):
    plugged = plugged_slots([(18, 30, 10, 5)], days=2)
    price = np.where(np.arange(48) < 24, 0.2 + gap, 0.2)
    power_kw, inconvenience = Response(0.8, 0.06).best(plugged, price)
    moved = [5 * share] * 2
    assert power_kw == pytest.approx([5 - 5 * share] * 2 + [0] * 4 + moved + [0] * 4)
    assert inconvenience == pytest.approx([10 * bother])


@given(seeds, st.sampled_from([0, 0.3, 1]), st.integers(1, 6))
def test_any_prices_get_the_mean_of_what_each_driver_would_do(seed, responsive, levels):
    rng = np.random.default_rng(seed)
    stays = by_hand.random_stays(rng, 6, days=2)
    price = rng.choice(rng.integers(-3, 12, levels) / 100, 48)
    plugged, response = plugged_slots(stays, days=2), Response(responsive, 0.06)
    power_kw, inconvenience = response.best(plugged, price)
    schedules, bothers = zip(
        *(by_hand.expected_kwh(s, price, responsive) for s in stays), strict=True
    )
    np.testing.assert_allclose(dense(plugged, power_kw), schedules, atol=1e-9)
    np.testing.assert_allclose(inconvenience, bothers, atol=1e-9)
    np.testing.assert_allclose(response.inconvenience(plugged, power_kw), bothers, atol=1e-9)


@given(seeds)
def test_the_inconvenience_of_any_schedule_is_the_least_that_drivers_could_share(seed):
    rng, kinds = np.random.default_rng(seed), 60
    plugged = plugged_slots([(0.5, 7.25, rng.uniform(4, 25), 5)], days=1)
    usual, room, slots = plugged.on_arrival_kw, plugged.room_kw, len(plugged.slot)
    out, into = usual * rng.random(slots) ** 2, room * rng.random(slots) ** 2
    out[room > 0] = 0  # The slot in which it would be full only takes.
    moved = min(out.sum(), into.sum())
    out, into = out * moved / out.sum(), into * moved / into.sum()
    # Each kind of driver gives up as much as it takes on, and together they make the schedule.
    w = 0.06 * (np.arange(kinds) + 0.5) / kinds
    balance = np.kron(np.eye(kinds), np.repeat([1, -1], slots))
    least = linprog(
        np.kron(w, np.repeat([1, 0], slots)),
        A_eq=np.vstack([balance, np.tile(np.eye(2 * slots), kinds)]),
        b_eq=[*np.zeros(kinds), *out, *into],
        bounds=[(0, most / kinds) for most in (*usual, *room)] * kinds,
    )
    ours = Response(1, 0.06).inconvenience(plugged, usual - out + into)[0]
    assert ours == pytest.approx(least.fun, abs=0.06 * usual.sum() / kinds**2)
