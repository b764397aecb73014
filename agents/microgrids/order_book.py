"""All bids and offers, under every profile of types: what a microgrid makes of the news."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridgames.agents.microgrids.beliefs import Profiles, Types
from gridgames.agents.microgrids.price_ladder import PriceLadder
from gridgames.environment.arrays import Floats, Ints, ratio
from gridgames.environment.markets.clearing import GridPrices, clear

LOG_RANGE = 60.0
"""Wider than the logarithm of any need ÷ bid, so that one sorted array can hold all slots."""


class OwnOrder(NamedTuple):
    """A microgrid's part in the book's demand, by profile. As a seller it must leave that out."""

    rank: Ints
    """Its place in the order in which buyers are sated."""
    fixed: Floats
    rising: Floats


class OrderBook:
    """Types, bids and offers have a row per microgrid and a column per slot."""

    def __init__(
        self, grid: GridPrices, types: Types, profiles: Profiles, bids: Floats, offers_kw: Floats
    ) -> None:
        self.grid, self.types, self.profiles = grid, types, profiles
        self.bids, self.offers_kw = bids, offers_kw
        self._slot_sizes = np.bincount(profiles.slot)
        self._slot_starts = self._slot_sizes.cumsum() - self._slot_sizes
        self._live_bids = self.by_profile(bids) * profiles.buying
        self._live_offers_kw = self.by_profile(offers_kw) * ~profiles.buying
        self._all_bids = self._live_bids.sum(axis=0)
        self._supply_kw = self._live_offers_kw.sum(axis=0)

    def thinned(self, most: int) -> "OrderBook":
        profiles = self.profiles.thinned(most)
        return OrderBook(self.grid, self.types, profiles, self.bids, self.offers_kw)

    def by_profile(self, by_slot: Floats) -> Floats:
        return by_slot.repeat(self._slot_sizes, axis=-1)

    def rival_bids(self, seat: int) -> Floats:
        """By profile, the sum of the bids of all other buyers."""
        return np.maximum(self._all_bids - self._live_bids[seat], 0)

    def rival_supply_kw(self, seat: int) -> Floats:
        return np.maximum(self._supply_kw - self._live_offers_kw[seat], 0)

    def mean(self, by_profile: Floats) -> Floats:
        """The expectation in each slot. Profiles are the last axis."""
        return np.add.reduceat(by_profile * self.profiles.weight, self._slot_starts, axis=-1)

    def price_ladder(self, seat: int) -> PriceLadder:
        """The prices that a microgrid plans by. The market's hold only as far as it is deep.

        It buys at its own bid, up to what that bid is allotted. It sells at the sellers' mean
        proceeds, up to its present surplus and the need that the others leave unmet.
        """
        chance, _, surplus_kw = (part[seat] for part in self.types)
        selling, unmet_kw = self._selling_side
        bid = self.by_profile(self.bids[seat])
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
        chance, grid = self.types.buyer_probability, self.grid
        needs_kw = self.by_profile(self.types.need_kw) * self.profiles.buying
        bought_kw = clear(self._live_bids, needs_kw, self._live_offers_kw).bought_kw
        premium = self.mean((self.by_profile(self._margins) * bought_kw).sum(axis=0))
        surplus_kw = ((1 - chance) * self.types.surplus_kw).sum(axis=0)
        price = np.clip(grid.feed_in + ratio(premium, surplus_kw), grid.feed_in, grid.retail)
        return price, self.mean(needs_kw - bought_kw)

    def own_order(self, seat: int, rows: Ints) -> OwnOrder:
        slot = self.profiles.slot[rows]
        margin = self.profiles.buying[seat][rows] * self._margins[seat][slot]
        rank, need_kw, bids = self._sating_order[1][seat], self.types.need_kw[seat], self.bids[seat]
        return OwnOrder(rank[slot], margin * need_kw[slot], margin * bids[slot])

    def demand(self, own: OwnOrder, rows: Ints, kw_per_bid: Floats) -> tuple[Floats, Floats]:
        """What the other buyers pay above the feed-in price, as `fixed` + `rising` · x.

        Each gets min(need, bid · x). Those that are sated make `fixed`, and the rest `rising`.
        """
        slot, seats = self.profiles.slot[rows], len(self.bids)
        keys, _, sated_sums, bid_sums = self._sating_order
        sated = keys.searchsorted(_key(slot, kw_per_bid), side="right") - slot * seats
        places, own_sated = sated * sated_sums.shape[1] + rows, own.rank < sated
        fixed, rising = sated_sums.take(places), bid_sums[-1][rows] - bid_sums.take(places)
        return fixed - own.fixed * own_sated, rising - own.rising * ~own_sated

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
            np.cumsum(self.by_profile(ordered) * buying, axis=0, out=sums[1:])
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
