"""A retail result in words: its headline, assumptions and warnings."""

from collections.abc import Mapping

import numpy as np

from gridgames.environment.assets.plant import Dispatch
from gridgames.environment.files.notes import counted
from gridgames.environment.horizon import Horizon
from gridgames.environment.markets.tariff import TariffRules
from gridgames.mechanisms.core import rounding
from gridgames.mechanisms.retail_pricing.settings import RetailScenario
from gridgames.mechanisms.retail_pricing.strategy_profile import StrategyProfile

COHORTS = (
    "The sampled EVs play as cohorts, which pool them without error. The messages, the regrets and "
    "schedule_kw are those of the cohorts, and ev_schedules gives each EV's own."
)


def headline(
    metrics: Mapping[str, float], scenario: RetailScenario, flat_forbidden: str, limit_kw: float
) -> dict[str, str]:
    currency, profit = scenario.currency, metrics["operator_profit"]

    def money(name: str) -> str:
        return rounding.money(metrics[name], currency)

    def gain(name: str, over: str) -> str:
        return rounding.money(metrics[name] - metrics[over], currency, "+")

    def power(name: str) -> str:
        return rounding.power(metrics[name])

    overloads = metrics["flat_peak_kw"] > _with_slack(limit_kw)
    guided = "profit_bound" in metrics
    lines = {
        "Operator profit": f"{money('operator_profit')} (flat tariff: {money('flat_profit')})",
        "Drivers' bill": f"{money('ev_bill')} (flat tariff: {money('flat_bill')}), "
        f"for {rounding.energy(metrics['ev_energy_kwh'])} and {counted(int(metrics['evs']), 'EV')}"
        + ", on the typical day"
        * bool(scenario.fleet.file and not scenario.time.day),
        "Peak purchase": f"{power('peak_kw')} (flat tariff: {power('flat_peak_kw')})",
    }
    if guided:
        lines["Steering adds"] = (
            f"{gain('managed_flat_profit', 'flat_profit')}: the flat tariff earns "
            f"{money('managed_flat_profit')} if EVs follow suggested schedules"
        ) + ". Without them it breaks market.limit_kw" * overloads
        lines["Prices add"] = f"{gain('operator_profit', 'managed_flat_profit')} to that"
    else:
        lines["Steering"] = "none: with these agents the operator suggests no schedules"
        lines["Prices add"] = f"{gain('operator_profit', 'flat_profit')} to the flat tariff"
        lines["Prices add"] += ", which breaks market.limit_kw" * overloads
    if flat_forbidden:
        lines["Prices add"] += f", but the rules do not allow the flat tariff: {flat_forbidden}"
    if guided:
        lines["Without steering"] = (
            f"the profit is {money('unguided_profit')} and the peak {power('unguided_peak_kw')}, "
            "if EVs answer the new prices but ignore the suggested schedules"
        )
    if scenario.settlement:
        lines["Settled profit"] = (
            f"{money('settled_profit_mean')} on average; the worst 5% of days earn under "
            f"{money('settled_profit_q05')}, and {money('settled_profit_worst_5_percent')} on "
            "average"
        )
        lines["Shortfall"] = (
            f"on {metrics['shortfall_share_of_days']:.1%} of {scenario.settlement.days:,} "
            "sampled days"
        )
    noise = 1e-6 * abs(profit) + 1e-9
    if guided and (more := metrics["best_profit_found"] - profit) > noise:
        lines["Best found"] = (
            f"a search found a tariff that earns {money('best_profit_found')}, which is "
            f"{rounding.money(more, currency)} more"
        )
    if guided and (gap := metrics["profit_bound"] - profit) > noise:
        lines["Proven bound"] = (
            f"no tariff earns more than {rounding.money_at_most(metrics['profit_bound'], currency)}"
            f", a gap of {rounding.money_at_most(gap, currency)}"
        )
    return lines


def why_not_flat(rules: TariffRules, flat_bill: float, horizon: Horizon) -> str:
    """The rules that a flat tariff at the mean breaks; nothing if it is allowed."""
    slack = 1e-9 * abs(rules.mean)
    broken = {
        "below tariff.floor": rules.floor > rules.mean + slack,
        "above tariff.cap": rules.cap < rules.mean - slack,
    }
    reasons = [
        f"it is {side} at {horizon.describe(slots)}"
        for side, slots in broken.items()
        if slots.any()
    ]
    if flat_bill > rules.bill_cap + 1e-9 * abs(flat_bill):
        reasons.append("its bill is above tariff.bill_cap")
    return "; ".join(reasons)


def assumptions(
    profile: StrategyProfile, scenario: RetailScenario, horizon: Horizon, own_evs: bool
) -> list[str]:
    flat = f"The flat tariff is {profile.rules.mean:.6g} {scenario.currency} per kWh all day. "
    said = [
        "Each EV takes all of its energy at the least cost. Among equally cheap slots it follows "
        "the operator's suggestion; unguided, it takes the earliest.",
        f"{flat}Without steering, every EV charges on arrival.",
    ]
    if own_evs:
        said = [f"{flat}Each EV answers it, and every other tariff, as its own class says."]
    if scenario.fleet.file and not horizon.cyclic and profile.fleet.plugged[:, 0].any():
        said.append(
            "A stay that began before the horizon takes a share of its energy within it, and "
            "arrives in the first slot. That can raise the flat tariff's peak there."
        )
    if scenario.settlement:
        said.append(
            "On a settled day the plan stands: a shortfall is bought at a premium of "
            f"{scenario.settlement.premium:.0%}, and a surplus is lost."
        )
    return said


def overload_warnings(unguided: Dispatch, limit_kw: float, horizon: Horizon) -> list[str]:
    over = unguided.purchase_kw > _with_slack(limit_kw)
    if not over.any():
        return []
    return [
        f"If the EVs ignore the suggested schedules, purchases reach "
        f"{np.max(unguided.purchase_kw):,.1f} kW and break market.limit_kw ({limit_kw:,g} kW) at "
        f"{horizon.describe(over)}."
    ]


def unsteady_warnings(played: StrategyProfile, held: StrategyProfile, currency: str) -> list[str]:
    if np.allclose(played.load_kw, held.load_kw, atol=1e-6 * played.load_kw.max()):
        return []
    return [
        "agents: your EVs answer the same tariff in different ways, by chance or from memory, and "
        f"the search kept its best round. Held at this tariff from the start, they end at a profit "
        f"of {rounding.money(held.profit, currency)}. The flat tariff is held in the same way."
    ]


def _with_slack(limit_kw: float) -> float:
    return limit_kw * (1 + 1e-6) + 1e-9
