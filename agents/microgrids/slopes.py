"""The slopes of traders' expected payoffs, for any number of traders and slots at once.

A market is one trader in one slot. It has a run of rows: the profiles in which it can trade.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gridgames.agents.microgrids.order_book import OrderBook, OwnOrder
from gridgames.environment.arrays import Bools, Floats, Ints

LEAST_KEPT = 1e-9
"""The first kWh that a seller keeps is worth more than any price, so it keeps at least this."""


def kept_share(offered_share: Floats) -> Floats:
    return np.maximum(1 - offered_share, LEAST_KEPT)


@dataclass(frozen=True)
class PayoffSlopes:
    book: OrderBook
    sizes: Ints
    """How many rows each market has."""
    by_market: Sequence[NDArray[Any]]
    by_row: Sequence[NDArray[Any]]

    def __len__(self) -> int:
        return len(self.sizes)

    def at(self, points: Floats) -> Floats:
        raise NotImplementedError

    @classmethod
    def joined(cls, each: Sequence[Self]) -> Self:
        """All must be of one book."""
        if len(each) == 1:
            return each[0]
        return cls(
            each[0].book,
            np.concatenate([one.sizes for one in each]),
            list(map(np.concatenate, zip(*(one.by_market for one in each), strict=True))),
            list(map(np.concatenate, zip(*(one.by_row for one in each), strict=True))),
        )

    def part(self, kept: Bools) -> Self:
        rows = kept.repeat(self.sizes)
        return replace(
            self,
            sizes=self.sizes[kept],
            by_market=[values[kept] for values in self.by_market],
            by_row=[values[rows] for values in self.by_row],
        )

    def _sums(self, by_row: Floats) -> Floats:
        return np.add.reduceat(by_row, self._starts)

    @cached_property
    def _starts(self) -> Ints:
        return self.sizes.cumsum() - self.sizes


class BidSlopes(PayoffSlopes):
    """A point places the bid's logarithm in its range, since shares follow the ratios of bids."""

    def at(self, points: Floats) -> Floats:
        lowest, span, retail = self.by_market
        weight, need_kw, supply_kw, rivals = self.by_row
        bids = lowest * span**points
        bid, saving = bids.repeat(self.sizes), (retail - bids).repeat(self.sizes)
        all_bids = bid + rivals
        kw_per_bid = supply_kw / all_bids
        rationed = kw_per_bid * (saving * rivals / all_bids - bid)
        return self._sums(weight * np.where(kw_per_bid * bid < need_kw, rationed, -need_kw))


class OfferSlopes(PayoffSlopes):
    """A point is the share of the surplus that is offered."""

    def at(self, points: Floats) -> Floats:
        surplus_kw, chance, feed_in, reserve, alpha = self.by_market
        weight, rows, rivals_kw, bids, *own = self.by_row
        supply_kw = (points * surplus_kw).repeat(self.sizes) + rivals_kw
        fixed, rising = self.book.demand(OwnOrder(*own), rows, supply_kw / bids)
        premium = self._sums(weight * (fixed * rivals_kw / supply_kw**2 + rising / bids))
        return premium + chance * (feed_in - reserve * kept_share(points) ** (alpha - 1))
