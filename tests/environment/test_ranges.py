"""Every section refuses a distribution that names an impossible value."""

import pytest

from gridgames.environment import InputError
from gridgames.experiments import load_scenario

STAY = {"count": 1, "arrival_h": 8, "departure_h": 17, "energy_kwh": 0, "power_kw": 7}


@pytest.mark.parametrize(
    ("scenario", "changes", "said"),
    [
        ("lin2023", {"fleet.travel.initial_soc": 70}, "initial_soc: 70 .* 70% as 0.7"),
        ("lin2023", {"fleet.travel.arrival_h": [7, 1930]}, "arrival_h: 1930 .* 07:45 as 7.75"),
        ("lin2023", {"fleet.sample": [STAY | {"power_kw": 0}]}, "0.power_kw: 0 .* above 0"),
        ("huang2024", {"v2g.wear_per_kwh": {"low": -1, "high": 1}}, "v2g.wear_per_kwh: -1"),
        ("yu2020", {"microgrid.0.evs.distance_km": {"mean": -5, "sd": 1}}, "distance_km: -5"),
    ],
)
def test_the_error_names_the_key_and_the_value(scenario, changes, said):
    with pytest.raises(InputError, match=said):
        load_scenario(scenario, changes)
