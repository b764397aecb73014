"""Draws individual charging stays from distributions."""

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.evs.fleet_settings import FleetSample
from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.environment.names import Excerpt, Numbered
from gridgames.environment.stays import Stays

LEAST_POWER_KW = 0.1
"""Where a normal distribution's tail is cut."""


def sample_stays(
    key: str, name: str, sample: FleetSample, inputs: Inputs, rows: slice = slice(None)
) -> Stays:
    """Stays on the cyclic day. Each wants no more energy than its stay and power allow."""
    horizon = inputs.horizon
    if not horizon.cyclic or horizon.days != 1:
        raise InputError(
            key, "sampled stays need one cyclic day", "Remove time.day and time.days, or use a log."
        )
    arrival, departure, energy, power = (
        inputs.sample(f"{key}.{field}", getattr(sample, field), sample.count)
        for field in ("arrival_h", "departure_h", "energy_kwh", "power_kw")
    )
    arrival, stay_h = daily_stay_h(arrival[rows], departure[rows], horizon)
    least_kw = LEAST_POWER_KW
    if (power[rows] < least_kw).any():
        least_kw = power.min(where=power > 0, initial=least_kw)
    energy, power = energy[rows], np.maximum(power[rows], least_kw)
    return Stays(
        arrival_h=arrival,
        departure_h=arrival + stay_h,
        energy_kwh=np.clip(energy, 0, power * stay_h),
        power_kw=power,
        weight=np.ones(len(power)),
        names=Excerpt(Numbered(name, sample.count), rows),
    )


def daily_stay_h(arrival: Floats, departure: Floats, horizon: Horizon) -> tuple[Floats, Floats]:
    """From two clock hours: the arrival in hours from the horizon's start, and the hours stayed."""
    return (arrival - horizon.starts_at_minutes / 60) % 24, 24 - (arrival - departure) % 24
