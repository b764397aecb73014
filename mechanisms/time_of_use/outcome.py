"""The metrics, tables and exports of a price list."""

import datetime as dt
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.bands import bands_of, clock_text
from gridgames.environment.markets.ocpi import is_currency_code, ocpi_tariff
from gridgames.mechanisms.core.mechanism import Outcome, Table
from gridgames.mechanisms.time_of_use import caveats
from gridgames.mechanisms.time_of_use.bills import Bills
from gridgames.mechanisms.time_of_use.charts import charts
from gridgames.mechanisms.time_of_use.headline import headline
from gridgames.mechanisms.time_of_use.phrases import band_names
from gridgames.mechanisms.time_of_use.scoring import Findings

MOST_SCHEDULE_ROWS = 200_000


def work_out(found: Findings) -> Outcome:
    planner, score = found.planner, found.score
    stays, meter = planner.drivers.stays, planner.accounts.whole.meter
    of_stays = Bills.of_stays(stays, planner.accounts, score)
    of_drivers = of_stays.by_driver(stays)
    loads = {"ev": score.load_kw, "flat": planner.accounts.flat_kw}
    series = {"price": score.price, "market_price": meter.price}
    series |= {"ev_kw": loads["ev"], "flat_ev_kw": loads["flat"]}
    if meter.site_load_kw.any():
        series["site_load_kw"] = meter.site_load_kw
    if found.existing:
        loads["existing"] = series["existing_ev_kw"] = found.existing.load_kw
        series["existing_price"] = found.existing.price
    tables = {
        "tariff": _price_list(found),
        "months": _months(found),
        "days": _days(found, loads),
        "mean_day": _mean_day(found, loads),
        "response": _response(found),
        "stays": of_stays.table("stay"),
        **({"drivers": of_drivers.table("driver")} if of_drivers else {}),
        **_schedules(found, of_stays.names),
    }
    return Outcome(
        metrics=_metrics(found),
        series=series,
        tables=tables,
        headline=headline(found, of_stays, of_drivers),
        charts=charts(found),
        assumptions=caveats.assumptions(found),
        warnings=caveats.warnings(found),
        documents=_export(found),
    )


def _metrics(found: Findings) -> dict[str, float]:
    planner, score, accounts = found.planner, found.score, found.planner.accounts
    meter, plugged, saving = accounts.whole.meter, accounts.plugged, score.saving.total
    energy_kwh, hours = float(accounts.energy_kwh.sum()), plugged.slot_hours
    metrics = {
        "saving": saving,
        "saving_bound": max(planner.best.saving, 0) if planner.is_exact else math.nan,
        "saving_per_month": saving / meter.months,
        "operator_cost": meter.cost(score.load_kw),
        "flat_cost": meter.cost(accounts.flat_kw),
        "inconvenience": score.saving.inconvenience,
        "operator_gain": score.operator_gain,
        "drivers_gain": score.drivers_gain,
        "peak_kw": score.peaks_kw.max(),
        "flat_peak_kw": meter.peaks_kw(accounts.flat_kw).max(),
        "shifted_kwh": plugged.moved_kwh(score.charging.power_kw, accounts.flat.power_kw).sum(),
        "ev_bill": score.price @ score.load_kw * hours,
        "flat_bill": accounts.flat_bill,
        "ev_energy_kwh": energy_kwh,
        "stays": len(plugged),
        "months": meter.months,
        "held_out_saving": found.held_out.saving if found.held_out else math.nan,
        "half_response_saving": found.by_response[0.5].saving.total,
        "twice_response_saving": found.by_response[2].saving.total,
    }
    if existing := found.existing:
        metrics |= {
            "existing_saving": existing.saving.total,
            "existing_operator_gain": existing.operator_gain,
            "existing_peak_kw": existing.peaks_kw.max(),
            "existing_bill": existing.price @ existing.load_kw * hours,
        }
    return metrics


def _price_list(found: Findings) -> Table:
    bands, names = bands_of(found.hourly_price), band_names(found.hourly_price)
    return {
        "band": [names[band.price] for band in bands],
        "start": [band.start for band in bands],
        "end": [band.end for band in bands],
        "price": [band.price for band in bands],
    }


def _months(found: Findings) -> Table:
    accounts, meter = found.planner.accounts, found.planner.accounts.whole.meter
    return {
        "month": meter.month[meter.month_starts].astype(str).tolist(),
        "share_of_month": meter.month_shares,
        "peak_kw": found.score.peaks_kw,
        "flat_peak_kw": meter.peaks_kw(accounts.flat_kw),
    }


def _days(found: Findings, loads: Mapping[str, Floats]) -> Table:
    meter = found.planner.accounts.whole.meter
    dates, day = np.unique(meter.horizon.wall_starts.astype("M8[D]"), return_inverse=True)
    peaks = {f"{n}_peak_kw": _highest(kw + meter.site_load_kw, day) for n, kw in loads.items()}
    held = np.zeros(len(dates), dtype=bool)
    if found.held_out:
        held[day[found.held_out.rest.meter.billed]] = True
        tested_kw = _highest(found.held_out.load_kw + meter.site_load_kw, day)
        peaks["held_out_peak_kw"] = np.where(held, tested_kw, np.nan)
    return {
        "day": dates.astype(str).tolist(),
        "part": np.where(held, "held out", "").tolist(),
        **peaks,
    }


def _mean_day(found: Findings, loads: Mapping[str, Floats]) -> Table:
    meter, names = found.planner.accounts.whole.meter, band_names(found.hourly_price)
    minutes, at = np.unique(np.rint(meter.horizon.clock_h * 60).astype(int), return_inverse=True)
    price = found.hourly_price[minutes // 60]

    def mean(values: Floats) -> Floats:
        return np.bincount(at, values) / np.bincount(at)

    return {
        "time": list(map(clock_text, minutes.tolist())),
        "band": [names[each] * (names[each] in ("cheap", "dear")) for each in price.tolist()],
        "price": price,
        "flat_price": np.full(len(price), found.planner.accounts.flat_price),
        "market_price": mean(meter.price),
        **{f"{name}_mean_kw": mean(kw) for name, kw in loads.items()},
        **{f"{n}_highest_kw": _highest(kw + meter.site_load_kw, at) for n, kw in loads.items()},
    }


def _highest(values: Floats, group: Ints) -> Floats:
    highest = np.full(group.max() + 1, -np.inf)
    np.maximum.at(highest, group, values)
    return highest


def _response(found: Findings) -> Table:
    months, scores = found.planner.accounts.whole.meter.months, found.by_response
    return {
        "response": [
            {0.0: "none", 1.0: "as assumed"}.get(each, f"{each:g} times") for each in scores
        ],
        "factor": list(scores),
        "saving_per_month": [score.saving.total / months for score in scores.values()],
        "operator_gain_per_month": [score.operator_gain / months for score in scores.values()],
        "peak_kw": [score.peaks_kw.max() for score in scores.values()],
    }


def _schedules(found: Findings, names: list[str]) -> dict[str, Table]:
    """A row for each slot in which a stay draws."""
    plugged, power_kw = found.planner.accounts.plugged, found.score.charging.power_kw
    cells = np.flatnonzero(power_kw > 1e-7)
    if len(cells) > MOST_SCHEDULE_ROWS:
        return {}
    labels = found.planner.drivers.horizon.labels
    table: Table = {
        "stay": [names[stay] for stay in plugged.stay[cells].tolist()],
        "time": [labels[slot] for slot in plugged.slot[cells].tolist()],
        "energy_kwh": power_kw[cells] * plugged.slot_hours,
    }
    return {"schedules": table}


def _export(found: Findings) -> dict[str, Mapping[str, Any]]:
    """It is dated at the period's end, so that the same inputs give the same file."""
    scenario, horizon = found.planner.scenario, found.planner.drivers.horizon
    if not is_currency_code(scenario.currency):
        return {}
    bands, end = bands_of(found.hourly_price), horizon.edges[-1].astype(dt.datetime)
    return {"tariff.ocpi": ocpi_tariff(bands, scenario.ocpi, scenario.currency, horizon.zone, end)}
