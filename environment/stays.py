"""Charging stays in continuous time, before they meet the slots."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.horizon import Horizon


@dataclass(frozen=True)
class Stays:
    """One row per stay. Times are hours from the horizon's start.

    On a dated horizon a stay lies within it. On a cyclic one it arrives within it, lasts at most
    its length, and wraps around where `departure_h` is beyond its end.
    """

    arrival_h: Floats
    departure_h: Floats
    energy_kwh: Floats
    power_kw: Floats
    weight: Floats
    """How many EVs the row stands for: 1, or a fraction on a typical day."""
    names: Sequence[str]
    laps: Floats | None = None
    """On a log's typical day: how many horizons the real stay lasts, and at least 1."""
    logged_day: Floats | None = None
    """On a log's typical day: when the real horizon that it arrives in starts, in days since 1970.
    A horizon of several days has a copy of the stay on each, and all but one have NaN."""

    def __len__(self) -> int:
        return len(self.arrival_h)

    def first_whole_slot(self, horizon: Horizon, rows: Ints) -> Ints:
        edge = np.ceil((self.arrival_h[rows] / horizon.slot_hours).round(9))
        return edge.astype(np.int64) % horizon.slots

    def plugged_share(self, horizon: Horizon, rows: slice = slice(None)) -> Floats:
        """The share of each slot for which each stay is plugged in: stays × slots."""
        arrival = self.arrival_h[rows, None] / horizon.slot_hours
        departure = self.departure_h[rows, None] / horizon.slot_hours
        slot = np.arange(horizon.slots)
        share = np.clip(departure - slot, 0, 1) - np.clip(arrival - slot, 0, 1)
        if horizon.cyclic:
            share += np.clip(departure - horizon.slots - slot, 0, 1)
        # Rounding keeps a stay that ends on a slot's edge from missing it by one bit.
        return share.round(9)
