"""A market that shares the energy on offer in proportion to the bids (Yu eqs. 6 to 8)."""

from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats, ratio

BALANCED_KW = 1e-3
"""A smaller surplus or shortfall stays off the market."""
LEAST_BID = 1e-6
"""Bids are shares of their sum, so they stay above zero even if the feed-in price does not."""


class GridPrices(NamedTuple):
    retail: Floats
    feed_in: Floats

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
