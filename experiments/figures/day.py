"""Series over clock time."""

from collections import defaultdict

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridgames.experiments.figures import wording
from gridgames.experiments.figures.palette import GREY, colours_of
from gridgames.experiments.figures.style import DASHES, legend_above, new_figure, value_axis
from gridgames.mechanisms.charts import DayChart, Panel
from gridgames.mechanisms.result import Result

MOST_PANELS = 5
MOST_LINES = 8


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


def draw_day(result: Result, chart: DayChart) -> Figure:
    height_in = 0.9 + 1.75 * len(chart.panels)
    figure = new_figure(chart.title, wording.subtitle(result), height_in)
    column = figure.subplots(len(chart.panels), sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(column, chart.panels, strict=True):
        _draw_panel(axes, result, panel)
    clock_axis(column[-1], result)
    figure.align_ylabels()
    return figure


def clock_axis(axes: Axes, result: Result, most_ticks: int = 9) -> None:
    """Slot k runs from k to k + 1."""
    ticks = wording.clock_ticks(list(result.series.index), wording.slot_hours(result), most_ticks)
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlim(0, len(result.series))
    axes.set_xlabel(wording.clock_label(result))


def _draw_panel(axes: Axes, result: Result, panel: Panel) -> None:
    edges = np.arange(len(result.series) + 1)
    colours = colours_of([*panel.stack, *panel.lines])
    entries: list[tuple[Artist, str]] = []

    def steps(name: str) -> np.ndarray:
        values = result.series[name].to_numpy()
        return np.append(values, values[-1])

    def shade(lower: np.ndarray, upper: np.ndarray, colour: str, alpha: float) -> Artist:
        return axes.fill_between(edges, lower, upper, step="post", fc=colour, alpha=alpha, lw=0)

    for index, (name, label) in enumerate(panel.lines.items()):
        # Over areas, a line needs the contrast more than the colour.
        colour = "black" if panel.stack and not index else colours[name]
        dashes = DASHES[index % len(DASHES)]
        line = axes.plot(edges, steps(name), drawstyle="steps-post", color=colour, ls=dashes)
        entries.append((line[0], label))
    top, bottom = np.zeros((2, len(edges)))
    for name, label in panel.stack.items():
        values = np.nan_to_num(steps(name))
        base = np.where(values < 0, bottom, top)
        entries.append((shade(base, base + values, colours[name], 0.7), label))
        top, bottom = top + np.maximum(values, 0), bottom + np.minimum(values, 0)
    if panel.band:
        lower, upper, label = panel.band
        band = shade(steps(lower), steps(upper), GREY, 0.18)
        band.set_zorder(0.8)
        entries.append((band, label))
    value_axis(axes, panel.label)
    if entries:
        legend_above(axes, entries)
