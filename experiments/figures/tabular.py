"""A game's tables and arrays as heat maps and bars."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridgames.environment.arrays import Floats
from gridgames.experiments.figures import wording
from gridgames.experiments.figures.day import clock_axis
from gridgames.experiments.figures.palette import GREY, colours_of
from gridgames.experiments.figures.style import legend_above, literal, new_figure, value_axis
from gridgames.mechanisms.charts import BarChart, HeatMap
from gridgames.mechanisms.result import Result

MOST_ROWS = 400
"""A heat map has no pixels for more. It then shows rows at even intervals, and says so."""
MOST_NAMES = 25
MOST_NAMED_BARS = 16


def draw_heat_map(result: Result, chart: HeatMap) -> Figure:
    cells, rows, columns, total = _cells(result, chart.source)
    height_in = float(np.clip(1.2 + 0.24 * len(cells), 2.2, 4.2))
    figure = new_figure(chart.title, wording.subtitle(result), height_in)
    axes = figure.subplots()
    extent = (0, cells.shape[1], len(cells) + 0.5, 0.5)
    image = axes.imshow(
        cells, aspect="auto", interpolation="none", extent=extent, **_colour_scale(cells)
    )
    figure.colorbar(image, label=literal(chart.label, int(12 * height_in), 2), pad=0.02, aspect=25)
    axes.grid(False)
    axes.spines[:].set_visible(True)
    shown = f" ({len(cells)} of {total:,})" if total > len(cells) else ""
    axes.set_ylabel(literal(chart.row_label + shown, int(12 * height_in), 2))
    named = _thinned(len(rows), MOST_NAMES if len(rows) <= MOST_NAMES else 9)
    axes.set_yticks(named + 1, [literal(rows[row], 26) for row in named])
    if chart.column_label is None:
        if cells.shape[1] != len(result.series):
            raise ValueError(f"{cells.shape[1]} columns for {len(result.series)} slots")
        clock_axis(axes, result, most_ticks=7)
    else:
        named = _thinned(len(columns), MOST_NAMED_BARS)
        _name_columns(axes, named + 0.5, [columns[column] for column in named], letters=60)
        axes.set_xlabel(literal(chart.column_label))
    return figure


def draw_bars(result: Result, chart: BarChart) -> Figure:
    table = result.tables[chart.source]
    figure = new_figure(chart.title, wording.subtitle(result), 3.2)
    axes = figure.subplots()
    colours, width = colours_of(chart.bars), 0.8 / len(chart.bars)
    shown = table.iloc[_thinned(len(table), MOST_ROWS)]
    entries: list[tuple[Artist, str]] = []
    for index, (column, label) in enumerate(chart.bars.items()):
        # One outline for all bars of a colour draws much faster than a rectangle each.
        lefts = np.arange(len(shown)) - 0.4 + index * width
        edges = np.column_stack([lefts, lefts + width]).ravel()
        heights = np.column_stack([shown[column].to_numpy(float), np.zeros(len(shown))]).ravel()
        bars = axes.fill_between(edges, heights, step="post", fc=colours[column], lw=0)
        entries.append((bars, label))
    named = _thinned(len(shown), MOST_NAMED_BARS)
    _name_columns(axes, named, [str(name) for name in shown.iloc[named, 0]], letters=80)
    part = f" ({len(shown)} of {len(table):,})" if len(table) > len(shown) else ""
    axes.set_xlabel(literal(wording.capitalised(wording.spoken(table.columns[0])) + part))
    value_axis(axes, chart.label, most_ticks=7)
    axes.axhline(0, color=GREY, lw=0.8)
    axes.grid(False, axis="x")
    legend_above(axes, entries)
    return figure


def _cells(result: Result, source: str) -> tuple[Floats, list[str], list[str], int]:
    """The values to show, the names of their rows and columns, and how many rows there are."""
    if source in result.tables:
        table = result.tables[source]
        shown = table.iloc[_thinned(len(table), MOST_ROWS)]
        names = [str(name) for name in shown.iloc[:, 0]]
        return shown.iloc[:, 1:].to_numpy(float), names, list(table.columns[1:]), len(table)
    array = result.arrays[source] if source in result.arrays else result.strategies[source]
    rows = _thinned(len(array), MOST_ROWS)
    columns = [str(column + 1) for column in range(array.shape[1])]
    return array[rows].astype(float), [f"{row + 1:,}" for row in rows], columns, len(array)


def _thinned(count: int, most: int) -> np.ndarray:
    return np.arange(0, count, max(-(-count // most), 1))


def _colour_scale(cells: Floats) -> dict[str, Any]:
    """White is zero, unless the values lie far from it, as temperatures do."""
    finite = cells[np.isfinite(cells)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
    reach = max(-low, high) or 1.0
    if low < -1e-6 * reach:
        return {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    if low > 0.3 * high:
        return {"cmap": "viridis"}
    return {"cmap": "Blues", "vmin": 0, "vmax": reach}


def _name_columns(axes: Axes, places: np.ndarray, names: list[str], letters: int) -> None:
    """Names wrap to share a line of `letters`, and lean over where a word would not fit."""
    width = letters // max(len(names), 1) - 1
    if all(len(word) <= width for name in names for word in name.split()):
        axes.set_xticks(places, [literal(name, width, 3) for name in names])
    else:
        labels = [literal(name, 26) for name in names]
        axes.set_xticks(places, labels, rotation=35, ha="right", rotation_mode="anchor")
