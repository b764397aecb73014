"""An air-conditioned zone with one resistance and one capacitance, as a store of cold."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pydantic import model_validator
from scipy import sparse

from gridgames.environment.arrays import Floats, Limits
from gridgames.environment.assets.storage import LinearModel
from gridgames.environment.errors import InfeasibleError, InputError
from gridgames.environment.horizon import Horizon
from gridgames.environment.settings import NonNegative, Positive, Section
from gridgames.environment.sources import Series

SLACK_C = 1e-9


class CoolingSettings(Section):
    power_kw: NonNegative
    """The most electric power that the chillers draw."""
    cop: Positive = 3.0
    """Heat removed per unit of electricity."""
    conductance_kw_per_c: Positive
    """Heat that enters through walls and ventilation, per degree that it is warmer outside."""
    capacity_kwh_per_c: Positive
    """Heat that warms the zone's air, furniture and inner walls by one degree."""
    internal_gain_kw: Series = 0.0
    """Heat from people, lamps and equipment."""
    solar_aperture_m2: NonNegative = 0
    """Solar gain is this area times the irradiance."""
    min_c: float = 25
    """The cold end of the comfort band."""
    max_c: float = 27
    """Its warm end."""

    @model_validator(mode="after")
    def _has_a_band(self) -> "CoolingSettings":
        if self.min_c >= self.max_c:
            cause = f"{self.min_c:g} °C is not below max_c, {self.max_c:g} °C"
            raise InputError("min_c", cause, "Leave a band between them.")
        return self


@dataclass(frozen=True)
class ThermalZone:
    """C·dT/dt = UA·(outdoor − T) + gains − COP·P, solved exactly over each slot.

    It starts at mid-band. Temperatures are as at the end of a slot. Within a slot T moves one way
    only, so a band that holds at the ends holds throughout.
    """

    settings: CoolingSettings
    slot_hours: float
    uncooled_c: Floats
    """Where each slot's weather and gains would settle the zone without cooling."""

    @classmethod
    def of(
        cls,
        settings: CoolingSettings,
        slot_hours: float,
        outdoor_c: Floats,
        irradiance_w_m2: Floats,
        internal_gain_kw: Floats,
    ) -> "ThermalZone":
        gain_kw = internal_gain_kw + settings.solar_aperture_m2 * irradiance_w_m2 / 1000
        return cls(settings, slot_hours, outdoor_c + gain_kw / settings.conductance_kw_per_c)

    @property
    def middle_c(self) -> float:
        return (self.settings.min_c + self.settings.max_c) / 2

    def indoor_c(self, cooling_kw: Floats) -> Floats:
        indoor, now = self._drift_c - self._c_per_kw * cooling_kw, self.middle_c
        for slot in range(len(indoor)):
            now = indoor[slot] = indoor[slot] + self._memory * now
        return indoor

    def state_of_charge(self, indoor_c: Floats) -> Floats:
        """Stored cold: 0 at the band's warm end, 1 at its cold end (1 − Huang eq. 27)."""
        return (self.settings.max_c - indoor_c) / (self.settings.max_c - self.settings.min_c)

    @cached_property
    def baseline_kw(self) -> Floats:
        """A thermostat at mid-band, which cools ahead only where it must to hold the band."""
        return np.minimum(self._needed_kw, self.settings.power_kw)

    @cached_property
    def baseline_c(self) -> Floats:
        return self.indoor_c(self.baseline_kw)

    def require_comfort(self, key: str, horizon: Horizon) -> None:
        missing_kw = self._needed_kw - self.settings.power_kw
        short = missing_kw * self._c_per_kw > SLACK_C
        if short.any():
            raise InfeasibleError(
                f"{key}.power_kw",
                f"{self.settings.power_kw:g} kW cannot hold {self.settings.max_c:g} °C at "
                f"{horizon.describe(short)}, even by cooling ahead: "
                f"up to {missing_kw.max():.4g} kW are missing",
                f"Raise {key}.power_kw or {key}.max_c.",
            )

    def linear_model(self) -> LinearModel:
        """Over x = [cooling_kw, indoor_c]."""
        slots = len(self.uncooled_c)
        each, before = sparse.eye_array(slots), sparse.eye_array(slots, k=-1)
        rhs = self._drift_c.copy()
        rhs[0] += self._memory * self.middle_c
        warmest = np.full(slots, self.settings.max_c, dtype=float)
        warmest[-1] = self.baseline_c[-1]
        return LinearModel(
            sparse.hstack([self._c_per_kw * each, each - self._memory * before], format="csr"),
            rhs,
            np.concatenate([np.zeros(slots), self._coldest_c]),
            np.concatenate([np.full(slots, self.settings.power_kw), warmest]),
            np.zeros(2 * slots),
        )

    def limits(self, cooling_kw: Floats) -> Limits:
        indoor_c = self.indoor_c(cooling_kw)
        return {
            "cooling power": (cooling_kw, 0, self.settings.power_kw),
            "comfort band": (indoor_c, self._coldest_c, self.settings.max_c),
            "no heat debt at the end": (indoor_c[-1:], -np.inf, self.baseline_c[-1]),
        }

    @cached_property
    def _needed_kw(self) -> Floats:
        """The thermostat's power, which exceeds the chillers' only where the band requires it."""
        most_kw, needed_kw, now = self.settings.power_kw, [], self.middle_c
        for drift, aim in zip(self._drift_c, self._setpoints_c(), strict=True):
            floating = self._memory * now + drift
            wanted_kw = min(max((floating - aim) / self._c_per_kw, 0), most_kw)
            needed_kw.append(max(wanted_kw, (floating - self.settings.max_c) / self._c_per_kw))
            now = floating - self._c_per_kw * needed_kw[-1]
        return np.array(needed_kw, dtype=float)

    def _setpoints_c(self) -> Floats:
        """Mid-band, or the warmest from which full power keeps all later slots in the band."""
        band = self.settings.min_c, self.settings.max_c
        rise_c = self._drift_c - self._c_per_kw * self.settings.power_kw
        warmest = np.full(len(rise_c), band[1], dtype=float)
        for slot in range(len(rise_c) - 1, 0, -1):
            warmest[slot - 1] = np.clip((warmest[slot] - rise_c[slot]) / self._memory, *band)
        return np.minimum(warmest, self.middle_c)

    @property
    def _coldest_c(self) -> Floats:
        """There is no heating, so cold weather may take even the baseline below the band."""
        return np.minimum(self.settings.min_c, self.baseline_c)

    @cached_property
    def _memory(self) -> float:
        """The share of a temperature difference that outlasts a slot: exp(−Δt·UA ÷ C)."""
        time_constant_h = self.settings.capacity_kwh_per_c / self.settings.conductance_kw_per_c
        return max(float(np.exp(-self.slot_hours / time_constant_h)), 1e-30)

    @cached_property
    def _drift_c(self) -> Floats:
        return (1 - self._memory) * self.uncooled_c

    @cached_property
    def _c_per_kw(self) -> float:
        return (1 - self._memory) * self.settings.cop / self.settings.conductance_kw_per_c
