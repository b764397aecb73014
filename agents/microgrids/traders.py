"""A microgrid's two types in the market: their payoffs per hour, and their best responses.

Both payoffs are concave in the type's own choice, so halving on the slope finds the global maximum.
All slots and all profiles of the others' types are handled at once.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from pydantic import Field, model_validator

from gridgames.agents.microgrids.order_book import OrderBook
from gridgames.environment.arrays import Bools, Floats, Ints, ratio
from gridgames.environment.errors import InputError
from gridgames.environment.settings import Section

HALVINGS = 28
LEAST_KEPT = 1e-9
"""The first kWh that a seller keeps is worth more than any price, so it keeps at least this."""


class Satisfaction(Section):
    """A seller that keeps the share k of its surplus d bears the cost d · β · (k^α − 1)."""

    alpha: float = Field(default=0.5, ge=-10, lt=1)
    """α, below 1: how fast the worth of a kept kWh falls as more is kept."""
    beta: float = -0.05
    """β, per kWh, of the opposite sign. A seller offers nothing at prices below −αβ."""

    @model_validator(mode="after")
    def _concave(self) -> "Satisfaction":
        if self.alpha * self.beta >= 0:
            raise InputError(
                "beta" if self.alpha else "alpha",
                f"alpha × beta is {self.alpha:g} × {self.beta:g}, which is not negative",
                "Give them opposite signs, such as alpha = 0.5 and beta = -0.05.",
            )
        return self

    @property
    def reserve_price(self) -> float:
        """The least that a kept kWh is worth."""
        return -self.alpha * self.beta

    def cost_per_kwh(self, offered_share: Floats) -> Floats:
        return self.beta * (_kept(offered_share) ** self.alpha - 1)

    def marginal_cost(self, offered_share: Floats) -> Floats:
        return self.reserve_price * _kept(offered_share) ** (self.alpha - 1)

    def share_offered_at(self, price: Floats) -> Floats:
        """Where the marginal cost meets a fixed price."""
        reserve = self.reserve_price
        return 1 - (reserve / np.maximum(price, reserve)) ** (1 / (1 - self.alpha))


def _kept(offered_share: Floats) -> Floats:
    return np.maximum(1 - offered_share, LEAST_KEPT)


class Trader(ABC):
    """One type of the microgrid in row `seat`."""

    rows: Ints
    """The profiles in which it exists and has someone to trade with."""

    def __init__(self, book: OrderBook, can_trade: Bools) -> None:
        self.book, self.rows = book, np.flatnonzero(can_trade)
        self._slot = book.profiles.slot[self.rows]
        self.meets_someone = self.mean(np.ones(len(self.rows)))

    @abstractmethod
    def payoffs(self, choice: Floats) -> Floats:
        """For a choice in each slot, the payoff in each of `rows`."""

    @abstractmethod
    def best_response(self, halvings: int = HALVINGS) -> Floats: ...

    @abstractmethod
    def turnover(self, payoff: Floats) -> Floats:
        """In each slot, what it pays or takes in all, given its payoff from the market."""

    def payoff(self, choice: Floats) -> Floats:
        """The expectation in each slot (Yu eq. 11)."""
        return self.mean(self.payoffs(choice))

    def mean(self, by_row: Floats) -> Floats:
        return self.book.mean(by_row, self.rows)

    def _summit(self, slope: Callable[[Floats], Floats], halvings: int) -> Floats:
        """In each slot, the point between 0 and 1 at which a falling slope changes its sign."""
        point = np.full(len(self.meets_someone), 0.5)
        for halving in range(2, halvings + 2 if len(self.rows) else 0):
            point += np.copysign(0.5**halving, slope(point))
        ends = np.rint(point)
        return np.where(np.abs(point - ends) < 0.5**halvings, ends, point)


class Buyer(Trader):
    """Chooses a bid c, to gain (retail − c) · min(need, supply · c ÷ all bids) (Yu eqs. 7, 9)."""

    def __init__(self, book: OrderBook, seat: int, own_need_kw: Floats | None = None) -> None:
        """With `own_need_kw`, it has that need in place of the one that it declared."""
        own_need_kw = book.types.need_kw[seat] if own_need_kw is None else own_need_kw
        need_kw, supply_kw = own_need_kw[book.profiles.slot], book.rival_supply_kw(seat)
        super().__init__(book, (need_kw > 0) & (supply_kw > 0))
        self._grid_bill = book.grid.retail * own_need_kw
        self._need_kw, self._supply_kw = need_kw[self.rows], supply_kw[self.rows]
        self._rivals, self._retail = book.rival_bids(seat)[self.rows], book.grid.retail[self._slot]

    def payoffs(self, choice: Floats) -> Floats:
        bid = choice[self._slot]
        share = ratio(bid, bid + self._rivals)
        return (self._retail - bid) * np.minimum(self._need_kw, self._supply_kw * share)

    def turnover(self, payoff: Floats) -> Floats:
        return self._grid_bill - payoff

    def best_response(self, halvings: int = HALVINGS) -> Floats:
        """The search is over the bid's logarithm, since shares follow the ratios of bids."""
        lowest, highest = self.book.grid.bid_range
        span = highest / lowest
        point = self._summit(lambda point: self._slope(lowest * span**point), halvings)
        best = lowest * span**point
        return np.where(self.meets_someone > 0, np.minimum(best, highest), lowest)

    def _slope(self, bids: Floats) -> Floats:
        bid = bids[self._slot]
        all_bids = bid + self._rivals
        kw_per_bid = self._supply_kw / all_bids
        rationed = kw_per_bid * ((self._retail - bid) * self._rivals / all_bids - bid)
        return self.mean(np.where(kw_per_bid * bid < self._need_kw, rationed, -self._need_kw))


class Seller(Trader):
    """Chooses the share of its surplus to offer, for its part of all proceeds (Yu eq. 6).

    Offers that no buyer takes earn the feed-in price. What it keeps counts by its `Satisfaction`.
    """

    def __init__(
        self,
        book: OrderBook,
        seat: int,
        satisfaction: Satisfaction,
        own_surplus_kw: Floats | None = None,
    ) -> None:
        """With `own_surplus_kw`, it has that surplus in place of the one that it declared."""
        self._surplus_kw = book.types.surplus_kw[seat] if own_surplus_kw is None else own_surplus_kw
        bids = book.rival_bids(seat)
        super().__init__(book, (self._surplus_kw[book.profiles.slot] > 0) & (bids > 0))
        self._seat, self._satisfaction = seat, satisfaction
        self._bids, self._rivals_kw = bids[self.rows], book.rival_supply_kw(seat)[self.rows]

    def payoffs(self, choice: Floats) -> Floats:
        offer_kw = (choice * self._surplus_kw)[self._slot]
        supply_kw = offer_kw + self._rivals_kw
        fixed, rising = self.book.demand(self._seat, self.rows, supply_kw / self._bids)
        premium = fixed * ratio(offer_kw, supply_kw) + rising * offer_kw / self._bids
        certain = self.book.grid.feed_in * choice - self._satisfaction.cost_per_kwh(choice)
        return premium + (self._surplus_kw * certain)[self._slot]

    def turnover(self, payoff: Floats) -> Floats:
        """Where nobody pays for a surplus, it still has its worth to the seller."""
        price = np.maximum(self.book.selling_price, self._satisfaction.reserve_price)
        return price * self._surplus_kw

    def best_response(self, halvings: int = HALVINGS) -> Floats:
        alone = self._satisfaction.share_offered_at(self.book.grid.feed_in)
        return np.where(self.meets_someone > 0, self._summit(self._slope, halvings), alone)

    def _slope(self, shares: Floats) -> Floats:
        supply_kw = (shares * self._surplus_kw)[self._slot] + self._rivals_kw
        fixed, rising = self.book.demand(self._seat, self.rows, supply_kw / self._bids)
        premium = self.mean(fixed * self._rivals_kw / supply_kw**2 + rising / self._bids)
        margin = self.book.grid.feed_in - self._satisfaction.marginal_cost(shares)
        return premium + self.meets_someone * margin
