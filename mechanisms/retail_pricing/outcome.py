"""What a tariff leads to, beside a flat tariff and beside EVs that ignore the suggestion."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.plant import Dispatch
from gridgames.environment.evs.pooled_fleet import PooledFleet
from gridgames.environment.inputs import Inputs
from gridgames.environment.markets.tariff import price_levels
from gridgames.mechanisms.core.mechanism import Outcome, Table
from gridgames.mechanisms.core.typical_day import beside_real_days
from gridgames.mechanisms.retail_pricing import wording
from gridgames.mechanisms.retail_pricing.charts import SAMPLED_SCHEDULES, charts
from gridgames.mechanisms.retail_pricing.settings import RetailScenario
from gridgames.mechanisms.retail_pricing.settlement import settle
from gridgames.mechanisms.retail_pricing.solvers.dispatch import Dispatcher
from gridgames.mechanisms.retail_pricing.solvers.search import Findings, Search
from gridgames.mechanisms.retail_pricing.strategy_profile import StrategyProfile

MOST_TABLE_CELLS = 500_000
"""Larger fleets have their schedules in `strategies.npz` alone."""
MOST_PICTURED = 300


@dataclass(frozen=True)
class Alternative:
    """A tariff that the EVs answer with no suggestion."""

    load_kw: Floats
    bill: float
    profit: float
    dispatch: Dispatch

    @classmethod
    def of(cls, price: Floats, profile: StrategyProfile, dispatcher: Dispatcher) -> "Alternative":
        fleet, levels = profile.fleet, price_levels(price)
        load_kw = fleet.count @ fleet.fixed_kw
        for rows, chosen_kw in fleet.filled_blocks(levels):
            load_kw = load_kw + fleet.count[rows] @ chosen_kw
        bill, dispatch = float(price @ load_kw) * fleet.slot_hours, dispatcher.serve(load_kw)
        return cls(load_kw, bill, bill - profile.plant.cost(dispatch), dispatch)

    @classmethod
    def answered(cls, profile: StrategyProfile) -> "Alternative":
        return cls(profile.load_kw, profile.revenue, profile.profit, profile.dispatch)


def work_out(
    profile: StrategyProfile,
    evs: PooledFleet,
    findings: Findings | None,
    search: Search,
    tried: Callable[[Floats], StrategyProfile] | None,
    scenario: RetailScenario,
    inputs: Inputs,
) -> Outcome:
    """`findings` is None where nothing is proven, and `tried` asks EVs that are not built in."""
    fleet, plant, dispatch = profile.fleet, profile.plant, profile.dispatch
    warnings: list[str] = []
    flat_price, managed = np.full(fleet.slots, profile.rules.mean), None
    if tried:
        flat, unguided = Alternative.answered(tried(flat_price)), Alternative.answered(profile)
        warnings = wording.unsteady_warnings(profile, tried(profile.price), scenario.currency)
    else:
        flat = Alternative.of(flat_price, profile, search.dispatcher)
        unguided = Alternative.of(profile.price, profile, search.dispatcher)
        # Under a flat tariff every slot is as cheap, so the EVs accept any suggestion.
        managed = search.managed_dispatch
    figures = {
        "operator_profit": profile.profit,
        "profit_bound": max(profile.profit, findings.bound) if findings else None,
        "best_profit_found": findings.found if findings else None,
        "ev_bill": profile.revenue,
        "ev_energy_kwh": float(profile.load_kw.sum()) * fleet.slot_hours,
        "evs": int(evs.headcounts().sum()),
        "peak_kw": float(dispatch.purchase_kw.max()),
        "ev_peak_kw": float(profile.load_kw.max()),
        "flat_profit": flat.profit,
        "managed_flat_profit": flat.bill - plant.cost(managed) if managed else None,
        "flat_bill": flat.bill,
        "flat_peak_kw": float(flat.dispatch.purchase_kw.max()),
        "unguided_profit": unguided.profit,
        "unguided_peak_kw": float(unguided.dispatch.purchase_kw.max()),
        "profit_without_evs": search.idle_profit,
    }
    metrics = {name: figure for name, figure in figures.items() if figure is not None}
    tables = _tables(profile, evs, inputs.horizon.labels)
    if scenario.settlement:
        deviation = scenario.wind.deviation if scenario.wind else 0.0
        days = settle(profile, scenario.settlement, deviation, inputs)
        metrics |= days.metrics()
        tables["settlement"] = {"day": np.arange(1, len(days.profit) + 1), **vars(days)}
    pictured = {}
    if len(fleet) > MOST_PICTURED or "schedules" not in tables:
        pictured[SAMPLED_SCHEDULES] = _pictured_schedules(profile, evs)
    forbidden = wording.why_not_flat(profile.rules, flat.bill, inputs.horizon)
    if findings:
        warnings = wording.overload_warnings(unguided.dispatch, plant.limit_kw, inputs.horizon)
    outcome = Outcome(
        metrics=metrics,
        series=_series(profile, flat, unguided, scenario),
        tables=tables,
        arrays=pictured,
        headline=wording.headline(metrics, scenario, forbidden, plant.limit_kw),
        charts=charts(scenario, sampled=bool(pictured), guided=findings is not None),
        assumptions=wording.assumptions(profile, scenario, inputs.horizon, own_evs=bool(tried))
        + [wording.COHORTS] * bool(evs.samples),
        warnings=warnings,
    )
    limits = ["market.limit_kw"] * bool(np.isfinite(plant.limit_kw))
    limits += ["market.peak_charge_per_kw"] * bool(plant.peak_charge_per_kw)
    return beside_real_days(outcome, fleet, profile.schedule_kw, inputs, limits)


def _series(
    profile: StrategyProfile, flat: Alternative, unguided: Alternative, scenario: RetailScenario
) -> dict[str, Floats]:
    plant, dispatch = profile.plant, profile.dispatch
    series = {
        "price": profile.price,
        "market_price": plant.price,
        "floor_price": profile.rules.floor,
        "cap_price": profile.rules.cap,
        "ev_kw": profile.load_kw,
        "flat_ev_kw": flat.load_kw,
        "unguided_ev_kw": unguided.load_kw,
        "purchase_kw": dispatch.purchase_kw,
        "sale_kw": dispatch.sale_kw,
    }
    if scenario.storage:
        stored_kwh = plant.battery.stored_kwh(dispatch.charge_kw, dispatch.discharge_kw)[0]
        series |= {"charge_kw": dispatch.charge_kw, "discharge_kw": dispatch.discharge_kw}
        series["stored_kwh"] = stored_kwh
    if scenario.wind:
        series |= {"wind_kw": dispatch.wind_kw, "wind_forecast_kw": plant.wind_forecast_kw}
    if scenario.flexible_load:
        series["flexible_kw"] = dispatch.flexible_kw
    return series


def _tables(profile: StrategyProfile, evs: PooledFleet, slots: list[str]) -> dict[str, Table]:
    fleet, accounts = profile.fleet, profile.accounts
    energy_kwh = fleet.count * fleet.energy_kwh
    by_group: dict[str, Any] = {"group": list(fleet.group_names), "evs": evs.headcounts()}
    per_row = {"energy_kwh": energy_kwh, "bill": profile.bills}
    for name, values in per_row.items():
        by_group[name] = np.bincount(fleet.group, values, len(fleet.group_names))
    by_group["flat_bill"] = by_group["energy_kwh"] * profile.rules.mean
    tables: dict[str, Table] = {
        "tariff": {"time": slots, "price": profile.price},
        "groups": by_group,
        "accounts": {"item": list(accounts), "amount": np.array(list(accounts.values()))},
    }
    if profile.schedule_kw.size <= MOST_TABLE_CELLS and not evs.samples:
        names = list(fleet.names)
        tables["schedules"] = {"ev": names, **dict(zip(slots, profile.schedule_kw.T, strict=True))}
        tables["evs"] = {
            "ev": names,
            "group": [fleet.group_names[group] for group in fleet.group],
            "count": fleet.count,
            "energy_kwh": fleet.energy_kwh,
            "power_kw": fleet.power_kw,
            "bill": profile.bills / fleet.count,
        }
    return tables


def _pictured_schedules(profile: StrategyProfile, evs: PooledFleet) -> Floats:
    """An even sample of the EVs, by group and then by when they charge."""
    if evs.samples:
        parts = [some.schedule_kw for some in evs.some(MOST_PICTURED, profile.schedule_kw)]
        schedules, group = np.vstack(parts), np.repeat(range(len(parts)), list(map(len, parts)))
    else:
        rows = np.unique(np.linspace(0, len(profile.fleet) - 1, MOST_PICTURED).round().astype(int))
        schedules, group = profile.schedule_kw[rows], profile.fleet.group[rows]
    return schedules[np.lexsort(((schedules > 1e-9).argmax(axis=1), group))]
