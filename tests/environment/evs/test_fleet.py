import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment import Horizon, InputError
from gridgames.environment.evs.cohorts import Cohorts
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.fleet_builder import build_fleet
from gridgames.environment.evs.fleet_settings import FleetSettings
from gridgames.environment.inputs import Inputs
from gridgames.environment.stays import Stays


def sampled(slot_minutes=60, seed=0, **keys):
    anytime = {"low": 0, "high": 24}
    sample = {"count": 40, "arrival_h": anytime, "departure_h": anytime, "power_kw": [3.7, 11]}
    sample |= {"energy_kwh": {"median": 20, "sigma": 1}} | keys
    return build_fleet(FleetSettings(sample=[sample]), Inputs(Horizon(slot_minutes), seed=seed))


def one_stay(arrival_h, departure_h, energy_kwh):
    stays = Stays(*np.array([[arrival_h], [departure_h], [energy_kwh], [2], [1]], float), ["ev"])
    return Fleet.of_stays(stays, Horizon(), "log")


def cheapest_schedules_kw(fleet, price):
    schedules = fleet.fixed_kw.toarray()
    for row, schedule in enumerate(schedules):
        left_kw = fleet.flexible_kwh[row] / fleet.slot_hours
        for slot in sorted(np.flatnonzero(fleet.plugged[row]), key=price.__getitem__):
            schedule[slot] += (drawn := min(left_kw, fleet.power_kw[row]))
            left_kw -= drawn
    return schedules


def test_energy_that_does_not_fit_the_whole_slots_goes_to_the_partial_ones():
    fleet = one_stay(1.5, 4.25, energy_kwh=5.2)
    assert np.flatnonzero(fleet.plugged[0]).tolist() == [2, 3]
    assert fleet.flexible_kwh[0] == 4
    assert fleet.fixed_kw.toarray()[0, :5] == pytest.approx([0, 0.8, 0, 0, 0.4])


def test_among_equal_prices_a_wrapping_stay_charges_from_its_arrival():
    schedule = one_stay(22, 27, energy_kwh=5).fill_earliest(np.zeros(24, dtype=int))[0]
    assert schedule[[22, 23, 0, 1]].tolist() == [2, 2, 1, 0]


def test_sampled_energy_is_cut_to_what_the_stay_allows():
    fleet = sampled(arrival_h=22, departure_h=1.5, energy_kwh=100, power_kw=2)
    assert fleet.energy_kwh == pytest.approx(7)


@given(st.integers(0, 10**6), st.sampled_from([15, 60, 180]))
def test_pooling_is_lossless_and_every_ev_fills_its_cheapest_slots(seed, slot_minutes):
    fleet, rng = sampled(slot_minutes, seed), np.random.default_rng(seed)
    cohorts, price = Cohorts.of(fleet), rng.normal(size=fleet.slots)
    for _ in range(3):
        order, schedules = np.argsort(price), cheapest_schedules_kw(fleet, price)
        bills, load_kw = schedules @ price * fleet.slot_hours, cohorts.load_kw(order)
        np.testing.assert_allclose(load_kw, schedules.sum(axis=0), atol=1e-9)
        assert load_kw @ price * fleet.slot_hours == pytest.approx(bills.sum())
        np.testing.assert_allclose(fleet.least_bills(price), bills, atol=1e-9)
        chosen = cohorts.shares_of_power([(order, np.ones(fleet.slots))]) * fleet.power_kw[:, None]
        np.testing.assert_allclose(chosen + fleet.fixed_kw, schedules, atol=1e-9)
        np.testing.assert_allclose(fleet.fill(order), chosen, atol=1e-9)
        price[rng.integers(fleet.slots)] = rng.normal()


def test_too_large_a_fleet_is_refused_before_anything_is_drawn():
    with pytest.raises(InputError, match=r"10,000,000,000,000 EVs × 24 slots is beyond the limit"):
        sampled(count=10**13)
