"""A microgrid that knows its weight in the market: it changes plan, bids and offers together.

What a slot is worth, as a function of the shortfall that the plan leaves in it, is sampled with the
best bid or offer for each. A plan on the convex hull of that is then scored by the true payoff, and
the sampling is repeated closer around the best plan. It is a search, and proves nothing.
"""

from typing import NamedTuple

import numpy as np

from gridgames.agents.microgrids.beliefs import Types
from gridgames.agents.microgrids.microgrid import Microgrid
from gridgames.agents.microgrids.order_book import OrderBook
from gridgames.agents.microgrids.price_ladder import PriceLadder
from gridgames.agents.microgrids.traders import best_orders
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import SolverError

SAMPLES = np.array([-1, -0.6, -0.3, -0.1, 0, 0.1, 0.3, 0.6, 1])
"""Of the room to either side of the present shortfall."""
ROUGH_HALVINGS = 10


class Deviation(NamedTuple):
    payoff: float
    plan_kwh: Floats
    strategy: Floats


class PriceMaker:
    """`book` holds the others' orders, which stay as they are while the market clears anew."""

    def __init__(self, microgrid: Microgrid, book: OrderBook) -> None:
        self._microgrid, self._book = microgrid, book

    def with_best_orders(self, plan_kwh: Floats) -> Deviation:
        types = self._microgrid.types(plan_kwh)
        return self.scored(plan_kwh, best_orders([self._microgrid.traders(self._book, types)])[0])

    def scored(self, plan_kwh: Floats, strategy: Floats) -> Deviation:
        microgrid = self._microgrid
        types = microgrid.types(plan_kwh)
        takings = float(np.sum(microgrid.takings(self._book, types, strategy)))
        return Deviation(takings - microgrid.site.planned_wear(plan_kwh), plan_kwh, strategy)

    def improve(self, start: Deviation, reach: float) -> Deviation:
        """One step, of at most `reach` times the most that a plan can move a slot."""
        scheduler = self._microgrid.scheduler
        radius_kw = np.full(start.plan_kwh.shape[1], reach * scheduler.range_kw)
        ladder = self._ladder(start.plan_kwh, radius_kw)
        try:
            found = self.with_best_orders(scheduler.best_near(ladder, start.plan_kwh, radius_kw))
        except SolverError:  # As from a plan that breaks the rules, which a check reports.
            return start
        return found if found.payoff > start.payoff else start

    def _ladder(self, plan_kwh: Floats, radius_kw: Floats) -> PriceLadder:
        microgrid = self._microgrid
        now_kw = -microgrid.site.planned_surplus_kw(plan_kwh)
        limits_kw = microgrid.scheduler.shortfalls_kw
        down, up = (np.minimum(np.abs(kw - now_kw), radius_kw) for kw in limits_kw)
        shifts_kw = SAMPLES[:, None] * np.where(SAMPLES[:, None] < 0, down, up)
        # The worth has a kink where the role changes.
        shifts_kw = np.sort(np.vstack([shifts_kw, np.clip(-now_kw, -down, up)]), axis=0)
        surpluses_kw = microgrid.surpluses_kw(plan_kwh)
        tried = [Types.of(surpluses_kw - shift_kw) for shift_kw in shifts_kw]
        pairs = [microgrid.traders(self._book, types) for types in tried]
        orders = best_orders(pairs, ROUGH_HALVINGS)
        worth = np.sum(list(map(microgrid.takings_of, pairs, tried, orders)), axis=1)
        return PriceLadder.below(now_kw + shifts_kw, -worth / microgrid.site.horizon.slot_hours)
