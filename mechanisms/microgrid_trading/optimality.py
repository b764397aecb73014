"""Checks of the best responses themselves, which are found by the solvers that also played."""

from collections.abc import Iterator

import numpy as np

from gridgames.agents.microgrids.microgrid import Microgrid
from gridgames.agents.microgrids.order_book import OrderBook
from gridgames.agents.microgrids.price_ladder import PriceLadder
from gridgames.environment.arrays import Floats, ratio
from gridgames.environment.assets.storage_bound import least_cost
from gridgames.environment.sites.microgrid import Site
from gridgames.mechanisms.core.audit import Check

NUDGE = 1e-3
"""Bids and shares are tried this share of their range away from the best response."""


def check_best_plan(microgrid: Microgrid, ladder: PriceLadder) -> Check:
    site, best = microgrid.site, microgrid.scheduler.best(ladder)
    gap = best.cost - _dual_bound(site, ladder, best.marginal_price)
    flows_kw = np.abs(site.net_generation_kw) + microgrid.scheduler.range_kw
    dearest = ladder.prices.max() + max(store.wear_per_kwh for store in site.stores)
    scale = float(dearest * flows_kw.sum()) * site.horizon.slot_hours
    return Check.equal("each best plan meets its dual bound", gap, 0, scale=scale)


def check_best_orders(microgrid: Microgrid, book: OrderBook) -> Iterator[Check]:
    """A concave payoff peaks beside any choice that beats both its neighbours."""
    ranges = book.grid.bid_range, (np.zeros(1), np.ones(1))
    for trader, best, (lowest, highest) in zip(
        microgrid.traders(book), microgrid.answer_to(book), ranges, strict=True
    ):
        nudge = NUDGE * (highest - lowest)
        beside = np.clip([best - nudge, best + nudge], lowest, highest)
        payoff = trader.payoff(best)
        gain = np.maximum(*map(trader.payoff, beside)) - payoff
        size = np.maximum(np.abs(payoff), trader.turnover(payoff))
        name = "no nearby bid or offer beats a best response"
        yield Check.within(name, ratio(np.maximum(gain, 0), size), upper=0, scale=1)


def _dual_bound(site: Site, ladder: PriceLadder, price: Floats) -> float:
    """No plan costs less than the meter and the stores would alone, trading at any one price."""
    price = np.clip(price, ladder.prices[0], ladder.prices[-1])
    at_steps = [ladder.cost_per_hour(step_kw) - price * step_kw for step_kw in ladder.steps_kw]
    per_hour = np.min(at_steps, axis=0) - price * site.net_generation_kw
    stores = [store for store in site.stores if store.max_kwh.any()]
    stored = sum(least_cost(store, price[None], price[None])[0] for store in stores)
    return float(per_hour.sum() * site.horizon.slot_hours + stored)
