"""Says why a lone seller has no tariff that keeps its limit and its cap on bills."""

import numpy as np

from gridgames.environment.errors import InfeasibleError
from gridgames.mechanisms.posted_price.marketplace import Marketplace


def no_tariff(place: Marketplace) -> InfeasibleError:
    (seller,), limit_kw = place.sellers, place.market.limit_kw
    prices = seller.rules.flattest()[None]
    sales = place.sales(0, prices, place.preferred_kw(prices))
    limits = {"market.limit_kw": limit_kw, "tariff.bill_cap": seller.rules.bill_cap}
    bought_kw, example = sales.dispatch.purchase_kw, f"the bills come to {sales.revenue:,.6g}"
    if (over := bought_kw > limit_kw).any():
        when = place.cast.horizon.describe(over)
        example = f"it must buy up to {bought_kw.max():,.6g} kW at {when}"
    return InfeasibleError(
        " and ".join(key for key, limit in limits.items() if np.isfinite(limit)) or "market.export",
        f"no tariff that {seller.name!r} may post keeps this; at the flattest, {example}",
        "Raise it, or widen the tariff's floor and cap.",
    )
