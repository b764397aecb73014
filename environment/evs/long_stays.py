"""EVs that are plugged in throughout a cyclic horizon, whose slots do not show when they came."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats, Ints


class LongStays(NamedTuple):
    rows: Ints = np.zeros(0, dtype=np.int64)
    """Of the fleet, in rising order."""
    first_slot: Ints = np.zeros(0, dtype=np.int64)
    """The first whole one after arrival."""
    laps: Floats = np.zeros(0)
    """How many horizons the stay lasts. Its row is the mean of them."""

    def among(self, rows: slice | Ints, size: int) -> "LongStays":
        """Those within these rows of a fleet of this size, counted from the first of them."""
        if not len(self.rows):
            return self
        wanted = np.arange(*rows.indices(size)) if isinstance(rows, slice) else rows
        _, place, own = np.intersect1d(wanted, self.rows, return_indices=True)
        return LongStays(place, self.first_slot[own], self.laps[own])

    @classmethod
    def joined(cls, parts: Sequence["LongStays"], sizes: Sequence[int]) -> "LongStays":
        offsets = np.cumsum([0, *sizes[:-1]])
        moved = [
            part._replace(rows=part.rows + at) for part, at in zip(parts, offsets, strict=True)
        ]
        return cls._make(map(np.concatenate, zip(*moved, strict=True)))

    def shares_of_power(self, levels: Ints, need_slots: Floats) -> Floats:
        """Stays × slots, if each takes the lowest level first, and within it the earliest slots.

        The real stay passes a level's slots once in every lap, and fills them pass by pass.
        """
        order = np.argsort(levels, kind="stable")
        lower = np.searchsorted(levels[order], levels)
        alike = np.searchsorted(levels[order], levels, side="right") - lower
        since_arrival = (np.arange(len(levels)) - self.first_slot[:, None]) % len(levels)
        rank = (levels * len(levels) + since_arrival).argsort(axis=1).argsort(axis=1) - lower
        laps = self.laps[:, None]
        wanted = np.clip(need_slots[:, None] - lower, 0, alike) * laps
        passes = np.floor(wanted / alike)
        last = np.clip(laps - passes, 0, 1)
        return (passes + np.clip(wanted - passes * alike - rank * last, 0, last)) / laps
