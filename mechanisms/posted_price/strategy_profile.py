"""Everyone's strategies under `posted-price`, as the audit and the outcome read them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gridgames.agents.participants.supply import Dispatch
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.mechanism import Strategies
from gridgames.mechanisms.general.participants import Draws, read_portfolios, total_of
from gridgames.mechanisms.posted_price.marketplace import Marketplace, Sales

if TYPE_CHECKING:
    from gridgames.agents.participants.stated_device import Reading


@dataclass(frozen=True)
class StrategyProfile:
    prices: Floats
    draws: Draws
    sales: Sequence[Sales]
    readings: Sequence[Sequence["Reading"]]
    """Of the sellers' devices."""

    @classmethod
    def of(cls, place: Marketplace, strategies: Strategies) -> "StrategyProfile":
        shape = len(place.sellers), place.cast.horizon.slots
        prices, draws = strategies["prices"].reshape(shape), place.cast.read(strategies)
        portfolios = [seller.supply.portfolio for seller in place.sellers]
        readings = list(read_portfolios(portfolios, strategies["seller_devices"]))
        sales = []
        for seller, load_kw in enumerate(place.loads_kw(prices, draws.by_party)):
            plan, sale_kw = total_of(readings[seller], shape[1]), strategies["sale_kw"][seller]
            dispatch = Dispatch(plan, load_kw + plan.draw_kw + sale_kw, sale_kw)
            sales.append(place.accounted(seller, prices[seller], load_kw, dispatch))
        return cls(prices, draws, sales, readings)


def strategies_of(place: Marketplace) -> Strategies:
    """Each seller serves what was bought from it, at the least cost."""
    dispatches = [seller.supply.serve(seller.sold_kw()) for seller in place.sellers]
    owned = zip(place.sellers, dispatches, strict=True)
    return {
        "prices": np.array([seller.strategy for seller in place.sellers]),
        **place.cast.strategies(),
        "seller_devices": np.concatenate(
            [s.supply.portfolio.stated_values(d.plan) for s, d in owned]
        ),
        "sale_kw": np.array([dispatch.sale_kw for dispatch in dispatches]),
    }
