"""All bids and offers, under every profile of types: what a microgrid makes of the news."""

from functools import cached_property

import numpy as np

from gridgames.agents.microgrids.beliefs import Profiles, Types
from gridgames.agents.microgrids.price_ladder import PriceLadder
from gridgames.environment.arrays import Floats, Ints, ratio
from gridgames.environment.markets.clearing import GridPrices, clear

LOG_RANGE = 60.0
"""Wider than the logarithm of any need ÷ bid, so that one sorted array can hold all slots."""


class OrderBook:
    """Types, bids and offers have a row per microgrid and a column per slot."""

    def __init__(
        self, grid: GridPrices, types: Types, profiles: Profiles, bids: Floats, offers_kw: Floats
    ) -> None:
        self.grid, self.types, self.profiles = grid, types, profiles
        self.bids, self.offers_kw = bids, offers_kw
        self._live_bids = bids[:, profiles.slot] * profiles.buying
        self._live_offers_kw = offers_kw[:, profiles.slot] * ~profiles.buying
        self._all_bids = self._live_bids.sum(axis=0)
        self._supply_kw = self._live_offers_kw.sum(axis=0)

    def thinned(self, most: int) -> "OrderBook":
        profiles = self.profiles.thinned(most)
        return OrderBook(self.grid, self.types, profiles, self.bids, self.offers_kw)

    def rival_bids(self, seat: int) -> Floats:
        """By profile, the sum of the bids of all other buyers."""
        return np.maximum(self._all_bids - self._live_bids[seat], 0)

    def rival_supply_kw(self, seat: int) -> Floats:
        return np.maximum(self._supply_kw - self._live_offers_kw[seat], 0)

    def mean(self, by_profile: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """The expectation in each slot of a value that is zero outside `rows`."""
        weighted = by_profile * self.profiles.weight[rows]
        return np.bincount(self.profiles.slot[rows], weighted, self.bids.shape[1]).astype(float)

    def price_ladder(self, seat: int) -> PriceLadder:
        """The prices that a microgrid plans by. The market's hold only as far as it is deep.

        It buys at its own bid, up to what that bid is allotted. It sells at the sellers' mean
        proceeds, up to its present surplus and the need that the others leave unmet.
        """
        chance, _, surplus_kw = (part[seat] for part in self.types)
        selling, unmet_kw = self._selling_side
        bid = self.bids[seat, self.profiles.slot]
        allotted_kw = self.mean(self.rival_supply_kw(seat) * bid / (bid + self.rival_bids(seat)))
        wanted_kw = (1 - chance) * surplus_kw + unmet_kw.sum(axis=0) - unmet_kw[seat]
        # Nobody can buy in order to sell in the same slot, so buying is never the cheaper: the
        # price of its present role then stands for both. Either price alone makes roles flip.
        selling = selling - chance * np.maximum(selling - self.bids[seat], 0)
        buying = np.clip(self.bids[seat], selling, self.grid.retail)
        return PriceLadder(
            np.array([self.grid.feed_in, selling, buying, self.grid.retail]),
            np.array([-wanted_kw, np.zeros_like(selling), allotted_kw]),
        )

    @property
    def selling_price(self) -> Floats:
        """What a kWh of surplus earns, on average over market and grid."""
        return self._selling_side[0]

    @cached_property
    def _selling_side(self) -> tuple[Floats, Floats]:
        """The selling price, and the need that each microgrid expects to take to the grid."""
        slot, chance, grid = self.profiles.slot, self.types.buyer_probability, self.grid
        needs_kw = self.types.need_kw[:, slot] * self.profiles.buying
        bought_kw = clear(self._live_bids, needs_kw, self._live_offers_kw).bought_kw
        premium = self.mean((self._margins[:, slot] * bought_kw).sum(axis=0))
        surplus_kw = ((1 - chance) * self.types.surplus_kw).sum(axis=0)
        price = np.clip(grid.feed_in + ratio(premium, surplus_kw), grid.feed_in, grid.retail)
        return price, np.array([self.mean(kw) for kw in needs_kw - bought_kw])

    def demand(self, seat: int, rows: Ints, kw_per_bid: Floats) -> tuple[Floats, Floats]:
        """What the other buyers pay above the feed-in price, as `fixed` + `rising` · x.

        Each gets min(need, bid · x). Those that are sated make `fixed`, and the rest `rising`.
        """
        slot, seats = self.profiles.slot[rows], len(self.bids)
        keys, rank, sated_sums, bid_sums = self._sating_order
        sated = np.searchsorted(keys, _key(slot, kw_per_bid), side="right") - slot * seats
        fixed, rising = sated_sums[sated, rows], bid_sums[-1, rows] - bid_sums[sated, rows]
        own_margin = self.profiles.buying[seat, rows] * self._margins[seat, slot]
        own_sated = rank[seat, slot] < sated
        fixed -= own_margin * own_sated * self.types.need_kw[seat, slot]
        rising -= own_margin * ~own_sated * self.bids[seat, slot]
        return fixed, rising

    @cached_property
    def _margins(self) -> Floats:
        return self.bids - self.grid.feed_in

    @cached_property
    def _sating_order(self) -> tuple[Floats, Ints, Floats, Floats]:
        """Buyers are sated in the order of need ÷ bid, whatever the profile. So running sums in
        that order answer every seller's questions by a search, not by a pass over all buyers."""
        slot = self.profiles.slot
        keys = _key(np.arange(self.bids.shape[1]), ratio(self.types.need_kw, self.bids))
        order = keys.argsort(axis=0)
        buying = np.take_along_axis(self.profiles.buying, order[:, slot], axis=0)

        def running_sum(values: Floats) -> Floats:
            ordered = np.take_along_axis(self._margins * values, order, axis=0)
            sums = np.zeros((len(buying) + 1, len(slot)))
            np.cumsum(ordered[:, slot] * buying, axis=0, out=sums[1:])
            return sums

        sums = running_sum(self.types.need_kw), running_sum(self.bids)
        return np.sort(keys, axis=None), order.argsort(axis=0), *sums


def _key(slot: Ints, kw_per_bid: Floats) -> Floats:
    logarithm = np.log(np.minimum(np.maximum(kw_per_bid, 1e-25), 1e25))
    return 2 * LOG_RANGE * slot + logarithm


class BookReader:
    """Turns the market's postings into a book. All hear the same ones, so they share one reader,
    which does the work once for each posting."""

    def __init__(self, grid: GridPrices, points: Floats, most_listed: int) -> None:
        self.grid, self._points, self._most_listed = grid, points, most_listed
        self._book: OrderBook | None = None

    def read(self, types: Types, bids: Floats, offers_kw: Floats) -> OrderBook:
        last = self._book
        if last is None or not np.array_equal(types.buyer_probability, last.types[0]):
            profiles = Profiles.of(types.buyer_probability, self._points, self._most_listed)
        elif all(map(np.array_equal, (*types, bids, offers_kw), _contents(last))):
            return last
        else:
            profiles = last.profiles
        self._book = OrderBook(self.grid, types, profiles, bids, offers_kw)
        return self._book


def _contents(book: OrderBook) -> tuple[Floats, ...]:
    return *book.types, book.bids, book.offers_kw
