"""A retail-pricing scenario for a log and a price file, with everything that it had to assume."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from gridgames.environment.files.notes import setting
from gridgames.environment.files.series import TimeSeries
from gridgames.environment.files.times import iso
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.experiments.scenarios.own_files import MARGINS, read_own_files
from gridgames.mechanisms.core.scenario import Scenario


def managed_scenario(
    given: Mapping[str, Any],
    date_order: str | None = None,
    where: Mapping[str, list[str]] | None = None,
) -> tuple[Scenario, dict[str, str]]:
    """`given` are dotted keys, with both files among them. Also gives what was assumed."""
    files = read_own_files(given, partial(_scenario, price_level=1), date_order, where)
    scenario = _scenario(files.keys, files.price_level)
    assumed = {
        "Day": _day_text(scenario, files.prices),
        **files.assumed,
        "Tariff": _tariff_text(given, files.currency, files.price_level),
    }
    if not any(key.startswith(("storage", "market.limit", "market.peak")) for key in given):
        peak = setting("market.peak_charge_per_kw")
        assumed["Operator"] = f"no battery, grid limit or peak charge ({peak})"
    assumed["Drivers"] = (
        "managed charging: they move for any saving, and follow the operator's schedules. "
        f"For a price list that you can publish, give {setting('tariff.bands', 2)}"
    )
    return scenario, assumed


def _scenario(keys: Mapping[str, Any], price_level: float) -> Scenario:
    tariff = {
        rule: {"margin": round(margin * price_level, 6)}
        for rule, margin in MARGINS.items()
        if not _is_given(rule, keys)
    }
    table = {"title": "Charging tariff", "mechanism": {"name": "retail-pricing"}, "tariff": tariff}
    return load_scenario(table, keys)


def _is_given(rule: str, keys: Mapping[str, Any]) -> bool:
    return any(key == "tariff" or key.startswith(f"tariff.{rule}") for key in keys)


def _day_text(scenario: Scenario, prices: TimeSeries) -> str:
    time = scenario.time
    slots = f"from {time.starts_at}, in slots of {time.slot_minutes} minutes"
    if time.day:
        return f"{time.day} {slots} ({setting('time.starts_at')}, {setting('time.slot_minutes')})"
    known = (prices.start + prices.clock.offset_s)[np.isfinite(prices.values[:, 0])]
    period = "" if prices.repeats else f" of {iso(known[0])[:10]} to {iso(known[-1])[:10]}"
    return (
        f"a typical day {slots}: all stays, and the prices{period}, "
        f"averaged by clock time ({setting('time.day')})"
    )


def _tariff_text(given: Mapping[str, Any], currency: str, price_level: float) -> str:
    rules = [
        f"{rule} as given" if _is_given(rule, given) else f"{rule} +{margin * price_level:g}"
        for rule, margin in MARGINS.items()
    ]
    change = setting("tariff.mean.margin")
    return f"{', '.join(rules)}, in {currency}/kWh over the market price ({change})"
