"""What the terminal says about a finished sweep."""

from collections import Counter
from collections.abc import Mapping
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
from gridgames.experiments.sweeps.rows import WARNINGS_APART, varied_keys
from gridgames.experiments.sweeps.table import runs_in_words
from gridgames.experiments.terminal import say, say_rows, say_table, warn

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
    words, metrics = [*varied_keys(table), "status"], telling_metrics(table)[:MOST_METRICS]
    rows = [
        [*(str(run[key]) for key in words), *(_amount(run[name]) for name in metrics)]
        for run in table.head(MOST_ROWS).to_dict("records")
    ]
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
            [label, *map(_amount, (case[name], case[flat], case[name] - case[flat]))]
            for label, (name, flat) in zip(labels, FLAT_TWINS.items(), strict=True)
        ]
        say_table([heading, "game's tariff", "flat tariff", "difference"], rows)
        if pd.notna(managed := case["managed"]):
            steering, prices = managed - case["flat_profit"], case["operator_profit"] - managed
            parts = f"steering adds {steering:+,.2f} and the prices add {prices:+,.2f}"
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


def _amount(value: float) -> str:
    if pd.isna(value):
        return ""
    return f"{value:,.2f}" if abs(value) >= 10 else f"{round(value, 9) + 0.0:.4g}"
