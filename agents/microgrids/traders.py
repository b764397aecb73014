"""A microgrid's two types in the market: their payoffs per hour, and their best responses.

Both payoffs are concave in the type's own choice, so the root of the slope is the global maximum.
All slots and all profiles of the others' types are handled at once, and so can many traders be.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from pydantic import Field, model_validator

from gridgames.agents.microgrids.order_book import OrderBook
from gridgames.agents.microgrids.slopes import BidSlopes, OfferSlopes, PayoffSlopes, kept_share
from gridgames.agents.microgrids.summits import summits
from gridgames.environment.arrays import Bools, Floats, Ints, ratio
from gridgames.environment.errors import InputError
from gridgames.environment.settings import Section

HALVINGS = 28
ROWS_AT_ONCE = 30_000
"""Traders are answered together until they have so many rows, which stay in the cache."""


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
        return self.beta * (kept_share(offered_share) ** self.alpha - 1)

    def share_offered_at(self, price: Floats) -> Floats:
        """Where the marginal cost meets a fixed price."""
        reserve = self.reserve_price
        return 1 - (reserve / np.maximum(price, reserve)) ** (1 / (1 - self.alpha))


class Trader(ABC):
    """One type of the microgrid in row `seat`."""

    rows: Ints
    """The profiles in which it exists and has someone to trade with."""

    def __init__(self, book: OrderBook, can_trade: Bools) -> None:
        self.book, self.rows = book, can_trade.nonzero()[0]
        self._slot, self._weight = book.profiles.slot[self.rows], book.profiles.weight[self.rows]
        edges = self._slot.searchsorted(np.arange(book.bids.shape[1] + 1))
        sizes = edges[1:] - edges[:-1]
        self._trades = sizes > 0
        self._sizes, self._starts = sizes[self._trades], edges[:-1][self._trades]
        self.meets_someone = self.mean(1.0)

    @abstractmethod
    def payoffs(self, choice: Floats) -> Floats:
        """For a choice in each slot, the payoff in each of `rows`."""

    @abstractmethod
    def slopes(self) -> PayoffSlopes:
        """Of its payoff, in the slots in which it can trade."""

    @abstractmethod
    def choice_at(self, points: Floats) -> Floats:
        """Its choice in every slot, given a point from 0 to 1 for each of its `slopes`."""

    @abstractmethod
    def turnover(self, payoff: Floats) -> Floats:
        """In each slot, what it pays or takes in all, given its payoff from the market."""

    def payoff(self, choice: Floats) -> Floats:
        """The expectation in each slot (Yu eq. 11)."""
        return self.mean(self.payoffs(choice))

    def mean(self, by_row: Floats | float) -> Floats:
        return self._by_slot(np.add.reduceat(by_row * self._weight, self._starts))

    def best_response(self, halvings: int = HALVINGS) -> Floats:
        return best_responses([self], halvings)[0]

    def _by_slot(self, where_it_trades: Floats) -> Floats:
        values = np.zeros(len(self._trades))
        values[self._trades] = where_it_trades
        return values


def best_responses(traders: Iterable[Trader], halvings: int = HALVINGS) -> Floats:
    """A row for each. They must be all buyers or all sellers, and of one book."""
    answers = []
    for batch in _batches(traders):
        each = [trader.slopes() for trader in batch]
        points = summits(each[0].joined(each), halvings)
        for trader, slopes in zip(batch, each, strict=True):
            answers.append(trader.choice_at(points[: len(slopes)]))
            points = points[len(slopes) :]
    return np.array(answers)


def best_orders(pairs: Sequence[Sequence[Trader]], halvings: int = HALVINGS) -> Floats:
    """For each pair of a buyer and a seller, a row of bids and a row of shares."""
    return np.stack([best_responses(role, halvings) for role in zip(*pairs, strict=True)], axis=1)


def _batches(traders: Iterable[Trader]) -> Iterator[list[Trader]]:
    batch, rows = [], 0
    for trader in traders:
        batch.append(trader)
        rows += len(trader.rows)
        if rows >= ROWS_AT_ONCE:
            yield batch
            batch, rows = [], 0
    if batch:
        yield batch


class Buyer(Trader):
    """Chooses a bid c, to gain (retail − c) · min(need, supply · c ÷ all bids) (Yu eqs. 7, 9)."""

    def __init__(self, book: OrderBook, seat: int, own_need_kw: Floats | None = None) -> None:
        """With `own_need_kw`, it has that need in place of the one that it declared."""
        own_need_kw = book.types.need_kw[seat] if own_need_kw is None else own_need_kw
        need_kw, supply_kw = book.by_profile(own_need_kw), book.rival_supply_kw(seat)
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

    def slopes(self) -> BidSlopes:
        lowest, highest = self.book.grid.bid_range
        by_slot = lowest, highest / lowest, self.book.grid.retail
        by_row = self._weight, self._need_kw, self._supply_kw, self._rivals
        return BidSlopes(self.book, self._sizes, [each[self._trades] for each in by_slot], by_row)

    def choice_at(self, points: Floats) -> Floats:
        lowest, highest = self.book.grid.bid_range
        best = lowest * (highest / lowest) ** self._by_slot(points)
        return np.where(self.meets_someone > 0, np.minimum(best, highest), lowest)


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
        super().__init__(book, (book.by_profile(self._surplus_kw) > 0) & (bids > 0))
        self._own, self._satisfaction = book.own_order(seat, self.rows), satisfaction
        self._bids, self._rivals_kw = bids[self.rows], book.rival_supply_kw(seat)[self.rows]

    def payoffs(self, choice: Floats) -> Floats:
        offer_kw = (choice * self._surplus_kw)[self._slot]
        supply_kw = offer_kw + self._rivals_kw
        fixed, rising = self.book.demand(self._own, self.rows, supply_kw / self._bids)
        premium = fixed * ratio(offer_kw, supply_kw) + rising * offer_kw / self._bids
        certain = self.book.grid.feed_in * choice - self._satisfaction.cost_per_kwh(choice)
        return premium + (self._surplus_kw * certain)[self._slot]

    def turnover(self, payoff: Floats) -> Floats:
        """Where nobody pays for a surplus, it still has its worth to the seller."""
        price = np.maximum(self.book.selling_price, self._satisfaction.reserve_price)
        return price * self._surplus_kw

    def slopes(self) -> OfferSlopes:
        by_slot = self._surplus_kw, self.meets_someone, self.book.grid.feed_in
        tastes = self._satisfaction.reserve_price, self._satisfaction.alpha
        by_market = [each[self._trades] for each in by_slot]
        by_market += [np.full(len(self._sizes), each) for each in tastes]
        by_row = self._weight, self.rows, self._rivals_kw, self._bids, *self._own
        return OfferSlopes(self.book, self._sizes, by_market, by_row)

    def choice_at(self, points: Floats) -> Floats:
        alone = self._satisfaction.share_offered_at(self.book.grid.feed_in)
        return np.where(self.meets_someone > 0, self._by_slot(points), alone)
