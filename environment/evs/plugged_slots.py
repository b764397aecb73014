"""The slots of each stay, one after another in flat arrays, so that a year of stays fits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.horizon import Horizon
from gridgames.environment.stays import Stays

MOST_CELLS = 20_000_000


@dataclass(frozen=True)
class PluggedSlots:
    """A cell is one stay in one slot. A stay's cells follow each other in order of time."""

    slot_hours: float
    slots: int
    first_cell: Ints
    """Of each stay, and then the number of cells."""
    slot: Ints
    most_kw: Floats
    """The stay's power × the share of the slot for which it is plugged in."""
    on_arrival_kw: Floats

    @classmethod
    def of(cls, stays: Stays, horizon: Horizon) -> "PluggedSlots":
        came, full, left = stays.in_slots(horizon)
        first = np.minimum(came.astype(np.int64), horizon.slots - 1)
        counts = np.maximum(np.ceil(left).astype(np.int64) - first, 1)
        if (cells := int(counts.sum())) > MOST_CELLS:
            cause = f"the stays span {cells:,} slots together, and the limit is {MOST_CELLS:,}"
            raise InputError("fleet", cause, "Use longer slots, fewer days, or one site's stays.")
        first_cell = np.append(0, counts.cumsum())
        stay = np.repeat(np.arange(len(counts)), counts)
        slot = np.arange(cells) + (first - first_cell[:-1])[stay]

        def power_kw(until: Floats) -> Floats:
            share = np.minimum(until[stay], slot + 1) - np.maximum(came[stay], slot)
            return stays.power_kw[stay] * np.maximum(share, 0)

        return cls(
            horizon.slot_hours, horizon.slots, first_cell, slot, power_kw(left), power_kw(full)
        )

    def __len__(self) -> int:
        return len(self.first_cell) - 1

    @cached_property
    def stay(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.first_cell))

    @cached_property
    def room_kw(self) -> Floats:
        """What charging on arrival leaves unused."""
        return self.most_kw - self.on_arrival_kw

    def cells(self, stays: slice) -> slice:
        return slice(int(self.first_cell[stays.start]), int(self.first_cell[stays.stop]))

    def part(self, stays: slice) -> "PluggedSlots":
        cells = self.cells(stays)
        return PluggedSlots(
            self.slot_hours,
            self.slots,
            self.first_cell[stays.start : stays.stop + 1] - cells.start,
            self.slot[cells],
            self.most_kw[cells],
            self.on_arrival_kw[cells],
        )

    def load_kw(self, power_kw: Floats) -> Floats:
        """The total in each slot."""
        return np.bincount(self.slot, power_kw, self.slots).astype(float)

    def per_stay(self, rate: Floats) -> Floats:
        """From a rate per hour in each cell, each stay's amount: kWh from kW."""
        return np.add.reduceat(rate, self.first_cell[:-1]) * self.slot_hours

    def moved_kwh(self, power_kw: Floats, before_kw: Floats) -> Floats:
        """What each stay takes in other slots than before."""
        return self.per_stay(np.abs(power_kw - before_kw)) / 2

    def bills(self, power_kw: Floats, price: Floats) -> Floats:
        return self.per_stay(power_kw * price[self.slot])

    def running_total(self, values: Floats) -> Floats:
        """The cumulative sum, begun anew for each stay."""
        total = values.cumsum()
        return total - (total - values)[self.first_cell[:-1]][self.stay]
