"""The one battery model. It serves stationary storage and EVs that can feed back."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np
from pydantic import model_validator
from scipy import sparse

from gridgames.environment.arrays import Floats, Limits
from gridgames.environment.errors import InputError
from gridgames.environment.horizon import Horizon
from gridgames.environment.settings import Efficiency, NonNegative, Section


class StorageSettings(Section):
    capacity_kwh: NonNegative
    """The most that the cells hold."""
    power_kw: NonNegative
    """The most that it charges or discharges, measured at the grid."""
    initial_kwh: NonNegative | None = None
    """What it holds at the start, and again at the end. Default: halfway between its limits."""
    min_kwh: NonNegative = 0
    """The least that the cells may hold."""
    charge_efficiency: Efficiency = 0.95
    """The share of the energy drawn that reaches the cells."""
    discharge_efficiency: Efficiency = 0.95
    """The share of the energy taken from the cells that is delivered."""
    wear_per_kwh: NonNegative = 0
    """Cost of each kWh into or out of the cells."""

    @model_validator(mode="after")
    def _fits(self) -> "StorageSettings":
        for key, held in (("min_kwh", self.min_kwh), ("initial_kwh", self.initial_kwh)):
            if held is not None and not self.min_kwh <= held <= self.capacity_kwh:
                raise InputError(
                    key,
                    f"{held:g} kWh is not between min_kwh, {self.min_kwh:g}, "
                    f"and capacity_kwh, {self.capacity_kwh:g}",
                    "Change it, or the capacity.",
                )
        return self


class LinearModel(NamedTuple):
    """balance · x = rhs and lower ≤ x ≤ upper, at a cost of cost · x, for any solver."""

    balance: sparse.csr_array
    rhs: Floats
    lower: Floats
    upper: Floats
    cost: Floats


@dataclass(frozen=True)
class Batteries:
    """One or more batteries. Limits are batteries × slots; energy is as at the end of a slot.

    stored(t) = stored(t − 1) + (η_charge · charge − discharge ÷ η_discharge) · Δt − drain(t)
    """

    slot_hours: float
    initial_kwh: Floats
    """One value per battery."""
    min_kwh: Floats
    max_kwh: Floats
    max_charge_kw: Floats
    max_discharge_kw: Floats
    drain_kwh: Floats
    """What leaves the cells otherwise, as by driving."""
    charge_efficiency: float
    discharge_efficiency: float
    wear_per_kwh: float

    @classmethod
    def stationary(cls, settings: StorageSettings, horizon: Horizon) -> "Batteries":
        """One battery that ends where it began."""
        initial = settings.initial_kwh
        if initial is None:
            initial = (settings.min_kwh + settings.capacity_kwh) / 2
        ones = np.ones((1, horizon.slots))
        lowest, highest = settings.min_kwh * ones, settings.capacity_kwh * ones
        lowest[:, -1] = highest[:, -1] = initial
        return cls(
            slot_hours=horizon.slot_hours,
            initial_kwh=np.array([initial], dtype=float),
            min_kwh=lowest,
            max_kwh=highest,
            max_charge_kw=settings.power_kw * ones,
            max_discharge_kw=settings.power_kw * ones,
            drain_kwh=0 * ones,
            charge_efficiency=settings.charge_efficiency,
            discharge_efficiency=settings.discharge_efficiency,
            wear_per_kwh=settings.wear_per_kwh,
        )

    def with_arrays(self, change: Callable[[Floats], Floats]) -> "Batteries":
        """With every energy and power changed alike, as to rescale them or to pick some out."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        changed: dict[str, Any] = {name: change(v) for name, v in values.items() if np.ndim(v)}
        return replace(self, **changed)

    def stored_kwh(self, charge_kw: Floats, discharge_kw: Floats) -> Floats:
        inflow = self._per_kw_in * charge_kw - self._per_kw_out * discharge_kw - self.drain_kwh
        return self.initial_kwh[:, None] + inflow.cumsum(axis=1)

    def before_kwh(self, stored_kwh: Floats) -> Floats:
        """What each would hold at the end of a slot in which it rested."""
        return np.column_stack([self.initial_kwh, stored_kwh[:, :-1]]) - self.drain_kwh

    def powers_kw(self, stored_kwh: Floats) -> tuple[Floats, Floats]:
        """The charging and the discharging that lead to these energies, never both at once."""
        change = stored_kwh - self.before_kwh(stored_kwh)
        return np.maximum(change, 0) / self._per_kw_in, np.maximum(-change, 0) / self._per_kw_out

    def net_draw_kw(self, stored_kwh: Floats) -> Floats:
        return np.subtract(*self.powers_kw(stored_kwh))

    def change_kwh(self, draw_kw: Floats) -> Floats:
        """What drawing this power does to the cells, as far as their power allows."""
        per_kw = np.where(draw_kw > 0, self._per_kw_in, self._per_kw_out)
        return np.clip(draw_kw * per_kw, -self.most_loss_kwh, self.most_gain_kwh)

    @property
    def round_trip(self) -> float:
        """The share of the energy drawn that can be delivered again."""
        return self.charge_efficiency * self.discharge_efficiency

    def total_throughput_kwh(self, stored_kwh: Floats) -> float:
        return float(self.throughput_kwh(*self.powers_kw(stored_kwh)).sum())

    @property
    def most_gain_kwh(self) -> Floats:
        return self._per_kw_in * self.max_charge_kw

    @property
    def most_loss_kwh(self) -> Floats:
        return self._per_kw_out * self.max_discharge_kw

    def tightened(self) -> "Batteries":
        """The same plans, under limits on energy that can all be reached and then kept."""
        low, high = self.min_kwh.copy(), self.max_kwh.copy()
        up, down = self.most_gain_kwh - self.drain_kwh, self.most_loss_kwh + self.drain_kwh
        for slot in range(low.shape[1] - 1, 0, -1):
            low[:, slot - 1] = np.maximum(low[:, slot - 1], low[:, slot] - up[:, slot])
            high[:, slot - 1] = np.minimum(high[:, slot - 1], high[:, slot] + down[:, slot])
        lowest = highest = self.initial_kwh
        for slot in range(low.shape[1]):
            lowest = low[:, slot] = np.maximum(low[:, slot], lowest - down[:, slot])
            highest = high[:, slot] = np.minimum(high[:, slot], highest + up[:, slot])
        return replace(self, min_kwh=np.minimum(low, high), max_kwh=high)

    def throughput_kwh(self, charge_kw: Floats, discharge_kw: Floats) -> Floats:
        """Energy into and out of each battery's cells, on which wear is paid (Liu eq. 2)."""
        cells = self._per_kw_in * charge_kw + self._per_kw_out * discharge_kw
        return np.atleast_2d(cells).sum(axis=1)

    def linear_model(self) -> LinearModel:
        """Over x = [charge_kw, discharge_kw, stored_kwh], each flattened battery by battery.

        It allows charging and discharging at once, which pays only when wasting energy does.
        """
        count, slots = self.max_kwh.shape
        each = sparse.eye_array(count * slots)
        difference = sparse.eye_array(slots) - sparse.eye_array(slots, k=-1)
        change = sparse.kron(sparse.eye_array(count), difference)
        rhs = -self.drain_kwh
        rhs[:, 0] += self.initial_kwh
        cells = np.repeat([self._per_kw_in, self._per_kw_out, 0], count * slots)
        return LinearModel(
            sparse.hstack([-self._per_kw_in * each, self._per_kw_out * each, change], format="csr"),
            rhs.ravel(),
            np.concatenate([np.zeros(2 * count * slots), self.min_kwh.ravel()]),
            np.concatenate([self.max_charge_kw, self.max_discharge_kw, self.max_kwh]).ravel(),
            self.wear_per_kwh * cells,
        )

    def limits(self, charge_kw: Floats, discharge_kw: Floats) -> Limits:
        stored = self.stored_kwh(charge_kw, discharge_kw)
        return {
            "charging power": (charge_kw, 0, self.max_charge_kw),
            "discharging power": (discharge_kw, 0, self.max_discharge_kw),
            "state of charge": (stored, self.min_kwh, self.max_kwh),
            "never charges and discharges at once": (np.minimum(charge_kw, discharge_kw), 0, 0),
        }

    @property
    def _per_kw_in(self) -> float:
        return self.charge_efficiency * self.slot_hours

    @property
    def _per_kw_out(self) -> float:
        return self.slot_hours / self.discharge_efficiency
