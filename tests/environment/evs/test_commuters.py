import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from gridgames.environment.evs.commuters import AWAY, Commuters, CommuterSettings, draw_trips
from gridgames.environment.horizon import Horizon

DAY = Horizon()


def trips(horizon, count, seed=0, **settings):
    evs = CommuterSettings(count=count, **settings)
    return draw_trips(evs, horizon, count, np.random.default_rng(seed))


@pytest.mark.parametrize("probability", [1, 0.6, 0])
@pytest.mark.parametrize(
    "horizon",
    [DAY, Horizon(slot_minutes=15, starts_at_minutes=480, days=2), Horizon(30, 1110)],
    ids=["hours", "from mid-departure", "from mid-arrival"],
)
def test_evs_are_away_as_the_two_normal_laws_say(horizon, probability):
    away = (trips(horizon, 6000, trip_probability=probability) == AWAY).mean(axis=0)
    middle_h = horizon.clock_h + horizon.slot_hours / 2
    expected = probability * (ndtr((middle_h - 7.66) / 0.57) - ndtr((middle_h - 18.64) / 0.89))
    # One that leaves just after the start is at home in the first slot, and likewise at the end.
    assert away[1:-1] == pytest.approx(expected[1:-1], abs=0.025)


@pytest.mark.parametrize("slot_minutes", [15, 60, 240, 720, 1440])
@pytest.mark.parametrize(
    ("departure_h", "arrival_h"),
    [
        ({"mean": 9, "sd": 2}, {"mean": 16, "sd": 2}),
        ({"mean": 9, "sd": 2}, {"mean": 10, "sd": 2}),
        (9.1, 9.3),
    ],
    ids=["overlapping laws", "often back before it left", "within a slot"],
)
def test_an_ev_charges_for_one_whole_trip_each_day(slot_minutes, departure_h, arrival_h):
    horizon = Horizon(slot_minutes=slot_minutes, days=3)
    km = trips(horizon, 300, departure_h=departure_h, arrival_h=arrival_h, distance_km=67)
    evs = Commuters.on(km, CommuterSettings(count=300), horizon).batteries
    charged_kwh = evs.drain_kwh.sum(axis=1) + evs.min_kwh[:, -1] - evs.initial_kwh
    assert charged_kwh == pytest.approx(3 * 67 / 6.7)


def test_an_ev_that_is_away_at_the_end_stays_away():
    km = trips(Horizon(starts_at_minutes=720), 50)
    assert (km[:, -1] == AWAY).all()


def test_a_night_shift_is_away_over_midnight():
    away = trips(DAY, 1, departure_h=22, arrival_h=6)[0] == AWAY
    assert np.flatnonzero(away).tolist() == [0, 1, 2, 3, 4, 5, 22, 23]


@pytest.mark.parametrize(("distance_km", "used_kwh"), [(67, 10), (1000, 36)])
def test_a_trip_takes_its_energy_but_not_the_reserve(distance_km, used_kwh):
    horizon, keys = Horizon(starts_at_minutes=720), {"arrival_h": 18, "distance_km": distance_km}
    evs = Commuters.on(trips(horizon, 1, **keys), CommuterSettings(count=1), horizon)
    assert evs.batteries.drain_kwh[0, 6] == pytest.approx(used_kwh)
    assert evs.batteries.drain_kwh.sum() == pytest.approx(used_kwh)


@given(st.integers(0, 999), st.floats(0.5, 22), st.booleans(), st.sampled_from([0, 480, 720]))
def test_under_any_plan_evs_keep_their_limits_and_leave_as_full_as_they_can(
    seed, power_kw, feeds_back, starts_at
):
    horizon = Horizon(starts_at_minutes=starts_at, days=2)
    keys = {"power_kw": power_kw, "feeds_back": feeds_back, "trip_probability": 0.8}
    driven = trips(horizon, 4, seed, **keys)
    evs = Commuters.on(driven, CommuterSettings(count=4, **keys), horizon)
    fleet = evs.mean_fleet(4)
    stored = evs.follow(fleet, np.random.default_rng(seed).uniform(0, 160, horizon.slots))
    for kms, levels in zip(driven, stored, strict=True):
        eager = before = 40
        for slot, (km, level) in enumerate(zip(kms, levels, strict=True)):
            if km == AWAY:
                assert level == pytest.approx(before)
                continue
            before, eager = (max(kwh - km / 6.7, 4) for kwh in (before, eager))
            eager = min(eager + 0.95 * power_kw, 40)
            assert -feeds_back * power_kw / 0.95 - 1e-9 <= level - before <= 0.95 * power_kw + 1e-9
            assert 4 - 1e-9 <= level <= 40 + 1e-9
            if kms[slot + 1 : slot + 2].tolist() == [AWAY]:
                assert level == pytest.approx(eager)
            before = level
