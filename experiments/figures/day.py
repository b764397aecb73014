"""Sketches series over clock time."""

from collections import defaultdict
from itertools import cycle

import numpy as np
import pandas as pd

from gridgames.experiments.figures import wording
from gridgames.experiments.figures.palette import TINTS, SeriesColours
from gridgames.experiments.figures.sketches import Band, Clock, Curve, DayPanel, DaySketch, Tint
from gridgames.mechanisms.core.charts import DayChart, Panel, StepChart
from gridgames.mechanisms.core.result import Result

MOST_PANELS = 5
MOST_LINES = 8
MOST_LETTERS = 44
"""In all the names along an axis of steps."""


def default_day_chart(result: Result) -> DayChart:
    """For a game that describes none: a panel for each unit, with prices on top."""
    lines: dict[str, dict[str, str]] = defaultdict(dict)
    for name in result.series:
        label, axis = wording.read_name(name, result.scenario["currency"])
        if len(lines[axis]) < MOST_LINES:
            lines[axis][name] = label
    axes = sorted(lines, key=lambda axis: (not axis.startswith("Price"), "(" not in axis))
    panels = [Panel(label=axis, lines=lines[axis]) for axis in axes[:MOST_PANELS]]
    return DayChart(name="day", title="Prices and quantities over the day", panels=panels)


def sketch_day(result: Result, chart: DayChart) -> DaySketch:
    if not chart.panels:
        raise ValueError("it has no panels")
    colours = SeriesColours()
    panels = [_panel(result.series, panel, colours) for panel in chart.panels]
    return DaySketch(chart.title, wording.subtitle(result), clock_of(result), panels)


def sketch_steps(result: Result, chart: StepChart) -> DaySketch:
    table, colours = result.tables[chart.source], SeriesColours()
    if table.empty or not chart.panels:
        raise ValueError("it has no steps")
    names = table.iloc[:, 0].astype(str).tolist()
    named = range(0, len(names), -(-len(names) // (MOST_LETTERS // max(map(len, names)) or 1)))
    clock = Clock(chart.label, len(names), {step: names[step] for step in named})
    panels = [_panel(table, panel, colours)._replace(from_zero=True) for panel in chart.panels]
    marks = table[chart.shading].fillna("").to_numpy(str) if chart.shading else np.array([""])
    tinted = zip(sorted(set(marks.tolist()) - {""}), cycle(TINTS))
    tints = [Tint(mark, colour, marks == mark) for mark, colour in tinted]
    return DaySketch(chart.title, wording.subtitle(result), clock, panels, tints)


def clock_of(result: Result, most_ticks: int = 9) -> Clock:
    ticks = wording.clock_ticks(list(result.series.index), wording.slot_hours(result), most_ticks)
    return Clock(wording.clock_label(result), len(result.series), ticks)


def _panel(columns: pd.DataFrame, panel: Panel, colours: SeriesColours) -> DayPanel:
    colour = colours.assign(panel.stack, panel.lines)

    def values(name: str) -> np.ndarray:
        return columns[name].to_numpy(float)

    def curves(labels: dict[str, str]) -> list[Curve]:
        return [Curve(label, colour[name], values(name)) for name, label in labels.items()]

    band = panel.band and Band(panel.band[2], values(panel.band[0]), values(panel.band[1]))
    return DayPanel(panel.label, curves(panel.lines), curves(panel.stack), band)
