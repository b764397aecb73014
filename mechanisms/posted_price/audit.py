"""What each seller and each customer could still gain, and whether the sellers keep their rules."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridgames.agents.participants.seller import Seller
from gridgames.environment.evs.cheapest import least_costs
from gridgames.environment.markets.price_limits import PriceLimits
from gridgames.mechanisms.core.audit import Check, Standing
from gridgames.mechanisms.core.certificate import stake_of
from gridgames.mechanisms.general.audit import cast_checks, device_checks, standing, worst
from gridgames.mechanisms.posted_price.marketplace import Marketplace, Sales
from gridgames.mechanisms.posted_price.strategy_profile import StrategyProfile

ROUNDING = 1e-6
"""Of a seller's turnover. SCIP's bound is no more exact."""


class Findings(NamedTuple):
    found: float
    """The best profit of any tariff that was tried."""
    bound: float
    """Infinite where nothing is proven."""


def seller_standing(
    seller: Seller, sales: Sales, price: np.ndarray, findings: Findings, tolerance: float
) -> Standing:
    """Where the search left a gap to its bound, the whole gap counts as regret."""
    market, profit = seller.supply.market, sales.profit
    traded_kwh = (sales.load_kw + sales.dispatch.sale_kw).sum() * market.slot_hours
    turnover = max(abs(sales.revenue), market.price_unit * max(traded_kwh, 1))
    found, bound = (profit if it - profit <= ROUNDING * turnover else it for it in findings)
    stake = float(
        stake_of(found - seller.supply.idle_profit, max(abs(sales.revenue), 1e-3 * turnover))
    )
    proven, closed = np.isfinite(bound), bound - found <= tolerance * stake
    return Standing(
        seller,
        profit,
        max(bound, found) if proven else found,
        turnover,
        price,
        "global" if closed else "local",
        stake=stake,
        found_payoff=found,
        bound=bound if proven and not closed else None,
    )


def customer_standings(place: Marketplace, profile: StrategyProfile) -> Iterator[Standing]:
    cast, prices, draws = place.cast, profile.prices, profile.draws
    outlays = [
        np.add(*it.accounts(kw, prices))
        for it, kw in zip(place.contracts, draws.by_party, strict=True)
    ]
    if owners := len(cast.owners):
        found, bound = np.transpose([it.cheapest(prices)[1:3] for it in place.customers[:owners]])
        cost = draws.device_cost + np.concatenate(outlays[:owners])
        yield standing(cast.peers, draws.owners_kw, cost, (found, bound), place.market, "global")
    for crowd, draw_kw, bill in zip(cast.crowds, draws.crowds_kw, outlays[owners:], strict=True):
        least, cost = (
            least_costs(crowd.fleet, prices[0]),
            bill + crowd.fleet.smoothing_costs(draw_kw),
        )
        if place.several:
            least = np.array([customer.cheapest(prices).value for customer in crowd.customers])
        yield standing(crowd, draw_kw, cost, (least, least), place.market, "global", crowd.fleet)


def checks(place: Marketplace, profile: StrategyProfile) -> list[Check]:
    portfolios = [seller.supply.portfolio for seller in place.sellers]
    by_seller = [_seller_checks(place, profile, index) for index in range(len(portfolios))]
    found = [
        *map(worst, zip(*by_seller, strict=True)),
        *cast_checks(place.cast, profile.draws),
        *(
            replace(it, name=f"sellers' {it.name}")
            for it in device_checks(portfolios, profile.readings)
        ),
    ]
    if place.market.export != "any":
        found.append(Check.within("no participant feeds in", profile.draws.parties_kw, 0, scale=1))
    return found


def _seller_checks(place: Marketplace, profile: StrategyProfile, index: int) -> Iterator[Check]:
    seller, price, sales = place.sellers[index], profile.prices[index], profile.sales[index]
    rules, market, (_, purchase_kw, sale_kw) = seller.rules, seller.supply.market, sales.dispatch
    size_kw = max(sales.load_kw.max(), 1)
    least_mean = -np.inf if isinstance(rules, PriceLimits) else rules.mean
    yield Check.within("tariff: floor and cap", price, rules.floor, rules.cap)
    yield Check.within(
        "tariff: mean", price.mean(), least_mean, rules.mean, scale=market.price_unit
    )
    yield Check.within("tariff: bill cap", sales.revenue, upper=rules.bill_cap)
    yield Check.within("purchases within the limit", purchase_kw, 0, market.limit_kw, scale=size_kw)
    most_kw = np.where(purchase_kw > 1e-6 * size_kw, 0, market.export_limit_kw)
    if market.export == "storage":
        owned = zip(seller.supply.portfolio.devices, profile.readings[index], strict=True)
        stores = [it.draw_kw for device, it in owned if device.statement.discharge_kw is not None]
        most_kw = np.minimum(np.maximum(-np.array(stores), 0).sum(axis=0), market.limit_kw)
    yield Check.within("sales within the export rule", sale_kw, 0, most_kw, scale=size_kw)
