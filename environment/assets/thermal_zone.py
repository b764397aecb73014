"""A cooled or heated zone with one resistance and one capacitance, as a store of cold or heat."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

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

Mode = Literal["cool", "heat", "both"]


class CoolingSettings(Section):
    power_kw: NonNegative
    """The most electric power that the chillers or heat pumps draw."""
    cop: Positive = 3.0
    """Heat moved per unit of electricity."""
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
    """The warm end of the comfort band."""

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
    only, so a band that holds at the ends holds throughout. Heating is negative cooling.
    """

    settings: CoolingSettings
    slot_hours: float
    uncooled_c: Floats
    """Where each slot's weather and gains would settle the zone without cooling."""
    mode: Mode = "cool"

    @classmethod
    def of(
        cls,
        settings: CoolingSettings,
        slot_hours: float,
        outdoor_c: Floats,
        irradiance_w_m2: Floats,
        internal_gain_kw: Floats,
        mode: Mode = "cool",
    ) -> "ThermalZone":
        gain_kw = internal_gain_kw + settings.solar_aperture_m2 * irradiance_w_m2 / 1000
        return cls(settings, slot_hours, outdoor_c + gain_kw / settings.conductance_kw_per_c, mode)

    @property
    def cools(self) -> bool:
        return self.mode != "heat"

    @property
    def heats(self) -> bool:
        return self.mode != "cool"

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
        """A thermostat at mid-band, which acts ahead only where it must to hold the band."""
        return np.clip(self._needed_kw, *self._range_kw)

    @cached_property
    def baseline_c(self) -> Floats:
        return self.indoor_c(self.baseline_kw)

    def require_comfort(self, key: str, horizon: Horizon) -> None:
        for sign, acting, end in ((1, "cooling", "max_c"), (-1, "heating", "min_c")):
            missing_kw = sign * (self._needed_kw - self.baseline_kw)
            if (short := missing_kw * self._c_per_kw > SLACK_C).any():
                raise InfeasibleError(
                    f"{key}.power_kw",
                    f"{self.settings.power_kw:g} kW cannot hold {getattr(self.settings, end):g} °C "
                    f"at {horizon.describe(short)}, even by {acting} ahead: "
                    f"up to {missing_kw.max():.4g} kW are missing",
                    f"Raise {key}.power_kw or {'lower ' * (sign < 0)}{key}.{end}.",
                )

    def linear_model(self) -> LinearModel:
        """Over x = [cooling_kw, indoor_c]."""
        slots = len(self.uncooled_c)
        each, before = sparse.eye_array(slots), sparse.eye_array(slots, k=-1)
        rhs = self._drift_c.copy()
        rhs[0] += self._memory * self.middle_c
        (coldest, warmest), (least_kw, most_kw) = self._band_c(), self._range_kw
        coldest[-1], warmest[-1] = np.clip(self._end_c, coldest[-1], warmest[-1])
        return LinearModel(
            sparse.hstack([self._c_per_kw * each, each - self._memory * before], format="csr"),
            rhs,
            np.concatenate([np.full(slots, least_kw), coldest]),
            np.concatenate([np.full(slots, most_kw), warmest]),
            np.zeros(2 * slots),
        )

    def limits(self, cooling_kw: Floats) -> Limits:
        indoor_c = self.indoor_c(cooling_kw)
        return {
            "cooling power": (cooling_kw, *self._range_kw),
            "comfort band": (indoor_c, *self._band_c()),
            "no heat debt at the end": (indoor_c[-1:], *self._end_c),
        }

    @property
    def _range_kw(self) -> tuple[float, float]:
        power_kw = self.settings.power_kw
        return -power_kw if self.heats else 0.0, power_kw if self.cools else 0.0

    @property
    def _end_c(self) -> tuple[float, float]:
        """It must leave the next day no more to do than the thermostat would."""
        end_c = float(self.baseline_c[-1])
        return end_c if self.heats else -np.inf, end_c if self.cools else np.inf

    @cached_property
    def _needed_kw(self) -> Floats:
        """The thermostat's power, which exceeds the chillers' only where the band requires it."""
        (least_kw, most_kw), needed_kw, now = self._range_kw, [], self.middle_c
        floor_c = self.settings.min_c if self.heats else -np.inf
        ceiling_c = self.settings.max_c if self.cools else np.inf
        for drift, aim in zip(self._drift_c, self._setpoints_c(), strict=True):
            floating = self._memory * now + drift
            wanted_kw = min(max((floating - aim) / self._c_per_kw, least_kw), most_kw)
            wanted_kw = max(wanted_kw, (floating - ceiling_c) / self._c_per_kw)
            needed_kw.append(min(wanted_kw, (floating - floor_c) / self._c_per_kw))
            now = floating - self._c_per_kw * needed_kw[-1]
        return np.array(needed_kw, dtype=float)

    def _setpoints_c(self) -> Floats:
        """Mid-band, or the nearest from which full power keeps all later slots in the band."""
        aim_c, (least_kw, most_kw) = np.full(len(self._drift_c), self.middle_c), self._range_kw
        if self.heats:
            aim_c = np.maximum(aim_c, self._furthest_c(self.settings.min_c, least_kw))
        if self.cools:
            aim_c = np.minimum(aim_c, self._furthest_c(self.settings.max_c, most_kw))
        return aim_c

    def _furthest_c(self, edge_c: float, cooling_kw: float) -> Floats:
        """How near to an edge of the band it may get, if this power is to hold that edge later."""
        rise_c = self._drift_c - self._c_per_kw * cooling_kw
        furthest = np.full(len(rise_c), edge_c, dtype=float)
        for slot in range(len(rise_c) - 1, 0, -1):
            before = (furthest[slot] - rise_c[slot]) / self._memory
            furthest[slot - 1] = min(max(before, self.settings.min_c), self.settings.max_c)
        return furthest

    def _band_c(self) -> tuple[Floats, Floats]:
        """On a side where it cannot act, the weather may take even the baseline out of the band."""
        cold, warm, baseline_c = self.settings.min_c, self.settings.max_c, self.baseline_c
        return (
            np.full_like(baseline_c, cold) if self.heats else np.minimum(cold, baseline_c),
            np.full_like(baseline_c, warm) if self.cools else np.maximum(warm, baseline_c),
        )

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
