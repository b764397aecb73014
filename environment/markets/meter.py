"""What a site pays for its draw: the market price, and a charge on each month's highest slot."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.horizon import Horizon


@dataclass(frozen=True)
class Meter:
    horizon: Horizon
    price: Floats
    site_load_kw: Floats
    monthly_charge_per_kw: float
    billed: slice
    """The slots whose peaks are charged for."""

    def over(self, slots: slice) -> "Meter":
        return replace(self, billed=slots)

    @cached_property
    def month(self) -> np.ndarray:
        """The calendar month of each billed slot."""
        return self.horizon.wall_starts[self.billed].astype("M8[M]")

    @cached_property
    def month_starts(self) -> Ints:
        """Counted from the first billed slot."""
        return np.unique(self.month, return_index=True)[1]

    @cached_property
    def month_shares(self) -> Floats:
        """How much of each month is billed. By the wall clock, on which days are of one length."""
        starts, months = self.horizon.wall_starts[self.billed], self.month[self.month_starts]
        begin, end = months.astype("M8[m]"), (months + np.timedelta64(1, "M")).astype("M8[m]")
        until = starts[-1] + np.timedelta64(self.horizon.slot_minutes, "m")
        return (np.minimum(end, until) - np.maximum(begin, starts[0])) / (end - begin)

    @property
    def months(self) -> float:
        return float(self.month_shares.sum())

    def peaks_kw(self, ev_kw: Floats) -> Floats:
        """Each month's highest draw, for one load or for a row of each."""
        draw_kw = ev_kw[..., self.billed] + self.site_load_kw[self.billed]
        return np.maximum(np.maximum.reduceat(draw_kw, self.month_starts, axis=-1), 0)

    def charge_on(self, peaks_kw: Floats) -> Floats:
        return self.monthly_charge_per_kw * (peaks_kw @ self.month_shares)

    def demand_charge(self, ev_kw: Floats) -> Floats:
        return self.charge_on(self.peaks_kw(ev_kw))

    def energy_cost(self, load_kw: Floats) -> Floats:
        return load_kw @ self.price * self.horizon.slot_hours

    def cost(self, ev_kw: Floats) -> float:
        return float(self.energy_cost(ev_kw + self.site_load_kw) + self.demand_charge(ev_kw))
