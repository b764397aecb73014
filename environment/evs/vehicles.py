"""The one physical model of an EV: a battery that can draw or feed back only while plugged in.

What differs between the games is data. A `Fleet` only charges, and counts energy at the plug. A
`Garage` may feed back and must leave at a set charge. `Commuters` also drive.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.assets.storage import Batteries


@dataclass(frozen=True, kw_only=True)
class Vehicles:
    """A field has one value for all EVs, or one for each, unless it says EVs × slots."""

    slot_hours: float
    plugged: Bools | Floats
    """EVs × slots: where it chooses its power, or for what share of the slot."""
    power_kw: ArrayLike
    capacity_kwh: ArrayLike
    arrival_kwh: ArrayLike = 0.0
    """In the cells before the first slot."""
    reserve_kwh: ArrayLike = 0.0
    feeds_back: ArrayLike = False
    """EVs × slots: where it may discharge, if it is plugged in."""
    fixed_kw: ArrayLike = 0.0
    """EVs × slots: what it draws where it has no choice."""
    driven_kwh: ArrayLike = 0.0
    """EVs × slots."""
    due_kwh: ArrayLike = np.nan
    """EVs × slots: what it must hold at the end of a slot; NaN where nothing is due."""
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    wear_per_kwh: float = 0.0

    @property
    def batteries(self) -> Batteries:
        due_kwh = np.broadcast_to(self.due_kwh, self.plugged.shape)
        free, chosen_kw = np.isnan(due_kwh), self._column(self.power_kw) * self.plugged
        return Batteries(
            slot_hours=self.slot_hours,
            initial_kwh=self._column(self.arrival_kwh)[:, 0],
            min_kwh=np.where(free, self._column(self.reserve_kwh), due_kwh),
            max_kwh=np.where(free, self._column(self.capacity_kwh), due_kwh),
            max_charge_kw=chosen_kw + np.asarray(self.fixed_kw),
            max_discharge_kw=chosen_kw * np.asarray(self.feeds_back),
            drain_kwh=np.full(self.plugged.shape, self.driven_kwh, dtype=float),
            charge_efficiency=self.charge_efficiency,
            discharge_efficiency=self.discharge_efficiency,
            wear_per_kwh=self.wear_per_kwh,
        )

    def _column(self, per_ev: ArrayLike) -> Floats:
        return np.full(len(self.plugged), per_ev, dtype=float)[:, None]
