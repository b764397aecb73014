"""The metrics, series and tables of a building's day."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridgames.agents.building.parked_evs import ParkedEVs
from gridgames.environment.arrays import Floats
from gridgames.environment.horizon import Horizon
from gridgames.mechanisms.building_response.charts import charts
from gridgames.mechanisms.building_response.play import Play
from gridgames.mechanisms.building_response.settings import BuildingScenario
from gridgames.mechanisms.building_response.wording import assumptions, headline, warnings
from gridgames.mechanisms.mechanism import Outcome, Table


def outcome(play: Play, scenario: BuildingScenario, horizon: Horizon) -> Outcome:
    metrics, series = _metrics(play), _series(play)
    tables = {"schemes": _schemes(play), "books": _books(play), "tenants": _tenants(play)}
    arrays = {}
    if play.evs is not None:
        tables["evs"], arrays["ev_kw"] = _evs(play, play.evs), play.schedule.ev_kw
    return Outcome(
        metrics,
        series,
        tables,
        arrays,
        headline=headline(play, metrics, scenario, horizon),
        charts=charts(series.keys(), scenario.currency),
        assumptions=list(assumptions(scenario, play)),
        warnings=list(warnings(play, horizon)),
    )


def _metrics(play: Play) -> dict[str, float]:
    building, meter = play.building, play.building.meter
    metrics = {
        "supplier_profit": play.books.profit,
        "baseline_profit": play.baseline_profit,
        "supplier_gain": play.books.profit - play.baseline_profit,
        "response_kwh": play.event_kwh(meter.response_kw(play.load_kw)),
        **{
            f"{source}_response_kwh": play.event_kwh(building.events.direction * relief_kw)
            for source, relief_kw in play.relief_kw.items()
        },
        "paid_response_kwh": play.event_kwh(meter.payable_kw(play.load_kw)),
        "tenant_gain": play.tenant_gain.sum(),
        "min_tenant_gain": play.tenant_gain.min(),
        "peak_kw": play.load_kw.max(),
        "baseline_peak_kw": meter.baseline_kw.max(),
    }
    if building.zone is not None:
        indoor_c = building.zone.indoor_c(play.schedule.cooling_kw)
        metrics |= {"min_indoor_c": indoor_c.min(), "max_indoor_c": indoor_c.max()}
    if play.evs is not None:
        garage, gain = play.evs.garage, play.evs.gain(*play.ev_terms)
        metrics |= {
            "ev_gain": float(garage.count @ gain),
            "min_ev_gain": gain.min(),
            "ev_fed_back_kwh": float(garage.count @ garage.fed_back_kwh(play.schedule.ev_kw)),
        }
    return metrics


def _series(play: Play) -> dict[str, Floats]:
    building, events, (cooling_kw, ev_kw) = play.building, play.building.events, play.schedule
    every_slot = np.ones_like(play.incentive)
    series = {
        "incentive": play.incentive,
        "price": building.flat_price + play.incentive,
        "flat_price": building.flat_price * every_slot,
        "purchase_price": building.purchase_price,
        "event_price": events.direction * events.price,
        "load_kw": play.load_kw,
        "baseline_kw": building.meter.baseline_kw,
        "response_kw": building.meter.response_kw(play.load_kw),
        "tenant_kw": building.plan_kw - play.cut_kw,
        "baseline_tenant_kw": building.plan_kw - building.unpaid_cut_kw,
        "lighting_kw": building.lighting_kw,
        "pv_kw": building.pv_kw,
        **{f"{source}_relief_kw": relief_kw for source, relief_kw in play.relief_kw.items()},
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


def _schemes(play: Play) -> Table:
    names, profits = zip(*_best_profits(play), strict=True)
    gains = np.array(profits) - play.baseline_profit
    return {"scheme": names, "profit": profits, "gain": gains}


def _best_profits(play: Play) -> Iterator[tuple[str, float]]:
    """Each at its own optimum, whichever solver played."""
    best, cooled, parked = play.optima.best, play.building.zone is not None, play.evs is not None
    yield "no scheme", play.baseline_profit
    yield "tenants", best(cooling=False, evs=False).profit
    if cooled:
        yield "tenants + cooling", best(evs=False).profit
    if parked:
        yield "tenants + EVs", best(cooling=False).profit
    if cooled and parked:
        yield "tenants + cooling + EVs", best().profit


def _books(play: Play) -> Table:
    before, after = play.books.without_scheme(play.building), play.books
    return {
        "item": [*(name.replace("_", " ") for name in after._fields), "profit"],
        "without_scheme": [*before, before.profit],
        "with_scheme": [*after, after.profit],
    }


def _tenants(play: Play) -> Table:
    tenants, events, hours = play.tenants, play.building.events, play.building.slot_hours
    moved_kw = play.tenant_cut_kw - tenants.unpaid_cut_kw
    return {
        "tenant": list(tenants.names),
        "preference": tenants.preferences.weight[:, 0],
        "plan_kwh": tenants.plan_kw.sum(axis=1) * hours,
        "used_kwh": (tenants.plan_kw - play.tenant_cut_kw).sum(axis=1) * hours,
        "response_kwh": moved_kw @ (events.direction * events.share) * hours,
        "incentive_paid": tenants.receipts(play.incentive, play.tenant_cut_kw),
        "gain": play.tenant_gain,
    }


def _evs(play: Play, evs: ParkedEVs) -> Table:
    garage, building, ev_kw = evs.garage, play.building, play.schedule.ev_kw
    willing = building.subsidy >= evs.least_subsidy(building.flat_price)
    role: Any = np.where(willing, "shifts and feeds back", "shifts")
    return {
        "ev": list(evs.names),
        "count": garage.count,
        "offer": np.where(garage.flexible.any(axis=1), role, "charges at once").tolist(),
        "capacity_kwh": garage.capacity_kwh,
        "arrival_soc": garage.arrival_kwh / garage.capacity_kwh,
        "departure_soc": garage.stored_kwh(ev_kw)[:, -1] / garage.capacity_kwh,
        "baseline_departure_soc": garage.departure_kwh / garage.capacity_kwh,
        "fed_back_kwh": garage.fed_back_kwh(ev_kw),
        "bill": evs.bill(*play.ev_terms),
        "gain": evs.gain(*play.ev_terms),
    }
