"""A retail result in words: its headline, assumptions and warnings."""

from collections.abc import Mapping

import numpy as np

from gridgames.environment.assets.plant import Dispatch
from gridgames.environment.horizon import Horizon
from gridgames.mechanisms.retail_pricing.position import Position
from gridgames.mechanisms.retail_pricing.settings import RetailScenario


def headline(metrics: Mapping[str, float], scenario: RetailScenario) -> dict[str, str]:
    def money(name: str, decimals: int = 2) -> str:
        return f"{metrics[name]:.{decimals}f} {scenario.currency}"

    def power(name: str) -> str:
        return f"{metrics[name]:.1f} kW"

    profit, bound = metrics["operator_profit"], metrics["profit_bound"]
    flat = money("flat_profit")
    if metrics["flat_profit"] > bound + 1e-6 * abs(bound) + 1e-9:
        flat += ", but the rules do not allow it"
    lines = {"Operator profit": f"{money('operator_profit', 4)} (flat tariff: {flat})"}
    if bound - profit > 1e-6 * abs(profit) + 1e-9:
        gap = f", a gap of {(bound - profit) / abs(profit):.2%}" if profit else ""
        lines["Proven bound"] = f"no tariff earns more than {money('profit_bound', 4)}{gap}"
    lines |= {
        "Drivers' bill": f"{money('ev_bill')} (flat tariff: {money('flat_bill')}) "
        f"for {metrics['ev_energy_kwh']:.1f} kWh, {metrics['evs']:,} EVs",
        "Peak purchase": f"{power('peak_kw')} (flat tariff: {power('flat_peak_kw')})",
        "Unguided": f"profit {money('unguided_profit')} and peak {power('unguided_peak_kw')} "
        "if EVs ignore the suggested schedules",
    }
    if scenario.settlement:
        lines["Settled profit"] = (
            f"mean {money('settled_profit_mean')}, 5% quantile {money('settled_profit_q05')}, "
            f"worst 5% {money('settled_profit_worst_5_percent')}"
        )
        lines["Shortfall"] = (
            f"on {metrics['shortfall_share_of_days']:.1%} of {scenario.settlement.days:,} "
            "sampled days"
        )
    return lines


def assumptions(position: Position, scenario: RetailScenario) -> list[str]:
    rules = position.rules
    flat = (
        f"The flat tariff is {rules.mean:.6g} {scenario.currency} per kWh all day, with every EV "
        "charging on arrival."
    )
    slack = 1e-9 * abs(rules.mean)
    if rules.floor.max() > rules.mean + slack or rules.cap.min() < rules.mean - slack:
        flat += " It lies outside floor and cap in some slots, so it may earn more than they allow."
    said = [
        "Each EV takes all of its energy at the least cost. Among equally cheap slots it follows "
        "the operator's suggestion; unguided, it takes the earliest.",
        flat,
    ]
    if scenario.settlement:
        said.append(
            "On a settled day the plan stands: a shortfall is bought at a premium of "
            f"{scenario.settlement.premium:.0%}, and a surplus is lost."
        )
    return said


def overload_warnings(unguided: Dispatch, limit_kw: float, horizon: Horizon) -> list[str]:
    over = unguided.purchase_kw > limit_kw * (1 + 1e-6) + 1e-9
    if not over.any():
        return []
    return [
        f"If the EVs ignore the suggested schedules, purchases reach "
        f"{np.max(unguided.purchase_kw):,.1f} kW and break market.limit_kw ({limit_kw:,g} kW) at "
        f"{horizon.describe(over)}."
    ]
