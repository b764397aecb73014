"""Draws series over clock time."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridgames.experiments.figures.palette import BEYOND, GREY, INK, REFERENCE
from gridgames.experiments.figures.sketches import Clock, DayPanel, DaySketch, Tint
from gridgames.experiments.figures.style import (
    DASHES,
    legend_above,
    literal,
    new_figure,
    value_axis,
)

MOST_SLOTS_IN_BOLD = 100
"""Over more slots, lines are thinner, or their steps would run together."""


def draw_day(sketch: DaySketch) -> Figure:
    height_in = 0.9 + 1.75 * len(sketch.panels)
    figure = new_figure(sketch.title, sketch.subtitle, height_in, layout="grid")
    column = figure.subplots(len(sketch.panels), sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(column, sketch.panels, strict=True):
        tints = [(_tint(axes, tint), tint.label) for tint in sketch.tints]
        _draw_panel(axes, panel, np.arange(sketch.clock.slots + 1), tints * (axes is column[0]))
    clock_axis(column[-1], sketch.clock)
    return figure


def clock_axis(axes: Axes, clock: Clock) -> None:
    axes.set_xticks(list(clock.ticks), list(clock.ticks.values()))
    axes.set_xlim(0, clock.slots)
    axes.set_xlabel(literal(clock.label, 80))


def shade_beyond(axes: Axes, limit: float, side: int) -> Artist:
    """Draws a limit, and tints what lies above it (side 1) or below it (−1)."""
    view = axes.set_ylim(axes.get_ylim())
    axes.axhspan(limit, view[side > 0], fc=BEYOND, alpha=0.06, lw=0, zorder=0.5)
    return axes.axhline(limit, color=BEYOND, lw=0.9, zorder=1.8, gid="limit")


def _tint(axes: Axes, tint: Tint) -> Artist:
    stretches = np.flatnonzero(np.diff(tint.slots, prepend=False, append=False)).reshape(-1, 2)
    spans = [
        axes.axvspan(*ends, fc=tint.colour, alpha=0.16, lw=0, zorder=0.5) for ends in stretches
    ]
    return spans[0]


def _draw_panel(
    axes: Axes, panel: DayPanel, edges: np.ndarray, tints: list[tuple[Artist, str]]
) -> None:
    entries: list[tuple[Artist, str]] = []

    def shade(lower: np.ndarray, upper: np.ndarray, colour: str, alpha: float) -> Artist:
        area = axes.fill_between(
            edges, _steps(lower), _steps(upper), step="post", fc=colour, alpha=alpha, lw=0
        )
        area.sticky_edges.y.append(0)
        return area

    top, bottom = np.zeros((2, len(edges) - 1))
    for label, colour, series in panel.stack:
        values = np.nan_to_num(series)
        base = np.where(values < 0, bottom, top)
        entries.append((shade(base, base + values, colour, 0.75), label))
        top, bottom = top + np.maximum(values, 0), bottom + np.minimum(values, 0)
    entries += _draw_lines(axes, panel, edges)
    if panel.band:
        band = shade(panel.band.lower, panel.band.upper, GREY, 0.16)
        band.set_zorder(0.8)
        entries.append((band, panel.band.label))
    if panel.from_zero:
        axes.set_ylim(bottom=min(0, 1.05 * axes.dataLim.y0))
    if limit := panel.limit:
        axes.update_datalim([(0, limit.value)])
        axes.margins(y=0.1)
        entries.append((shade_beyond(axes, limit.value, limit.side), limit.label))
    value_axis(axes, panel.label)
    entries += tints
    if entries:
        legend_above(axes, entries)


def _draw_lines(axes: Axes, panel: DayPanel, edges: np.ndarray) -> list[tuple[Artist, str]]:
    """The game's own curves come first in style, and lie over the grey ones of a reference."""
    width = 1.6 if len(edges) <= MOST_SLOTS_IN_BOLD + 1 else 1.15
    ranked = sorted(panel.lines, key=lambda line: line.colour == REFERENCE)
    entries: list[tuple[Artist, str]] = []
    for rank, (label, colour, values) in enumerate(ranked):
        reference = colour == REFERENCE
        if panel.stack and not rank:
            colour = INK  # Over areas, a line needs the contrast more than the colour.
        elif reference:
            colour = GREY
        (line,) = axes.plot(
            edges,
            _steps(values),
            drawstyle="steps-post",
            color=colour,
            ls=DASHES[rank % len(DASHES)],
            lw=width * (0.8 if reference else 1),
            zorder=2.6 if reference else 2.7,
            clip_on=False,
            in_layout=False,
        )
        entries.append((line, label))
    return entries


def _steps(values: np.ndarray) -> np.ndarray:
    return np.append(values, values[-1])
