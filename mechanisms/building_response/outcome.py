"""The metrics, series and tables of a building's day."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridgames.agents.building.parked_ev import ParkedEVs
from gridgames.environment.arrays import Floats
from gridgames.environment.horizon import Horizon
from gridgames.mechanisms.building_response.charts import charts
from gridgames.mechanisms.building_response.settings import BuildingScenario
from gridgames.mechanisms.building_response.strategy_profile import StrategyProfile
from gridgames.mechanisms.building_response.wording import assumptions, headline, warnings
from gridgames.mechanisms.core.mechanism import Outcome, Table


def outcome(profile: StrategyProfile, scenario: BuildingScenario, horizon: Horizon) -> Outcome:
    metrics, series = _metrics(profile), _series(profile)
    tables = {"schemes": _schemes(profile), "books": _books(profile), "tenants": _tenants(profile)}
    arrays = {}
    if profile.evs is not None:
        tables["evs"], arrays["ev_kw"] = _evs(profile, profile.evs), profile.schedule.ev_kw
    return Outcome(
        metrics,
        series,
        tables,
        arrays,
        headline=headline(profile, metrics, scenario, horizon),
        charts=charts(series.keys(), scenario.currency),
        assumptions=list(assumptions(scenario, profile)),
        warnings=list(warnings(profile, horizon)),
    )


def _metrics(profile: StrategyProfile) -> dict[str, float]:
    building, meter = profile.building, profile.building.meter
    metrics = {
        "supplier_profit": profile.books.profit,
        "baseline_profit": profile.baseline_profit,
        "supplier_gain": profile.books.profit - profile.baseline_profit,
        "response_kwh": profile.event_kwh(meter.response_kw(profile.load_kw)),
        **{
            f"{source}_response_kwh": profile.event_kwh(building.events.direction * relief_kw)
            for source, relief_kw in profile.relief_kw.items()
        },
        "paid_response_kwh": profile.event_kwh(meter.payable_kw(profile.load_kw)),
        "tenant_gain": profile.tenant_gain.sum(),
        "min_tenant_gain": profile.tenant_gain.min(),
        "peak_kw": profile.load_kw.max(),
        "baseline_peak_kw": meter.baseline_kw.max(),
    }
    if building.zone is not None:
        indoor_c = building.zone.indoor_c(profile.schedule.cooling_kw)
        metrics |= {"min_indoor_c": indoor_c.min(), "max_indoor_c": indoor_c.max()}
    if profile.evs is not None:
        garage, gain = profile.evs.garage, profile.evs.gain(*profile.ev_terms)
        metrics |= {
            "ev_gain": float(garage.count @ gain),
            "min_ev_gain": gain.min(),
            "ev_fed_back_kwh": float(garage.count @ garage.fed_back_kwh(profile.schedule.ev_kw)),
        }
    return metrics


def _series(profile: StrategyProfile) -> dict[str, Floats]:
    building, events, (cooling_kw, ev_kw) = (
        profile.building,
        profile.building.events,
        profile.schedule,
    )
    every_slot = np.ones_like(profile.incentive)
    series = {
        "incentive": profile.incentive,
        "price": building.tenant_price + profile.incentive,
        "flat_price": building.flat_price * every_slot,
        "tenant_price": building.tenant_price,
        "purchase_price": building.purchase_price,
        "event_price": events.direction * events.price,
        "load_kw": profile.load_kw,
        "baseline_kw": building.meter.baseline_kw,
        "response_kw": building.meter.response_kw(profile.load_kw),
        "tenant_kw": building.plan_kw - profile.cut_kw,
        "baseline_tenant_kw": building.plan_kw - building.unpaid_cut_kw,
        "lighting_kw": building.lighting_kw,
        "pv_kw": building.pv_kw,
        **{f"{source}_relief_kw": relief_kw for source, relief_kw in profile.relief_kw.items()},
    }
    if (zone := building.zone) is not None:
        indoor_c = zone.indoor_c(cooling_kw)
        series |= {
            "cooling_kw": cooling_kw,
            "baseline_cooling_kw": zone.baseline_kw,
            "indoor_c": indoor_c,
            "baseline_indoor_c": zone.baseline_c,
            "comfort_min_c": zone.settings.min_c * every_slot,
            "comfort_max_c": zone.settings.max_c * every_slot,
            "cooling_soc": zone.state_of_charge(indoor_c),
        }
    if (garage := building.garage) is not None:
        series |= {
            "ev_kw": building.garage_kw(ev_kw),
            "baseline_ev_kw": building.garage_kw(garage.baseline_kw),
            "ev_soc": garage.state_of_charge(ev_kw),
        }
    return series


def _schemes(profile: StrategyProfile) -> Table:
    names, profits = zip(*_best_profits(profile), strict=True)
    gains = np.array(profits) - profile.baseline_profit
    return {"scheme": names, "profit": profits, "gain": gains}


def _best_profits(profile: StrategyProfile) -> Iterator[tuple[str, float]]:
    """Each at its own optimum, whichever solver played."""
    best, cooled, parked = (
        profile.optima.best,
        profile.building.zone is not None,
        profile.evs is not None,
    )
    yield "no scheme", profile.baseline_profit
    yield "tenants", best(cooling=False, evs=False).profit
    if cooled:
        yield "tenants + cooling", best(evs=False).profit
    if parked:
        yield "tenants + EVs", best(cooling=False).profit
    if cooled and parked:
        yield "tenants + cooling + EVs", best().profit


def _books(profile: StrategyProfile) -> Table:
    before, after = profile.books.without_scheme(profile.building), profile.books
    return {
        "item": [*(name.replace("_", " ") for name in after._fields), "profit"],
        "without_scheme": [*before, before.profit],
        "with_scheme": [*after, after.profit],
    }


def _tenants(profile: StrategyProfile) -> Table:
    tenants, events, hours = profile.tenants, profile.building.events, profile.building.slot_hours
    moved_kw = profile.tenant_cut_kw - tenants.unpaid_cut_kw
    return {
        "tenant": list(tenants.names),
        "preference": tenants.preferences.weight[:, 0],
        "plan_kwh": tenants.plan_kw.sum(axis=1) * hours,
        "used_kwh": (tenants.plan_kw - profile.tenant_cut_kw).sum(axis=1) * hours,
        "response_kwh": moved_kw @ (events.direction * events.share) * hours,
        "incentive_paid": tenants.receipts(profile.incentive, profile.tenant_cut_kw),
        "gain": profile.tenant_gain,
    }


def _evs(profile: StrategyProfile, evs: ParkedEVs) -> Table:
    garage, ev_kw = evs.offered(evs.consents), profile.schedule.ev_kw
    role: Any = np.where(garage.feeds_back.any(axis=1), "shifts and feeds back", "shifts")
    return {
        "ev": list(evs.names),
        "count": garage.count,
        "offer": np.where(garage.flexible.any(axis=1), role, "charges at once").tolist(),
        "capacity_kwh": garage.capacity_kwh,
        "arrival_soc": garage.arrival_kwh / garage.capacity_kwh,
        "departure_soc": garage.stored_kwh(ev_kw)[:, -1] / garage.capacity_kwh,
        "baseline_departure_soc": garage.departure_kwh / garage.capacity_kwh,
        "fed_back_kwh": garage.fed_back_kwh(ev_kw),
        "bill": evs.bill(*profile.ev_terms),
        "gain": evs.gain(*profile.ev_terms),
    }
