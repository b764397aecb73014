"""The prices that a microgrid plans by."""

from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.markets.clearing import GridPrices


class PriceLadder(NamedTuple):
    """What a shortfall costs in each slot. A surplus is a negative shortfall."""

    prices: Floats
    """Rungs × slots, rising from the feed-in price to the retail price."""
    steps_kw: Floats
    """The shortfalls at which one price gives way to the next."""

    @classmethod
    def of(cls, grid: GridPrices) -> "PriceLadder":
        """With the grid alone."""
        return cls(np.array([grid.feed_in, grid.retail]), np.zeros((1, len(grid.retail))))

    @classmethod
    def below(cls, shortfalls_kw: Floats, costs_per_hour: Floats) -> "PriceLadder":
        """The convex hull of sampled costs. Both are samples × slots, by rising shortfall."""
        run = shortfalls_kw[None] - shortfalls_kw[:, None]
        rise = costs_per_hour[None] - costs_per_hour[:, None]
        apart = run > 1e-9 * (1 + np.abs(shortfalls_kw).max())
        chords = np.divide(rise, run, out=np.full(run.shape, np.inf), where=apart)
        # The hull's slope between two samples: the steepest of the least chords across them.
        least = np.minimum.accumulate(chords[:, ::-1], axis=1)[:, ::-1]
        least[np.isinf(least)] = -np.inf
        rungs = range(len(shortfalls_kw) - 1)
        slopes = np.array([least[: rung + 1, rung + 1].max(axis=0) for rung in rungs])
        flattest = np.where(np.isfinite(slopes), slopes, np.inf).min(axis=0)
        slopes = np.maximum(slopes, np.where(np.isfinite(flattest), flattest, 0))
        return cls(np.maximum.accumulate(slopes, axis=0), shortfalls_kw[1:-1])

    def cost_per_hour(self, shortfall_kw: Floats) -> Floats:
        """Of a shortfall in each slot, or of several rows of them."""
        over_kw = np.asarray(shortfall_kw)[..., None, :] - self.steps_kw
        beyond_kw = np.maximum(over_kw, 0) - np.maximum(-self.steps_kw, 0)
        rises = self.prices[1:] - self.prices[:-1]
        return self.prices[0] * shortfall_kw + (rises * beyond_kw).sum(axis=-2)
