"""EVs whose need for energy follows from their driving and their state of charge."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from gridgames.environment.arrays import Floats
from gridgames.environment.distributions import (
    CLOCK_HOUR,
    NON_NEGATIVE,
    SHARE,
    Distribution,
    Lognormal,
    Normal,
    Uniform,
    require_ranges,
)
from gridgames.environment.errors import InfeasibleError, InputError
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.fleet_builder import build_fleet, require_size
from gridgames.environment.evs.fleet_settings import FleetSettings
from gridgames.environment.evs.sampled_stays import daily_stay_h
from gridgames.environment.inputs import Inputs
from gridgames.environment.names import Numbered
from gridgames.environment.settings import Efficiency, Positive, Section, Share
from gridgames.environment.stays import Stays


class Travel(Section):
    count: int = Field(default=0, ge=0)
    """How many EVs are drawn. They are called `EV 1`, and so on."""
    arrival_h: Distribution = Normal(mean=19, sd=1.5)
    """Clock hour of arrival."""
    departure_h: Distribution = Normal(mean=7.75, sd=1)
    """Clock hour of departure; one before the arrival is on the next day."""
    distance_km: Distribution = Lognormal(median=3.337, sigma=1.2766)
    """How far each is driven before it arrives."""
    speed_km_h: float = Field(default=30.0, gt=0, le=200)
    """Mean speed, which sets the consumption per kilometre."""
    driving_efficiency: Efficiency = 0.9
    """Energy at the wheels ÷ energy from the battery."""
    charging_efficiency: Efficiency = 0.95
    """Energy into the battery ÷ energy from the grid."""
    battery_kwh: Positive = 82.0
    """Rated capacity."""
    initial_soc: Distribution = Uniform(low=0.6, high=0.8)
    """State of charge before the drive, as a share of the capacity."""
    min_soc: Share = 0.2
    """No EV arrives with less: a longer drive is taken to include a stop to charge."""
    target_soc: Share = 0.9
    """State of charge at departure."""
    power_kw: Positive = 11.0
    """The most that each draws."""

    @model_validator(mode="after")
    def _possible(self) -> "Travel":
        require_ranges(self, arrival_h=CLOCK_HOUR, departure_h=CLOCK_HOUR)
        require_ranges(self, distance_km=NON_NEGATIVE, initial_soc=SHARE)
        if self.target_soc < self.min_soc:
            cause = f"{self.target_soc:g} is below min_soc, {self.min_soc:g}"
            raise InputError("target_soc", cause, "Raise it, or lower min_soc.")
        return self

    def need_kwh(self, initial_soc: Floats, distance_km: Floats) -> Floats:
        """From the grid, to get back to the target (Lin et al. 2023, eqs. 3, 4 and 28)."""
        used_kwh = np.maximum(distance_km, 0) * consumption_kwh_km(self.speed_km_h)
        soc = np.minimum(initial_soc, 1) - used_kwh / self.driving_efficiency / self.battery_kwh
        missing = self.target_soc - np.clip(soc, self.min_soc, self.target_soc)
        return missing * self.battery_kwh / self.charging_efficiency


class TravellingFleet(FleetSettings):
    travel: Travel = Field(default_factory=Travel)
    """Individual EVs whose energy follows from their driving."""


def consumption_kwh_km(speed_km_h: ArrayLike) -> Floats:
    """e = 0.21 − 0.001·v + 1.531 ÷ v (Lin et al. 2023, eq. 2)."""
    speed = np.asarray(speed_km_h, dtype=float)
    return 0.21 - 0.001 * speed + 1.531 / speed


def build_travelling_fleet(settings: TravellingFleet, inputs: Inputs, key: str = "fleet") -> Fleet:
    """The travelling EVs, then all others of the section."""
    if not settings.travel.count:
        return build_fleet(settings, inputs, key)
    require_size(f"{key}.travel.count", settings.travel.count, inputs.horizon)
    stays = travel_stays(f"{key}.travel", settings.travel, inputs)
    # On a dated day too the night wraps around: this morning's EVs stand in for tomorrow's.
    fleet = Fleet.of_stays(stays, replace(inputs.horizon, day=None), "travelling EVs")
    if not settings.names_any_ev:
        return fleet
    return Fleet.joined([fleet, build_fleet(settings, inputs, key)])


def travel_stays(key: str, travel: Travel, inputs: Inputs) -> Stays:
    if inputs.horizon.hours != 24:
        cause = f"travelling EVs need a horizon of 24 hours, not {inputs.horizon.hours:g}"
        raise InputError(key, cause, f"Choose another horizon, or a log and {key}.count = 0.")
    arrival, departure, distance, soc = (
        inputs.sample(f"{key}.{field}", getattr(travel, field), travel.count)
        for field in ("arrival_h", "departure_h", "distance_km", "initial_soc")
    )
    arrival_h, stay_h = daily_stay_h(arrival, departure, inputs.horizon)
    need_kwh, names = travel.need_kwh(soc, distance), Numbered("EV", travel.count)
    short = np.flatnonzero(need_kwh > travel.power_kw * stay_h * (1 + 1e-9))
    if len(short):
        ev, more = short[0], f" (nor can {len(short) - 1:,} more)" if len(short) > 1 else ""
        raise InfeasibleError(
            key,
            f"{names[ev]} cannot reach its target{more}: it needs {need_kwh[ev]:.1f} kWh, but "
            f"{stay_h[ev]:.1f} hours at {travel.power_kw:g} kW give "
            f"{travel.power_kw * stay_h[ev]:.1f} kWh",
            f"Raise power_kw to {np.ceil(10 * (need_kwh / stay_h).max()) / 10:g}, "
            "or lower target_soc.",
        )
    power_kw, weight = np.full(travel.count, travel.power_kw), np.ones(travel.count)
    return Stays(arrival_h, arrival_h + stay_h, need_kwh, power_kw, weight, names)
