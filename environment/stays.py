"""Charging stays in continuous time, before they meet the slots."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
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
    drivers: Sequence[str] | None = None
    """Who charged, where the log says so and was asked. Empty text where it does not know."""
    carried_over: Bools | None = None
    """On a dated horizon: the stays that began before it."""
    buses: Sequence[str] | None = None
    """Where each charged, as the log's `bus_column` has it."""

    def __len__(self) -> int:
        return len(self.arrival_h)

    def only(self, rows: Ints) -> "Stays":
        """Of a dated horizon."""
        return Stays(
            self.arrival_h[rows],
            self.departure_h[rows],
            self.energy_kwh[rows],
            self.power_kw[rows],
            self.weight[rows],
            [self.names[row] for row in rows.tolist()],
            drivers=self.drivers and [self.drivers[row] for row in rows.tolist()],
            carried_over=None if self.carried_over is None else self.carried_over[rows],
            buses=self.buses and [self.buses[row] for row in rows.tolist()],
        )

    def in_slots(self, horizon: Horizon) -> tuple[Floats, Floats, Floats]:
        """When each arrives, is full if it charges at once, and leaves, counted in slots."""
        came, left = self.arrival_h / horizon.slot_hours, self.departure_h / horizon.slot_hours
        full = came + self.energy_kwh / (self.power_kw * horizon.slot_hours)
        left = np.minimum(left, horizon.slots)
        # A stay whose power was worked out from its energy must not gain room by rounding.
        return came, np.where(full > left - 1e-9, left, full), left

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
