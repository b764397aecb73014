"""Draws regret and payoff by round."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridgames.experiments.figures.palette import GREY, INK
from gridgames.experiments.figures.sketches import Curve, RoundsSketch
from gridgames.experiments.figures.style import (
    DASHES,
    legend_above,
    literal,
    new_figure,
    regret_axis,
    round_axis,
    tick_text,
    value_axis,
)
from gridgames.experiments.figures.wording import percent

MOST_MARKERS = 40


def draw_rounds(sketch: RoundsSketch) -> Figure:
    count = len(sketch.payoffs)
    columns = count if count <= 3 else math.ceil(count / 2)
    rows = math.ceil(count / columns)
    figure = new_figure(sketch.title, sketch.subtitle, 2.6 + 2.0 * rows, layout="grid")
    grid = figure.add_gridspec(1 + rows, columns, height_ratios=[1.35] + [1] * rows)
    _plot_regrets(figure.add_subplot(grid[0, :]), sketch)
    for index, payoff in enumerate(sketch.payoffs):
        axes = figure.add_subplot(grid[1 + index // columns, index % columns])
        _plot_payoff(axes, sketch.rounds, payoff)
        value_axis(axes, "" if index % columns else sketch.payoff_label)
        round_axis(axes, most_ticks=min(8 // columns + 2, 8))
    return figure


def _plot_regrets(axes: Axes, sketch: RoundsSketch) -> None:
    floor, tolerance = sketch.regret_floor, sketch.tolerance
    entries = [
        (_plot(axes, sketch.rounds, np.maximum(values, floor), colour, index), label)
        for index, (label, colour, values) in enumerate(sketch.regrets)
    ]
    limit = axes.axhline(tolerance, color=INK, lw=0.9, ls=(0, (6, 3)))
    kept = axes.axvline(sketch.kept_round, color=GREY, lw=3, alpha=0.3, zorder=1)
    entries += [(limit, f"tolerance, {percent(tolerance)}"), (kept, "round shown")]
    regret_axis(axes, floor)
    largest = np.nanmax([regret.values for regret in sketch.regrets], initial=4 * tolerance)
    axes.set_ylim(floor / 2, 3 * largest)
    round_axis(axes)
    legend_above(axes, entries)


def _plot_payoff(axes: Axes, rounds: np.ndarray, payoff: Curve) -> None:
    _plot(axes, rounds, payoff.values, payoff.colour, 0)
    # Rounding noise in a constant payoff would otherwise fill the axis.
    middle = payoff.values.mean()
    if np.isfinite(middle) and np.ptp(payoff.values) < 1e-6 * abs(middle):
        axes.set_ylim(middle - 0.05 * abs(middle), middle + 0.05 * abs(middle))
    if len(rounds) == 1:
        axes.annotate(
            tick_text(float(f"{middle:.5g}")), (1, middle), (7, 3), textcoords="offset points"
        )
    axes.set_title(literal(payoff.label, 22))


def _plot(axes: Axes, rounds: np.ndarray, values: np.ndarray, colour: str, index: int) -> Artist:
    return axes.plot(
        rounds,
        values,
        color=colour,
        ls=DASHES[index % len(DASHES)],
        lw=1.6 if len(values) < 300 else 0.9,
        marker="osD^"[index % 4] if len(values) <= MOST_MARKERS else "",
        markersize=max(6.5 - 2.2 * index, 2.5),
    )[0]
