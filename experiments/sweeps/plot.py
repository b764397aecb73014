"""The figure of a sweep: a panel for each metric, along the key with the most values."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from gridgames.experiments.figures.palette import COLOURS, GREY, INK
from gridgames.experiments.figures.style import (
    DASHES,
    literal,
    new_figure,
    paper_style,
    render,
    value_axis,
)
from gridgames.experiments.figures.wording import capitalised, counted, read_name
from gridgames.experiments.sweeps.backtest import FLAT_TWINS, is_backtest
from gridgames.experiments.sweeps.grid import DAY, SEED
from gridgames.experiments.sweeps.rows import FAILED, metric_names, varied_keys

MOST_PANELS = 6
MOST_LINES = 8
MOST_MARKERS = 60
MOST_LABELS = 8
_MONEY_WORDS = {"profit", "bill", "cost", "revenue", "welfare", "payoff", "payment"}
_MONEY_WORDS |= {"saving", "gain", "inconvenience", "surplus", "rent"}
_MARKERS = "o^v<>sDP"
"""Unlike shapes show where one line lies on another."""
_HOLLOW: dict[str, Any] = {"marker": "o", "linestyle": "", "markerfacecolor": "white"}
_CROSS: dict[str, Any] = {"marker": "x", "linestyle": "", "color": INK, "markersize": 5}


def plot_sweep(table: pd.DataFrame, title: str, currency: str) -> bytes:
    return render(draw_sweep(table, title, currency))


def draw_sweep(table: pd.DataFrame, title: str, currency: str) -> Figure:
    """Other keys get a line each. Seeds, and keys that would make too many, become a band."""
    along, lines, pooled = _roles(table)
    metrics = telling_metrics(table)[:MOST_PANELS] or ["max_regret"]
    columns = 1 if len(metrics) <= 3 else 2
    rows = math.ceil(len(metrics) / columns)
    subtitle = counted(len(table), "run")
    if pooled:
        subtitle += f"; mean and range over {', '.join(pooled)}"
    cases = list(table.groupby(lines, sort=False)) if lines else [((), table)]
    places = _places(table[along])
    with paper_style():
        figure = new_figure(title, subtitle, 1.7 * rows + 0.8 + 0.1 * len(cases))
        panels = figure.subplots(rows, columns, sharex=True, squeeze=False).ravel()
        for index, (axes, metric) in enumerate(zip(panels, metrics, strict=False)):
            twin = FLAT_TWINS.get(metric) if is_backtest(table) else None
            for (_, runs), colour, marker in zip(cases, cycle(COLOURS), cycle(_MARKERS)):
                _draw(axes, places[runs.index], runs, metric, twin, colour, marker)
            value_axis(axes, "")
            axes.set_title(literal(_label(metric, currency), 80 // columns))
            if index >= len(metrics) - columns:
                _label_places(axes, table[along], columns)
        for axes in panels[len(metrics) :]:
            axes.remove()
        if entries := _legend(table, lines, [values for values, _ in cases]):
            wide = max(len(entry.get_label()) for entry in entries) > 28
            figure.legend(handles=entries, loc="outside lower center", ncols=2 if wide else 3)
        return figure


def telling_metrics(table: pd.DataFrame) -> list[str]:
    """A backtest's three, or else those that change from run to run and repeat no other."""
    if is_backtest(table):
        return list(FLAT_TWINS)
    telling: list[str] = []
    for name in metric_names(table):
        values = table[name].dropna()
        alike = [values.iloc[:1], *(table.loc[values.index, other] for other in telling)]
        if not any(np.allclose(values, other, rtol=1e-6, atol=1e-9) for other in alike):
            telling.append(name)
    return telling or metric_names(table)


def _roles(table: pd.DataFrame) -> tuple[str, list[str], list[str]]:
    """The key along the axis, the keys that get lines, and those that are pooled."""
    sizes = {key: table[key].nunique() for key in varied_keys(table)}
    along = max(sizes, key=lambda key: (sizes[key] > 1, key == DAY, key != SEED, sizes[key]))
    lines: list[str] = []
    pooled: list[str] = []
    for key in sizes:
        if key != along and sizes[key] > 1:
            fits = math.prod(sizes[other] for other in [*lines, key]) <= MOST_LINES
            (lines if fits and key != SEED else pooled).append(key)
    return along, lines, pooled


def _days(values: pd.Series) -> pd.Series | None:
    if values.name != DAY:
        return None
    days = pd.to_datetime(values, format="ISO8601", errors="coerce")
    return days if days.notna().all() else None


def _is_number(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf"


def _places(values: pd.Series) -> pd.Series:
    if (days := _days(values)) is not None:
        return pd.Series(mdates.date2num(days), index=values.index)
    return values if _is_number(values) else pd.Series(pd.factorize(values)[0], index=values.index)


def _label_places(axes: Axes, values: pd.Series, columns: int) -> None:
    axes.set_xlabel(literal(str(values.name)))
    axes.tick_params(labelbottom=True)
    if (days := _days(values)) is not None:
        few = (days.max() - days.min()).days < MOST_LABELS // columns
        locator = mdates.DayLocator() if few else mdates.AutoDateLocator(minticks=3, maxticks=9)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(mdates.ConciseDateFormatter(locator))
    elif not _is_number(values):
        names = list(values.unique())
        shown = range(0, len(names), math.ceil(len(names) / MOST_LABELS))
        width = max(80 // columns // len(shown), 5)
        axes.set_xticks(shown, [literal(names[place], width, lines=3) for place in shown])
    elif values.min() > 0 and values.max() >= 100 * values.min() and _skewed(values):
        axes.set_xscale("log")
    else:
        axes.xaxis.set_major_locator(
            MaxNLocator(8 // columns + 1, integer=values.dtype.kind != "f")
        )


def _skewed(values: pd.Series) -> bool:
    return bool(values.median() < 0.2 * values.max())


def _draw(
    axes: Axes,
    places: pd.Series,
    runs: pd.DataFrame,
    metric: str,
    twin: str | None,
    colour: str,
    marker: str,
) -> None:
    values = runs[metric].astype(float)
    spread = values.groupby(places).agg(["min", "mean", "max"])
    marker = marker if len(spread) <= MOST_MARKERS else ""
    axes.plot(spread.index, spread["mean"], color=colour, marker=marker, markersize=4.5)
    axes.fill_between(spread.index, spread["min"], spread["max"], color=colour, alpha=0.15, lw=0)
    if twin:
        flat = runs[twin].groupby(places).mean()
        axes.plot(flat.index, flat, color=colour, linestyle=DASHES[1], linewidth=1.1)
    unsettled = runs["status"] == "not-converged"
    axes.plot(places[unsettled], values[unsettled], color=colour, markersize=5, **_HOLLOW)
    if len(failed := places[runs["status"].isin(FAILED)].unique()):
        on_axis = axes.get_xaxis_transform()
        axes.plot(failed, np.zeros(len(failed)), transform=on_axis, clip_on=False, **_CROSS)


def _legend(table: pd.DataFrame, keys: Sequence[str], cases: Sequence[Any]) -> list[Any]:
    entries = []
    for values, colour, marker in zip(cases if keys else [], cycle(COLOURS), cycle(_MARKERS)):
        label = ", ".join(f"{key} = {value}" for key, value in zip(keys, values, strict=True))
        label = literal(label, 46, lines=2)
        entries.append(Line2D([], [], color=colour, marker=marker, markersize=4.5, label=label))
    if is_backtest(table):
        colour = GREY if keys else COLOURS[0]
        entries.append(Line2D([], [], color=colour, label="The game's tariff"))
        entries.append(Line2D([], [], color=colour, linestyle=DASHES[1], label="Flat tariff"))
    if (table["status"] == "not-converged").any():
        entries.append(Line2D([], [], color=GREY, label="Not converged", **_HOLLOW))
    if table["status"].isin(FAILED).any():
        entries.append(Line2D([], [], label="No result", **_CROSS))
    return entries


def _label(metric: str, currency: str) -> str:
    name, axis = read_name(metric, currency)
    unit = axis[axis.index("(") :] if "(" in axis else ""
    words = set(metric.split("_"))
    if not unit and _MONEY_WORDS & words and not words & {"share", "ratio", "gap"}:
        unit = f"({currency})"
    return f"{capitalised(name)} {unit}".strip()
