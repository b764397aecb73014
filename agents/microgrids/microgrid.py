"""A microgrid: it buys or sells in every slot, and plans its battery and EVs across the slots."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np

from gridgames.agents.decider import Mover
from gridgames.agents.microgrids.beliefs import Types
from gridgames.agents.microgrids.market import MARKET
from gridgames.agents.microgrids.order_book import BookReader, OrderBook
from gridgames.agents.microgrids.price_ladder import PriceLadder
from gridgames.agents.microgrids.scheduler import Scheduler
from gridgames.agents.microgrids.traders import Buyer, Satisfaction, Seller, best_orders
from gridgames.agents.microgrids.trust_region import TrustRegion
from gridgames.agents.party import Arena, Player
from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Floats
from gridgames.environment.sites.microgrid import Site

ANSWERS_AHEAD = 4


class Prospects(NamedTuple):
    payoff: float
    turnover: float
    planning_regret: float
    """What the best plan would save, if the expected prices stayed as they are."""


class Microgrid(Mover, Player):
    """Buys or sells in every slot of `microgrid-trading`, and plans its battery and EVs.

    Its `strategy` has two rows of slots: its bid as a buyer, and the share that it offers as a
    seller. Its site is private: the others hear only the types that it declares.
    """

    kind = "microgrid"

    def __init__(
        self,
        model: Arena,
        name: str,
        seat: int,
        site: Site,
        satisfaction: Satisfaction,
        reader: BookReader,
        surpluses_kw: Callable[[Floats], Floats],
    ) -> None:
        """`surpluses_kw` gives, for a plan, the weeks that the others think equally likely."""
        super().__init__(model, name)
        self.seat = seat
        self.site = site
        """Its load, generation, battery and EVs."""
        self.satisfaction = satisfaction
        """What it is worth to it to keep energy that it could sell."""
        self._reader, self.surpluses_kw = reader, surpluses_kw
        self.scheduler = copy(self.model.once(("scheduler", seat), self._new_scheduler))
        self.plan_kwh = self.scheduler.best(PriceLadder.of(reader.grid)).plan_kwh
        """The energy that it plans to hold in its battery and EVs after each slot."""
        self._region = TrustRegion(self.scheduler.range_kw, site.horizon.slots)
        self._has_planned = False
        self._answered: tuple[OrderBook, Floats] | None = None
        self._declared_traders: tuple[Buyer, Seller] | None = None
        self.peers: Sequence[Microgrid] = ()
        """Those whose answers to a book may be worked out along with its own."""
        self._typed: tuple[Floats, Types] | None = None
        # An opening at the feed-in price can be a trap: nobody offers, so nobody bids more.
        halfway = np.mean(reader.grid.bid_range, axis=0)
        self.strategy = np.array([halfway, satisfaction.share_offered_at(halfway)])

    def _new_scheduler(self) -> Scheduler:
        scheduler = Scheduler(self.site)
        scheduler.best(PriceLadder.of(self._reader.grid))
        return scheduler

    def best_response(self) -> Floats:
        """The best bids and shares, against the orders that it last heard of."""
        return self.answer_to(self.heard_book()).copy()

    def payoff(self, book: OrderBook, plan_kwh: Floats, strategy: Floats) -> float:
        """What it expects over the horizon, from the others' orders in `book` (Yu eq. 13)."""
        return self.expected_earnings(book, plan_kwh, strategy)

    def expected_earnings(self, book: OrderBook, plan_kwh: Floats, strategy: Floats) -> float:
        """The built-in payoff."""
        buying, selling = self.takings(book, self.types(plan_kwh), strategy)
        return float(buying.sum()) + float(selling.sum()) - self.site.planned_wear(plan_kwh)

    def best_plan(self, prices: PriceLadder) -> Floats:
        """The energy in its battery and EVs after each slot: a step toward the cheapest plan."""
        return self.scheduler.best_near(prices, self.plan_kwh, self._region.radius_kw)

    def plan_alone(self) -> None:
        """It opens with the cheapest plan at the grid's prices, unless it has a rule of its own."""
        if "best_plan" in self.overrides:
            plan_kwh = self.best_plan(PriceLadder.of(self._reader.grid))
            self.plan_kwh = self.checked(plan_kwh, self.plan_kwh.shape)

    def revise_plan(self, worthwhile: Callable[[Prospects], bool]) -> bool:
        """Take up its `best_plan` if the gain is worthwhile, and say whether it did."""
        book, before_kwh = self.heard_book(), self.plan_kwh
        own_rule = "best_plan" in self.overrides
        if not (
            own_rule or worthwhile(self.prospects(book, before_kwh, self.strategy, worthwhile))
        ):
            return False
        plan_kwh = self.checked(self.best_plan(book.price_ladder(self.seat)), before_kwh.shape)
        self._has_planned = True
        if own_rule and np.allclose(plan_kwh, before_kwh):
            return False
        self.plan_kwh, surplus_kw = plan_kwh, self.site.planned_surplus_kw
        self._region.learn(surplus_kw(plan_kwh) - surplus_kw(before_kwh))
        self.declare()
        return True

    def is_on_its_way(self, share: float) -> bool:
        waiting = "best_plan" in self.overrides and not self._has_planned
        return waiting or super().is_on_its_way(share)

    def types(self, plan_kwh: Floats) -> Types:
        if self._typed is None or not np.array_equal(plan_kwh, self._typed[0]):
            self._typed = plan_kwh, Types.of(self.surpluses_kw(plan_kwh))
        return self._typed[1]

    @property
    def strategy_set(self) -> StrategySet:
        lowest, highest = self._reader.grid.bid_range
        return StrategySet(
            np.array([lowest, 0 * lowest]), np.array([highest, np.ones_like(highest)])
        )

    @property
    def can_shift(self) -> bool:
        """Whether it has a plan to choose, beside its bids and offers."""
        return any((store.max_kwh - store.min_kwh).max() > 1e-9 for store in self.site.stores)

    def traders(self, book: OrderBook, types: Types | None = None) -> tuple[Buyer, Seller]:
        """With the types that it declared, unless others are given."""
        declared = book.types.need_kw[self.seat], book.types.surplus_kw[self.seat]
        if types is not None and not all(map(np.array_equal, types[1:], declared)):
            return self._new_traders(book, *types[1:])
        if self._declared_traders is None or self._declared_traders[0].book is not book:
            self._declared_traders = self._new_traders(book, *declared)
        return self._declared_traders

    def _new_traders(
        self, book: OrderBook, need_kw: Floats, surplus_kw: Floats
    ) -> tuple[Buyer, Seller]:
        seat = self.seat
        return Buyer(book, seat, need_kw), Seller(book, seat, self.satisfaction, surplus_kw)

    def takings(self, book: OrderBook, types: Types, strategy: Floats) -> tuple[Floats, Floats]:
        """What it expects in each slot from buying and from selling, at market and grid."""
        return self.takings_of(self.traders(book, types), types, strategy)

    def takings_of(
        self, traders: tuple[Buyer, Seller], types: Types, strategy: Floats
    ) -> tuple[Floats, Floats]:
        (buyer, seller), grid = traders, traders[0].book.grid
        chance, need_kw, surplus_kw = types
        buying = buyer.payoff(strategy[0]) - grid.retail * need_kw
        selling = (
            seller.payoff(strategy[1]) + (1 - seller.meets_someone) * grid.feed_in * surplus_kw
        )
        hours = self.site.horizon.slot_hours
        return chance * buying * hours, (1 - chance) * selling * hours

    def prospects(
        self,
        book: OrderBook,
        plan_kwh: Floats,
        strategy: Floats,
        is_large: Callable[[Prospects], bool] | None = None,
    ) -> Prospects:
        """Under the built-in payoff. Where it only matters whether the planning regret `is_large`,
        it may be understated, as long as that gives the same answer."""
        types, hours = self.types(plan_kwh), self.site.horizon.slot_hours
        buying, selling = (float(each.sum()) for each in self.takings(book, types, strategy))
        wear, prices = self.site.planned_wear(plan_kwh), book.price_ladder(self.seat)
        receipts = (1 - types.buyer_probability) @ (book.selling_price * types.surplus_kw) * hours
        with_regret = partial(
            Prospects, buying + selling - wear, max(float(receipts), wear - buying)
        )
        cost = self.scheduler.cost(plan_kwh, prices)
        if is_large:
            costs = self.scheduler.least_cost_range(prices)
            at_most, at_least = (with_regret(max(cost - each, 0.0)) for each in costs)
            if is_large(at_most) == is_large(at_least):
                return at_least
        return with_regret(cost - self.scheduler.best(prices).cost)

    def heard_book(self) -> OrderBook:
        odds, orders = self.heard("types")[MARKET].terms, self.heard("orders")[MARKET].terms
        return self._reader.read(Types(**odds), orders["bids"], orders["offers_kw"])

    def answer_to(self, book: OrderBook) -> Floats:
        """The best bids and shares. Play and certificate ask about one book, so it is kept.

        Many answers cost little more than one. So the more peers have asked about a book, the more
        are answered ahead; where each turn brings a new book, none is.
        """
        if not self._has_answered(book):
            waiting = [peer for peer in self.peers if not peer._has_answered(book)]
            ahead = ANSWERS_AHEAD * (len(self.peers) - len(waiting))
            group = [self, *[peer for peer in waiting if peer is not self][:ahead]]
            answers = best_orders([each.traders(book) for each in group])
            answers.flags.writeable = False
            for each, answer in zip(group, answers, strict=True):
                each._answered = book, answer
        assert self._answered is not None
        return self._answered[1]

    def _has_answered(self, book: OrderBook) -> bool:
        return self._answered is not None and self._answered[0] is book

    def declare(self) -> None:
        """Tell the market its types, and what they bid and offer."""
        types = self.types(self.plan_kwh)
        self.send_quantity(
            MARKET,
            "types",
            types.need_kw,
            buyer_probability=types.buyer_probability,
            surplus_kw=types.surplus_kw,
        )
        self.announce()

    def announce(self) -> None:
        bids, shares = self.strategy
        self.send_price(MARKET, "bid", bids)
        self.send_quantity(MARKET, "offer", shares * self.types(self.plan_kwh).surplus_kw)
