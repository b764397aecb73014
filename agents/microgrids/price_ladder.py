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

    def cost_per_hour(self, shortfall_kw: Floats) -> Floats:
        beyond_kw = np.maximum(shortfall_kw - self.steps_kw, 0) - np.maximum(-self.steps_kw, 0)
        rises = np.diff(self.prices, axis=0)
        return self.prices[0] * shortfall_kw + (rises * beyond_kw).sum(axis=0)
