import numpy as np
import pytest

from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.garage import Garage, V2GSettings
from gridgames.environment.horizon import Horizon
from gridgames.environment.stays import Stays


def garage_of(arrival_h, departure_h, energy_kwh):
    """One EV with a 7 kW charger and a battery of 60 kWh, which leaves at 90%."""
    row = np.array([[arrival_h], [departure_h], [energy_kwh], [7], [1]], dtype=float)
    fleet = Fleet.of_stays(Stays(*row, ["EV"]), Horizon(), "EVs")
    return Garage.of(fleet, V2GSettings(), np.array([60.0]))


def plan(**power_kw):
    ev_kw = np.zeros((1, 24))
    for hour, value in power_kw.items():
        ev_kw[0, int(hour[1:])] = value
    return ev_kw


def broken(garage, ev_kw):
    return [
        name
        for name, (values, lower, upper) in garage.limits(ev_kw).items()
        if (values < np.asarray(lower) - 1e-9).any() or (values > np.asarray(upper) + 1e-9).any()
    ]


def test_the_baseline_charges_on_arrival_and_reaches_the_target():
    garage = garage_of(9, 17, 10)
    assert garage.baseline_kw == pytest.approx(plan(h9=7, h10=3))
    assert garage.arrival_kwh == pytest.approx(54 - 9.5)
    assert garage.departure_kwh == pytest.approx(54)


def test_a_stay_over_midnight_starts_in_the_evening():
    garage = garage_of(22, 30, 17)
    assert garage.baseline_kw == pytest.approx(plan(h22=7, h23=7, h0=3))
    stored_kwh = garage.stored_kwh(garage.baseline_kw)[0]
    assert stored_kwh[:3] == pytest.approx(54 - 0.95 * np.array([10, 3, 0]))


@pytest.mark.parametrize(
    ("stay", "flexible"),
    [((9, 17, 10), True), ((9, 11, 14), False), ((9, 20, 44), True), ((9, 20, 45), False)],
    ids=["has time", "has no time", "just above critical", "below critical"],
)
def test_an_ev_in_a_hurry_or_nearly_empty_charges_at_once(stay, flexible):
    assert garage_of(*stay).flexible.any() == flexible


def test_an_ev_that_takes_more_than_the_assumed_battery_has_a_larger_one():
    garage = garage_of(0, 20, 90)
    assert garage.capacity_kwh == pytest.approx(95)
    assert garage.arrival_kwh == pytest.approx(0)
    assert broken(garage, garage.baseline_kw) == []


@pytest.mark.parametrize(
    ("ev_kw", "rules"),
    [
        (plan(h9=-0.9025, h15=7, h16=4), []),
        (plan(h9=7, h10=2), ["EV state of charge"]),
        (plan(h9=10), ["EV charging power"]),
        (plan(h9=7, h17=3), ["EV charging power", "EV state of charge"]),
        (plan(h9=7, h10=7, h11=6, h12=-4.5125, h13=-4.5125), ["EV state of charge"]),
    ],
    ids=["feeds back", "leaves short", "too fast", "after leaving", "overfull"],
)
def test_limits_name_what_a_plan_breaks(ev_kw, rules):
    assert broken(garage_of(9, 17, 10), ev_kw) == rules
