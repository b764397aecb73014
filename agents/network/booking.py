"""What one EV books against a price that rises with the load."""

from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.evs.water_filling import water_fill


@dataclass(frozen=True)
class PriceCurve:
    """A slot's price as a booking in it grows: clip(signal + slope·kW, floor, cap)."""

    slope_per_kw: float
    floor: float = -np.inf
    cap: float = np.inf

    def price(self, signal: Floats, booked_kw: Floats | float = 0.0) -> Floats:
        return np.minimum(np.maximum(signal + self.slope_per_kw * booked_kw, self.floor), self.cap)

    def cost_per_hour(self, signal: Floats, booked_kw: Floats) -> Floats:
        return (self.price(signal, booked_kw) * booked_kw).sum(axis=-1)

    def best_booking_kw(self, signal: Floats, most_kw: Floats, need: Floats) -> Floats:
        """EVs × slots: each EV's cheapest booking of `need` kW·slots, given its own effect.

        A cap makes the cost non-convex, as a slot priced at the cap takes more at no premium. It
        pays to use only the dearest slots in that way, so trying each number of them is exact.
        """
        best = self._below_cap(signal, most_kw, need)
        if self.cap == np.inf:
            return best
        rows = np.flatnonzero(self._room_kw(signal, most_kw).sum(axis=1) < need)
        dearness = np.where(most_kw[rows] > 0, -signal[rows], np.inf).argsort().argsort()
        for given_up in range(1, signal.shape[1] + 1):
            if not len(rows):
                break
            capped_kw = most_kw[rows] * (dearness < given_up)
            trial = self._with_capped(signal[rows], most_kw[rows], need[rows], capped_kw)
            cheaper = self.cost_per_hour(signal[rows], trial) < self.cost_per_hour(
                signal[rows], best[rows]
            )
            best[rows[cheaper]] = trial[cheaper]
            more = capped_kw.sum(axis=1) < need[rows]
            rows, dearness = rows[more], dearness[more]
        return best

    def _with_capped(
        self, signal: Floats, most_kw: Floats, need: Floats, capped_kw: Floats
    ) -> Floats:
        others_kw = most_kw - capped_kw
        overflow = need - self._room_kw(signal, others_kw).sum(axis=1)
        at_cap = capped_kw * np.clip(overflow / capped_kw.sum(axis=1), 0, 1)[:, None]
        rest = np.maximum(need - at_cap.sum(axis=1), 0)
        return at_cap + self._below_cap(signal, others_kw, rest)

    def _room_kw(self, signal: Floats, most_kw: Floats) -> Floats:
        """What fits before one more kW costs as much as the cap."""
        room_kw = (self.cap - signal) / (2 * self.slope_per_kw)
        return np.clip(room_kw, self._at_floor_kw(signal, most_kw), most_kw)

    def _at_floor_kw(self, signal: Floats, most_kw: Floats) -> Floats:
        return np.clip((self.floor - signal) / self.slope_per_kw, 0, most_kw)

    def _below_cap(self, signal: Floats, most_kw: Floats, need: Floats) -> Floats:
        """Fill what is to be had at the floor, then level signal + 2·slope·kW."""
        bottom_kw = signal / (2 * self.slope_per_kw)
        if self.floor == -np.inf:
            return water_fill(bottom_kw, 1.0, most_kw, need)
        free_kw = self._at_floor_kw(signal, most_kw)
        free = free_kw.sum(axis=1)
        free_kw *= np.divide(need, free, out=np.ones(len(need)), where=free > need)[:, None]
        rest = np.maximum(need - free, 0)
        return free_kw + water_fill(bottom_kw + free_kw, 1.0, most_kw - free_kw, rest)
