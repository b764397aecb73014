"""Totals of a sweep over days: the game's tariff against a flat one."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from gridgames.environment.errors import InputError
from gridgames.experiments.sweeps.grid import DAY
from gridgames.experiments.sweeps.rows import varied_keys

FLAT_TWINS = {"operator_profit": "flat_profit", "ev_bill": "flat_bill", "peak_kw": "flat_peak_kw"}
MANAGED = "managed_flat_profit"
_COLUMNS = [name for pair in FLAT_TWINS.items() for name in pair]


def is_backtest(table: pd.DataFrame) -> bool:
    return {DAY, *_COLUMNS} <= set(table.columns)


def backtest_totals(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each combination of the other varied keys: money summed, and the highest peak.

    A day counts only if both tariffs gave a result, so that like is compared with like.
    """
    if not is_backtest(table):
        cause = f"a backtest needs the columns {DAY}, {', '.join(_COLUMNS)}"
        raise InputError("", cause, f"Sweep a retail-pricing scenario over {DAY}.")
    return pd.DataFrame([settings | _totals(days) for settings, days in _cases(table)])


def managed_flat_profits(table: pd.DataFrame) -> list[float]:
    """For each row of the totals. NaN if a day lacks it, as those saved by release 0.1.0 do."""
    known = table if MANAGED in table else table.assign(**{MANAGED: math.nan})
    priced = (days.dropna(subset=_COLUMNS) for _, days in _cases(known))
    return [days[MANAGED].sum(min_count=1, skipna=False) for days in priced]


def _cases(table: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    others = [key for key in varied_keys(table) if key != DAY]
    for values, days in table.groupby(others, sort=False) if others else [((), table)]:
        yield dict(zip(others, values, strict=True)), days


def _totals(days: pd.DataFrame) -> dict[str, Any]:
    priced = days.dropna(subset=_COLUMNS)
    return {
        "days": len(priced),
        "days_left_out": len(days) - len(priced),
        "days_not_converged": int((priced["status"] == "not-converged").sum()),
        **{
            name: priced[name].max() if name.endswith("_kw") else priced[name].sum(min_count=1)
            for name in _COLUMNS
        },
    }
