import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import linprog

from gridgames.environment.assets.thermal_zone import CoolingSettings, ThermalZone
from gridgames.environment.errors import InfeasibleError
from gridgames.environment.horizon import Horizon

UA, CAPACITY, COP, APERTURE = 20, 120, 3, 100


def zone_of(outdoor_c, gain_kw=0.0, irradiance_w_m2=0.0, **changes):
    settings = {
        "power_kw": 150,
        "cop": COP,
        "conductance_kw_per_c": UA,
        "capacity_kwh_per_c": CAPACITY,
        "solar_aperture_m2": APERTURE,
    }
    outdoor_c = np.asarray(outdoor_c, dtype=float)
    settings = CoolingSettings(**settings | changes)
    return ThermalZone.of(settings, 24 / len(outdoor_c), outdoor_c, irradiance_w_m2, gain_kw)


@pytest.mark.parametrize("minutes", [5, 15, 60])
def test_temperature_matches_an_ode_solver(minutes):
    hourly = np.random.default_rng(1).uniform([22, 0, 0, 0], [36, 250, 900, 150], (24, 4))
    each = 60 // minutes

    def slope(_, indoor_c, outdoor_c, gain_kw, sun_w_m2, cooling_kw):
        heat_kw = UA * (outdoor_c - indoor_c) + gain_kw + APERTURE * sun_w_m2 / 1000
        return (heat_kw - COP * cooling_kw) / CAPACITY

    expected, ends = [26.0], np.arange(1, each + 1) / each
    for hour in hourly:
        path = solve_ivp(slope, (0, 1), expected[-1:], t_eval=ends, args=hour, rtol=1e-11)
        expected.extend(path.y[0])

    *weather, cooling_kw = np.repeat(hourly, each, axis=0).T
    assert zone_of(*weather).indoor_c(cooling_kw) == pytest.approx(expected[1:], abs=1e-5)


def test_the_thermostat_removes_exactly_the_heat_that_enters():
    zone = zone_of([32] * 24, gain_kw=60, irradiance_w_m2=300)
    assert zone.baseline_kw == pytest.approx((UA * (32 - 26) + 60 + 30) / COP)
    assert zone.baseline_c == pytest.approx(26)


def test_state_of_charge_counts_stored_cold():
    assert zone_of([30] * 24).state_of_charge(np.array([27, 26.5, 25])).tolist() == [0, 0.25, 1]


def test_the_thermostat_cools_ahead_of_heat_that_it_could_not_meet():
    zone = zone_of([26] * 12 + [38] + [26] * 11, power_kw=20)
    zone.require_comfort("cooling", Horizon())
    assert zone.baseline_c[11] < 26
    assert zone.baseline_c.max() == pytest.approx(27)


def test_a_band_that_cannot_be_held_names_the_slots_and_the_missing_power():
    # With no heat capacity, holding 27 °C against 36 °C takes 20 × 9 ÷ 3 = 60 kW.
    zone = zone_of([26] * 12 + [36] * 3 + [26] * 9, power_kw=45, capacity_kwh_per_c=0.01)
    with pytest.raises(InfeasibleError, match=r"cooling\.power_kw.*12:00-15:00.*up to 15 kW"):
        zone.require_comfort("cooling", Horizon())


@given(st.lists(st.floats(26, 38), min_size=24, max_size=24), st.integers(10, 70))
def test_a_band_is_refused_only_if_no_plan_holds_it(outdoor_c, power_kw):
    zone = zone_of(outdoor_c, power_kw=power_kw)
    free_c = zone.indoor_c(np.zeros(24))
    effect = np.column_stack([zone.indoor_c(one) - free_c for one in np.eye(24)])
    room = np.concatenate([27 - free_c, free_c - 25])
    plan = linprog(np.zeros(24), np.vstack([effect, -effect]), room, bounds=(0, power_kw))
    if plan.success:
        zone.require_comfort("cooling", Horizon())
        assert zone.baseline_c == pytest.approx(26, abs=1 + 1e-6)
    else:
        with pytest.raises(InfeasibleError):
            zone.require_comfort("cooling", Horizon())
