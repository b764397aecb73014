import datetime as dt

import numpy as np
import pytest
from pydantic import ValidationError

from gridgames.environment import Horizon, InfeasibleError
from gridgames.environment.evs.travel import (
    Travel,
    TravellingFleet,
    build_travelling_fleet,
    consumption_kwh_km,
    travel_stays,
)
from gridgames.environment.inputs import Inputs


def test_consumption_at_30_km_h():
    assert consumption_kwh_km(30) == pytest.approx(0.231033, abs=1e-6)


@pytest.mark.parametrize(
    ("soc", "distance_km", "battery_gains_kwh"),
    [
        (0.7, 0, 0.2 * 82),
        (0.7, 45, 0.2 * 82 + 50 * 0.2310333),
        (0.7, 1000, 0.7 * 82),
        (1.0, 1, 0),
    ],
)
def test_an_ev_charges_from_what_its_drive_left_to_its_target(soc, distance_km, battery_gains_kwh):
    need_kwh = Travel().need_kwh(np.array([soc]), np.array([distance_km]))
    assert need_kwh * 0.95 == pytest.approx(battery_gains_kwh)


def test_the_default_laws_are_the_papers():
    inputs = Inputs(Horizon())
    stays = travel_stays("travel", Travel(count=20_000), inputs)
    logs = np.log(inputs.draws["travel.distance_km"])
    assert (logs.mean(), logs.std()) == pytest.approx((1.2051, 1.2766), abs=0.03)
    assert np.quantile(stays.arrival_h, [0.5, 0.8413]) == pytest.approx([19, 20.5], abs=0.08)
    assert np.quantile(stays.departure_h, [0.5, 0.8413]) == pytest.approx([31.75, 32.75], abs=0.08)


def test_an_ev_that_cannot_reach_its_target_is_named_and_the_remedy_works():
    stay = {"count": 3, "arrival_h": 22, "departure_h": 2, "distance_km": 0, "initial_soc": 0.2}
    with pytest.raises(InfeasibleError, match=r"EV 1 cannot .* 60.4 kWh.* power_kw to 15.2,"):
        travel_stays("travel", Travel(**stay), Inputs(Horizon()))
    assert len(travel_stays("travel", Travel(**stay, power_kw=15.2), Inputs(Horizon()))) == 3


def test_a_dated_day_keeps_every_evs_energy_and_other_evs_join():
    vans = {"name": "vans", "count": 4, "energy_kwh": 9, "power_kw": 7, "plugged": ["08:00-12:00"]}
    settings = TravellingFleet.model_validate({"travel": {"count": 10}, "group": [vans]})
    cyclic = build_travelling_fleet(settings, Inputs(Horizon()))
    dated = build_travelling_fleet(settings, Inputs(Horizon(day=dt.date(2024, 5, 1))))
    assert list(dated.names)[-2:] == ["EV 10", "vans"]
    assert dated.energy_kwh == pytest.approx(cyclic.energy_kwh)


@pytest.mark.parametrize("keys", [{"initial_soc": 70}, {"arrival_h": 1900}, {"target_soc": 0.1}])
def test_values_in_the_wrong_unit_are_refused(keys):
    with pytest.raises(ValidationError, match=next(iter(keys))):
        Travel(**keys)
