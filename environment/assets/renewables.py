"""Wind and PV as forecast and as they turn out: from a user's series, or from weather scenarios."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pydantic import Field, model_validator
from scipy.special import betaincinv

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.pv import (
    STANDARD_IRRADIANCE_W_M2,
    beta_shapes,
    daylight,
    pv_power_kw,
)
from gridgames.environment.assets.scenario_reduction import latin_hypercube, reduce_backward
from gridgames.environment.assets.wind import Turbine, weibull_speed_m_s
from gridgames.environment.errors import InputError
from gridgames.environment.inputs import Inputs
from gridgames.environment.settings import NonNegative, Section
from gridgames.environment.sources import Series

WEATHER_MINUTES = 30
"""Shorter slots share a draw, so that a finer grid sees the same weather."""


class RenewableSource(Section):
    forecast_kw: Series | None = None
    """Output as expected the day before, in place of the weather scenarios.
    Default: `actual_kw`, if that is given."""
    actual_kw: Series | None = None
    """Output on the day, in place of the weather scenarios. Default: `forecast_kw`, if given."""
    cost: NonNegative = 0.0
    """The cost of each kWh that it could generate, used or not."""


class WindFarm(RenewableSource, Turbine):
    rated_kw: NonNegative = 0.0
    """Output at the rated speed and above."""
    mean_speed_m_s: Series = 8.0
    """Mean of the wind's speed in each slot."""
    weibull_shape: float = Field(default=8.0, ge=0.5, le=1000)
    """The larger, the closer the speed stays to its mean. A whole year's speeds have about 2."""


class SolarPlant(RenewableSource):
    peak_kw: NonNegative = 0.0
    """Output at 1,000 W/m², which is the irradiance of a clear noon."""
    sunrise_h: float = Field(default=6.0, ge=0, le=24)
    """Clock hour of sunrise."""
    sunset_h: float = Field(default=18.0, ge=0, le=24)
    """Clock hour of sunset."""
    clearness_mean: float = Field(default=0.7, gt=0, lt=1)
    """Mean share of a clear day's irradiance that arrives. The share follows a Beta law."""
    clearness_sd: float = Field(default=0.15, ge=0.001)
    """Its standard deviation."""

    @model_validator(mode="after")
    def _possible(self) -> "SolarPlant":
        if self.sunset_h <= self.sunrise_h:
            cause = f"{self.sunset_h:g} is not after sunrise_h, {self.sunrise_h:g}"
            raise InputError("sunset_h", cause, "Write 18:30 as 18.5.")
        widest = (self.clearness_mean * (1 - self.clearness_mean)) ** 0.5
        if self.clearness_sd >= widest:
            cause = f"no Beta law has mean {self.clearness_mean:g} and sd {self.clearness_sd:g}"
            raise InputError("clearness_sd", cause, f"Give less than {widest:.3g}.")
        return self


class Weather(Section):
    scenarios: int = Field(default=1000, ge=2, le=5000)
    """How many Latin hypercube scenarios are drawn, for wind and for PV."""
    kept: int = Field(default=20, ge=2)
    """How many remain after reduction. The likelier half, averaged, is the actual day; the other
    half is the forecast."""

    @model_validator(mode="after")
    def _enough_to_keep(self) -> "Weather":
        if self.kept > self.scenarios:
            cause = f"{self.kept} is more than the {self.scenarios} scenarios"
            raise InputError("kept", cause, "Keep fewer, or draw more.")
        return self


@dataclass(frozen=True)
class Output:
    forecast_kw: Floats
    actual_kw: Floats
    scenarios_kw: Floats | None = None
    """The kept scenarios × slots, likeliest first. None where the output was not drawn."""
    probability: Floats | None = None


def wind_output(key: str, farm: WindFarm, weather: Weather, inputs: Inputs) -> Output:
    if stated := _stated(key, farm, farm.rated_kw, inputs):
        return stated
    mean = inputs.series(f"{key}.mean_speed_m_s", farm.mean_speed_m_s, "speed", minimum=0)

    def power_kw(quantile: Floats) -> Floats:
        return farm.power_kw(weibull_speed_m_s(quantile, mean, farm.weibull_shape))

    return _drawn(key, power_kw, weather, inputs)


def pv_output(key: str, plant: SolarPlant, weather: Weather, inputs: Inputs) -> Output:
    if stated := _stated(key, plant, plant.peak_kw, inputs):
        return stated
    midpoints_h = inputs.horizon.clock_h + inputs.horizon.slot_hours / 2
    clear_w_m2 = STANDARD_IRRADIANCE_W_M2 * daylight(midpoints_h, plant.sunrise_h, plant.sunset_h)
    shapes, lit = beta_shapes(plant.clearness_mean, plant.clearness_sd), clear_w_m2 > 0

    def power_kw(quantile: Floats) -> Floats:
        clearness = np.zeros(quantile.shape)
        clearness[:, lit] = betaincinv(*shapes, quantile[:, lit])
        return pv_power_kw(clearness * clear_w_m2, plant.peak_kw)

    return _drawn(key, power_kw, weather, inputs)


def _stated(key: str, plant: RenewableSource, size_kw: float, inputs: Inputs) -> Output | None:
    given = [
        inputs.series(f"{key}.{name}", source, "power", minimum=0)
        for name, source in (("forecast_kw", plant.forecast_kw), ("actual_kw", plant.actual_kw))
        if source is not None
    ]
    if not given and not size_kw:
        given = [np.zeros(inputs.horizon.slots)]
    return Output(given[0], given[-1]) if given else None


def _drawn(
    key: str, power_kw: Callable[[Floats], Floats], weather: Weather, inputs: Inputs
) -> Output:
    inputs.horizon.require_slots("drawn weather")
    minutes = inputs.horizon.slot_minutes
    step = np.arange(inputs.horizon.slots) * minutes // max(minutes, WEATHER_MINUTES)

    def draw(rng: np.random.Generator) -> Floats:
        quantiles = latin_hypercube(weather.scenarios, step[-1] + 1, rng)
        kept, probability = reduce_backward(power_kw(quantiles[:, step]), weather.kept)
        return np.column_stack([probability, quantiles[kept]])

    kept = inputs.drawn(f"{key}.scenarios", draw)
    scenarios_kw, half = power_kw(kept[:, 1:][:, step]), weather.kept // 2
    forecast_kw, actual_kw = scenarios_kw[half:].mean(axis=0), scenarios_kw[:half].mean(axis=0)
    return Output(forecast_kw, actual_kw, scenarios_kw, kept[:, 0])
