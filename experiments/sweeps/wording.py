"""What the terminal says about a finished sweep."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from gridgames.experiments.figures.wording import counted
from gridgames.experiments.sweeps.backtest import (
    FLAT_TWINS,
    backtest_totals,
    is_backtest,
    managed_flat_profits,
)
from gridgames.experiments.sweeps.grid import DAY
from gridgames.experiments.sweeps.layout import PLOT, TABLE, TOTALS
from gridgames.experiments.sweeps.plan import read_plan
from gridgames.experiments.sweeps.plot import telling_metrics
from gridgames.experiments.sweeps.rows import WARNINGS_APART, metric_names, varied_keys
from gridgames.experiments.sweeps.table import runs_in_words
from gridgames.experiments.terminal import say, say_rows, say_table, warn
from gridgames.mechanisms.core.rounding import amount

MOST_ROWS = 25
MOST_METRICS = 3
MOST_WARNINGS = 5


def print_sweep(table: pd.DataFrame, folder: Path, next_step: Mapping[str, str]) -> None:
    plan = read_plan(folder)
    _warn(table)
    say(plan["title"], "bold")
    if is_backtest(table):
        _print_totals(table, plan["currency"])
    else:
        _print_runs(table)
    files = [TABLE, *[TOTALS] * is_backtest(table), PLOT]
    say_rows(
        {"Runs": runs_in_words(table), "Saved in": f"{folder}: {', '.join(files)}", **next_step}
    )


def _print_runs(table: pd.DataFrame) -> None:
    # A game's first metric is its answer, and that it does not move is a finding too.
    metrics = list(dict.fromkeys([*metric_names(table)[:1], *telling_metrics(table)]))
    words, metrics = [*varied_keys(table), "status"], metrics[:MOST_METRICS]
    shown = table.head(MOST_ROWS)
    columns = [[str(it) for it in shown[key]] for key in words]
    rows = zip(*columns, *(_alike(shown[name].tolist()) for name in metrics), strict=True)
    say_table([*words, *metrics], rows, text_columns=len(words))
    if len(table) > MOST_ROWS:
        say(f"  and {len(table) - MOST_ROWS:,} more")


def _print_totals(table: pd.DataFrame, currency: str) -> None:
    labels = [f"Operator profit ({currency})", f"Drivers' bill ({currency})", "Highest peak (kW)"]
    totals = backtest_totals(table).assign(managed=managed_flat_profits(table))
    for case in totals.head(MOST_ROWS).to_dict("records"):
        settings = [f"{key}={case[key]}" for key in varied_keys(table) if key != DAY]
        left_out = [f"{case['days_left_out']:,} left out"] if case["days_left_out"] else []
        heading = ", ".join([*settings, counted(case["days"], "day"), *left_out])
        rows = [
            [label, *_alike([case[name], case[flat], case[name] - case[flat]])]
            for label, (name, flat) in zip(labels, FLAT_TWINS.items(), strict=True)
        ]
        say_table([heading, "game's tariff", "flat tariff", "difference"], rows)
        if pd.notna(managed := case["managed"]):
            steering, prices = managed - case["flat_profit"], case["operator_profit"] - managed
            parts = (
                f"steering adds {amount(steering, '+')} and the prices add {amount(prices, '+')}"
            )
            say(f"  To the profit, {parts} {currency}.")
    if len(totals) > MOST_ROWS:
        say(f"  and {len(totals) - MOST_ROWS:,} more")


def _warn(table: pd.DataFrame) -> None:
    troubled = table[table["cause"] != ""]
    runs_with, firsts = Counter(troubled["cause"]), troubled.drop_duplicates("cause")
    for run in firsts.head(MOST_WARNINGS).to_dict("records"):
        point = ", ".join(f"{key}={run[key]}" for key in varied_keys(table))
        others = f" and {more:,} more" if (more := runs_with[run["cause"]] - 1) else ""
        warn(f"run {run['run']} ({point}){others}, {run['status']}: {run['cause']}")
    if len(firsts) > MOST_WARNINGS:
        warn(f"and {len(firsts) - MOST_WARNINGS:,} more causes: see `cause` in {TABLE}.")
    notes = Counter(filter(None, WARNINGS_APART.join(table["warnings"]).split(WARNINGS_APART)))
    for note, runs in notes.most_common(MOST_WARNINGS):
        warn(f"in {counted(runs, 'run')}: {note}")
    if len(notes) > MOST_WARNINGS:
        warn(f"and {len(notes) - MOST_WARNINGS:,} more: see `warnings` in {TABLE}.")


def _alike(values: Sequence[float]) -> list[str]:
    """With the same decimals, so many that the largest has four digits."""
    largest = max((abs(it) for it in values if pd.notna(it) and math.isfinite(it)), default=0)
    decimals = max(3 - math.floor(math.log10(largest)), 0) if largest > 1e-9 else 0
    return ["" if pd.isna(it) else f"{it:z,.{decimals}f}" for it in values]
