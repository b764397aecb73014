"""What the tariffs earn and cost, beside customers who ignore the seller's suggestions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gridgames.mechanisms.core.mechanism import Outcome
from gridgames.mechanisms.core.rounding import power
from gridgames.mechanisms.general.charts import price_panel
from gridgames.mechanisms.general.game import GeneralMechanism
from gridgames.mechanisms.general.outcome import Accounts
from gridgames.mechanisms.posted_price.audit import ROUNDING, Findings, seller_standing
from gridgames.mechanisms.posted_price.marketplace import Marketplace
from gridgames.mechanisms.posted_price.settings import PostedScenario
from gridgames.mechanisms.posted_price.strategy_profile import StrategyProfile

ASSUMPTIONS = [
    "A seller knows its customers' devices.",
    "Each participant has its own meter, and exports straight to the market. market.limit_kw binds "
    "what each seller trades there.",
    "The total cost is that of all devices, and of the cast's net draw at the market's prices.",
]
SUGGESTED = "Of equally cheap plans, a customer takes the one that the seller suggests."
UNGUIDED = "Of equally cheap plans, a customer takes the earliest, and no seller suggests another."
NO_EQUILIBRIUM = (
    "Competing sellers may have no equilibrium, as when customers have little loyalty or a limit "
    "binds. These tariffs are none: {name} can gain {gain} by changing its own."
)


def metric_name(place: Marketplace, stem: str, seller: int | None) -> str:
    """With several sellers each has its own, and the plain name is their sum."""
    return f"{stem} {place.sellers[seller].name}" if place.several and seller is not None else stem


def work_out(
    game: GeneralMechanism[PostedScenario],
    place: Marketplace,
    profile: StrategyProfile,
    findings: Sequence[Findings],
) -> Outcome:
    prices, draws, sales = profile.prices, profile.draws, profile.sales
    parts = zip(place.contracts, draws.by_party, strict=True)
    paid, disloyal = np.transpose([np.sum(it.accounts(kw, prices), axis=1) for it, kw in parts])
    portfolios = [seller.supply.portfolio for seller in place.sellers]
    owned = list(zip(portfolios, (each.dispatch.plan for each in sales), strict=True))
    accounts = Accounts(game, draws, paid, owned, disloyal)
    profits = np.array([each.profit for each in sales])
    found, bound = np.maximum(np.transpose(findings), profits)
    figures = {"operator_profit": profits, "best_profit_found": found}
    if np.isfinite(bound).all():
        figures["profit_bound"] = np.maximum(bound, found)
    metrics = {
        metric_name(place, stem, seller): float(values.sum() if seller is None else values[seller])
        for stem, values in figures.items()
        for seller in (None, *range(len(sales)))
    }
    names, hours = [seller.name for seller in place.sellers], place.market.slot_hours
    series = {f"price {name}": price for name, price in zip(names, prices, strict=True)}
    series |= {f"sold_kw {name}": each.load_kw for name, each in zip(names, sales, strict=True)}
    table: dict[str, Any] = {
        "name": names,
        "profit": profits,
        "revenue": [each.revenue for each in sales],
        "sold_kwh": [each.load_kw.sum() * hours for each in sales],
        "peak_purchase_kw": [each.dispatch.purchase_kw.max() for each in sales],
    }
    headline = {
        f"Seller {name}" if place.several else "Seller's profit": (
            f"{accounts.money(profit)} on {sold:,.0f} kWh, at {accounts.price_range(price)}"
        )
        for name, profit, sold, price in zip(names, profits, table["sold_kwh"], prices, strict=True)
    }
    guided = place.is_heeded and not place.several
    own = Outcome(
        metrics,
        series,
        {"sellers": table},
        headline=headline,
        assumptions=[*ASSUMPTIONS, SUGGESTED if guided else UNGUIDED],
    )
    lines = {f"price {name}": name if place.several else "Tariff" for name in names}
    panel = price_panel(game.scenario.currency, lines)
    if place.several:
        own = replace(own, warnings=_unsettled(game, place, profile, findings, accounts))
        return accounts.outcome(own, panel, {"cost_of_splitting": disloyal})
    panel = panel.model_copy(update={"band": ("floor_price", "cap_price", "Floor to cap")})
    return accounts.outcome(_for_one_seller(own, place, profile, accounts, guided), panel)


def _unsettled(
    game: GeneralMechanism[PostedScenario],
    place: Marketplace,
    profile: StrategyProfile,
    findings: Sequence[Findings],
    accounts: Accounts,
) -> list[str]:
    """Warns of the seller that gains most by a tariff it found, by the certificate's measure."""
    tolerance, gains = game.scenario.mechanism.tolerance, {}
    for each in zip(place.sellers, profile.sales, profile.prices, findings, strict=True):
        standing = seller_standing(*each, tolerance)
        gain = float(np.subtract(standing.found_payoff or 0, standing.payoff))
        if gain > tolerance * np.asarray(standing.stake):
            gains[standing.party.name] = gain
    if not gains:
        return []
    name = max(gains, key=gains.__getitem__)
    return [NO_EQUILIBRIUM.format(name=name, gain=accounts.money(gains[name]))]


def _for_one_seller(
    own: Outcome, place: Marketplace, profile: StrategyProfile, accounts: Accounts, guided: bool
) -> Outcome:
    (seller,), (sales,), horizon = place.sellers, profile.sales, place.cast.horizon
    metrics, headline, warnings = dict(own.metrics), dict(own.headline), []
    metrics |= {"bills": sales.revenue, "profit_without_customers": seller.supply.idle_profit}
    if metrics.get("profit_bound", -np.inf) - sales.profit > max(
        0.005, ROUNDING * abs(sales.revenue)
    ):
        headline["Proven bound"] = (
            f"no tariff earns more than {accounts.money_at_most(metrics['profit_bound'])}"
        )
    if guided:
        alone = place.sales(0, profile.prices, place.answers_kw(profile.prices))
        bought_kw = alone.dispatch.purchase_kw
        metrics |= {"unguided_profit": alone.profit, "unguided_peak_kw": float(bought_kw.max())}
        headline["Without steering"] = (
            f"the profit is {accounts.money(alone.profit)} and the peak {power(bought_kw.max())}, "
            "if customers take the earliest of their cheapest plans and not the suggested one"
        )
        if (over := bought_kw > place.market.limit_kw * (1 + 1e-4)).any():
            warnings.append(
                "The tariff keeps market.limit_kw only if customers follow the suggestions. "
                f"Otherwise the seller must buy up to {power(bought_kw.max())} at "
                f"{horizon.describe(over)}."
            )
    rules = seller.rules
    series = {"price": profile.prices[0], "floor_price": rules.floor, "cap_price": rules.cap}
    return replace(
        own, metrics=metrics, series={**series, **own.series}, headline=headline, warnings=warnings
    )
