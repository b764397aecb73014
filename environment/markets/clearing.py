"""A market that shares the energy on offer in proportion to the bids (Yu eqs. 6 to 8)."""

from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats, ratio
from gridgames.environment.errors import InputError
from gridgames.environment.inputs import Inputs
from gridgames.environment.settings import Section
from gridgames.environment.sources import Series

BALANCED_KW = 1e-3
"""A smaller surplus or shortfall stays off the market."""
LEAST_BID = 1e-6
"""Bids are shares of their sum, so they stay above zero even if the feed-in price does not."""


class GridSettings(Section):
    retail_price: Series
    """What the grid charges for a kWh."""
    feed_in_price: Series
    """What the grid pays for a kWh: from 0 up to the retail price."""


class GridPrices(NamedTuple):
    retail: Floats
    feed_in: Floats

    @classmethod
    def of(cls, settings: GridSettings, inputs: Inputs) -> "GridPrices":
        retail = inputs.series("grid.retail_price", settings.retail_price, "price", minimum=0)
        feed_in = inputs.series("grid.feed_in_price", settings.feed_in_price, "price", minimum=0)
        above = feed_in > retail * (1 + 1e-12)
        if above.any():
            worst = int(np.argmax(feed_in - retail))
            raise InputError(
                "grid.feed_in_price",
                f"it is above grid.retail_price at {inputs.horizon.describe(above)}, "
                f"by as much as {feed_in[worst]:g} against {retail[worst]:g}",
                "Bids lie between the two: lower it, or raise the retail price.",
            )
        return cls(retail, np.minimum(feed_in, retail))

    @property
    def bid_range(self) -> tuple[Floats, Floats]:
        return np.maximum(self.feed_in, LEAST_BID), np.maximum(self.retail, LEAST_BID)


class Clearing(NamedTuple):
    """Each is participants × markets. Money is per hour."""

    bought_kw: Floats
    paid: Floats
    sold_kw: Floats
    received: Floats


def clear(bids: Floats, need_kw: Floats, offer_kw: Floats) -> Clearing:
    """A buyer gets min(need, all offers · bid ÷ all bids) at its bid. Sellers share pro rata.

    Only those with a need are buyers. What a buyer does not take goes to no other.
    """
    live_bids = np.where(need_kw > 0, bids, 0)
    supply_kw = offer_kw.sum(axis=0)
    bought = np.minimum(need_kw, live_bids * ratio(supply_kw, live_bids.sum(axis=0)))
    paid, part = bought * bids, ratio(offer_kw, supply_kw)
    return Clearing(bought, paid, part * bought.sum(axis=0), part * paid.sum(axis=0))
