"""Draws results over the values of one setting."""

from itertools import cycle

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gridgames.experiments.figures.sketches import LineSketch
from gridgames.experiments.figures.style import (
    DASHES,
    legend_above,
    literal,
    new_figure,
    tick_text,
    value_axis,
)

MARKERS = "os^Dv"


def draw_lines(sketch: LineSketch) -> Figure:
    height_in = 1.1 + 1.75 * len(sketch.panels)
    figure = new_figure(sketch.title, sketch.subtitle, height_in, layout="grid")
    column = figure.subplots(len(sketch.panels), sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(column, sketch.panels, strict=True):
        entries: list[tuple[Artist, str]] = []
        for curve, dashes, marker in zip(panel.lines, cycle(DASHES), cycle(MARKERS)):
            (line,) = axes.plot(
                sketch.steps, curve.values, color=curve.colour, ls=dashes, marker=marker, ms=3.5
            )
            entries.append((line, curve.label))
        value_axis(axes, panel.label)
        legend_above(axes, entries)
    whole = bool(np.all(sketch.steps % 1 == 0))
    column[-1].xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=whole))
    column[-1].xaxis.set_major_formatter(lambda value, _: tick_text(value))
    column[-1].set_xlabel(literal(sketch.label, 80))
    return figure
