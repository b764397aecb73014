"""How near a feeder is to its limits."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gridgames.environment.arrays import Floats
from gridgames.environment.feeders.feeder import ROUNDING, USUAL_BAND_PU

NEAR_RATING, NEAR_PU = 5e-3, 5e-4
"""As near as this, a branch or a bus is at its limit."""
HIGH_ENOUGH = 0.6
"""The highest voltages are shown if they go this share of the way to their limit."""
SIDES = {-1: "min_voltage_pu", 1: "max_voltage_pu"}
SIDE_NAMES = {-1: "Lowest voltage", 1: "Highest voltage"}


def grades(excess: Floats, near: float) -> np.ndarray:
    """0 within a limit or without one, 1 at it, and 2 beyond it."""
    return (excess > -near).astype(np.int64) + (excess > ROUNDING)


class VoltageBand:
    """Each bus may have its own. A `side` is −1 for the lower limit and 1 for the upper."""

    def __init__(self, buses: pd.DataFrame) -> None:
        self._buses = buses
        stated = buses[["least_allowed_pu", "most_allowed_pu"]].to_numpy(float).T
        self.limits_pu: dict[int, Floats] = dict(zip(SIDES, stated, strict=True))
        """NaN where there is none."""
        levels = [np.unique(side[np.isfinite(side)]) for side in stated]
        self.uniform = all(len(side) <= 1 for side in levels)
        # A source has no limits, and is coloured by those of the others.
        least, most = (
            np.nan_to_num(side, nan=np.median(own) if len(own) else usual)
            for side, own, usual in zip(stated, levels, USUAL_BAND_PU, strict=True)
        )
        centre = np.where((least < 1) & (most > 1), 1, (least + most) / 2)
        self.marks_pu = np.array([least, centre, most])
        """The voltages at which `strain` is −1, 0 and 1."""

    def strain(self, voltage_pu: Floats) -> Floats:
        least, centre, most = self.marks_pu
        return (voltage_pu - centre) / np.where(voltage_pu < centre, centre - least, most - centre)

    def excess_pu(self, voltage_pu: Floats, side: int) -> Floats:
        return side * (voltage_pu - self.limits_pu[side])

    def extreme_pu(self, prefix: str, side: int) -> Floats:
        """Of each bus over the horizon, in the case whose columns begin with `prefix`."""
        return self._buses[prefix + SIDES[side]].to_numpy(float)

    def sides_that_matter(self, prefixes: Iterable[str]) -> list[int]:
        highest = np.max([self.strain(self.extreme_pu(it, 1)) for it in prefixes], axis=0)
        limited = np.isfinite(self.limits_pu[1])
        return [-1, 1] if (highest[limited] > HIGH_ENOUGH).any() else [-1]

    def worst(self, voltage_pu: Floats, side: int) -> int:
        """The bus that is nearest its limit, or furthest beyond it."""
        excess = side * (voltage_pu - self.marks_pu[1 + side])
        excess -= np.isnan(self.limits_pu[side])
        return int(np.nanargmax(excess.round(6)))
