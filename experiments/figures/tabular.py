"""Sketches a game's tables and arrays as heat maps and bars."""

from collections.abc import Iterable

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.experiments.figures import wording
from gridgames.experiments.figures.day import clock_of
from gridgames.experiments.figures.palette import SeriesColours
from gridgames.experiments.figures.sketches import BarSketch, Clock, Curve, HeatSketch, Names
from gridgames.mechanisms.core.charts import BarChart, HeatMap
from gridgames.mechanisms.core.result import Result

MOST_ROWS = 400
"""A figure has no pixels for more. It then shows rows at even intervals, and says so."""
MOST_NAMED_ROWS = 25
MOST_NAMED_COLUMNS = 16
_NAMING_STEPS = [factor * 10**power for power in range(9) for factor in (1, 2, 5)]


def sketch_heat_map(result: Result, chart: HeatMap) -> HeatSketch:
    cells, row_names, column_names, total = _cells(result, chart.source)
    if not cells.size:
        raise ValueError(f"{chart.source} is empty")
    most = MOST_NAMED_ROWS if len(cells) <= MOST_NAMED_ROWS else 12
    rows = _names(chart.row_label, row_names, total, most)
    columns: Clock | Names
    if chart.column_label is not None:
        columns = _names(chart.column_label, column_names, len(column_names), MOST_NAMED_COLUMNS)
    elif cells.shape[1] == len(result.series):
        columns = clock_of(result, most_ticks=7)
    else:
        raise ValueError(f"{cells.shape[1]} columns for {len(result.series)} slots")
    return HeatSketch(chart.title, wording.subtitle(result), chart.label, cells, rows, columns)


def sketch_bars(result: Result, chart: BarChart) -> BarSketch:
    table = result.tables[chart.source]
    if table.empty or not chart.bars:
        raise ValueError("it has no bars")
    shown = table.iloc[_thinned(len(table), MOST_ROWS)]
    heading = wording.capitalised(wording.spoken(table.columns[0]))
    groups = _names(heading, shown.iloc[:, 0], len(table), MOST_NAMED_COLUMNS)
    colours = SeriesColours().assign(chart.bars, {})
    bars = [
        Curve(label, colours[column], shown[column].to_numpy(float))
        for column, label in chart.bars.items()
    ]
    return BarSketch(chart.title, wording.subtitle(result), chart.label, groups, bars)


def _cells(result: Result, source: str) -> tuple[Floats, list[str], list[str], int]:
    """The values to show, the names of their rows and columns, and how many rows there are."""
    if source in result.tables:
        table = result.tables[source]
        shown = table.iloc[_thinned(len(table), MOST_ROWS)]
        names = list(shown.iloc[:, 0])
        return shown.iloc[:, 1:].to_numpy(float), names, list(table.columns[1:]), len(table)
    array = result.arrays[source] if source in result.arrays else result.strategies[source]
    rows = _thinned(len(array), MOST_ROWS)
    columns = [str(column + 1) for column in range(array.shape[1])]
    return array[rows].astype(float), [f"{row + 1:,}" for row in rows], columns, len(array)


def _names(label: str, shown: Iterable[object], total: int, most_named: int) -> Names:
    names = list(map(str, shown))
    part = f" ({len(names)} of {total:,})" if total > len(names) else ""
    step = next(step for step in _NAMING_STEPS if len(names) <= most_named * step)
    # From a step of 5 on, things that are numbered from 1 are named at round numbers.
    places = range(0, len(names), step) if step < 5 else [0, *range(step - 1, len(names), step)]
    return Names(label + part, {at: names[at] for at in places})


def _thinned(count: int, most: int) -> np.ndarray:
    return np.arange(0, count, max(-(-count // most), 1))
