"""Draws the voltage along the feeder, in a panel for each case."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from gridgames.experiments.figures.drawing.callouts import Callouts
from gridgames.experiments.figures.drawing.day import shade_beyond
from gridgames.experiments.figures.palette import BEYOND, BLUE, INK, ORANGE
from gridgames.experiments.figures.sketches import Profile, ProfileSketch
from gridgames.experiments.figures.style import WIDTH_IN, axes_at, literal, new_figure, value_axis

LEFT_IN, GAP_IN, BELOW_IN, PLOT_IN = 0.76, 0.12, 0.5, 2.7
_COLOURS = {-1: BLUE, 1: ORANGE}


def draw_profiles(sketch: ProfileSketch) -> Figure:
    figure = new_figure(sketch.title, sketch.subtitle, BELOW_IN + PLOT_IN + 0.5, layout=None)
    step_in = (WIDTH_IN - LEFT_IN) / len(sketch.cases)
    everything = [profile for case in sketch.cases.values() for profile in case]
    levels = np.concatenate([(*it.voltage_pu, *it.limit_pu) for it in everything])
    low, high = np.nanmin(levels), np.nanmax(levels)
    margin = 0.1 * (high - low) or 0.01
    far = max(sketch.distance[np.isfinite(everything[0].voltage_pu)].max(), 1)
    for column, (name, profiles) in enumerate(sketch.cases.items()):
        axes = axes_at(figure, LEFT_IN + column * step_in, BELOW_IN, step_in - GAP_IN, PLOT_IN)
        axes.set(xlim=(-0.03 * far, 1.05 * far), ylim=(low - margin, high + margin))
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
        value_axis(axes, "" if column else "Voltage (pu)", most_ticks=7)
        axes.tick_params(labelleft=not column)
        axes.set_title(literal(name, 32), size=8.3, weight="bold" if len(name) < 26 else "normal")
        _draw_case(axes, sketch, profiles)
    label = "Distance from the source (lines and transformers on the way)"
    figure.text(0.54, 0.08 / figure.get_figheight(), label, ha="center")
    keys = [Line2D([], [], color=_COLOURS[it.side], label=it.label) for it in profiles]
    keys.append(Line2D([], [], color=BEYOND, lw=0.9, label=sketch.limit_label))
    if any((profile.grades == 2).any() for profile in everything):
        keys.append(Line2D([], [], color=BEYOND, marker="o", ms=4, ls="", label="Beyond it"))
    corner = LEFT_IN / WIDTH_IN, (BELOW_IN + PLOT_IN + 0.22) / figure.get_figheight()
    figure.legend(
        handles=keys,
        loc=corner,
        ncols=len(keys),
        borderpad=0.2,
        columnspacing=1,
        handlelength=1.2,
        fontsize=8,
    )
    return figure


def _draw_case(axes: Axes, sketch: ProfileSketch, profiles: list[Profile]) -> None:
    weight = float(np.clip(8 / np.sqrt(len(sketch.distance)), 0.45, 1))
    trees = [np.column_stack([sketch.distance, it.voltage_pu]) for it in profiles]
    callouts = Callouts(axes, np.vstack([*trees, *(it[sketch.ends].mean(axis=1) for it in trees)]))
    for profile, points in zip(profiles, trees, strict=True):
        colour, beyond = _COLOURS[profile.side], profile.grades == 2
        _draw_limits(axes, sketch.distance, profile)
        lines = LineCollection(list(points[sketch.ends]), color=colour, lw=1.3 * weight)
        lines.set_gid(profile.label)
        axes.add_collection(lines, autolim=False)
        axes.plot(*points[~beyond].T, "o", color=colour, ms=2.8 * weight, mew=0)
        axes.plot(
            *points[beyond].T, "o", color=BEYOND, ms=4 * weight, mew=0, zorder=2.5, gid="beyond"
        )
        row = profile.worst.row
        callouts.write(profile.worst, points[row], BEYOND if beyond[row] else INK)


def _draw_limits(axes: Axes, distance: np.ndarray, profile: Profile) -> None:
    """Where the buses' limits differ, each runs only past the buses that have it."""
    levels = np.unique(profile.limit_pu[np.isfinite(profile.limit_pu)])
    if len(levels):
        shade_beyond(axes, levels[-1 if profile.side > 0 else 0], profile.side)
    if len(levels) > 1:
        spans = [distance[profile.limit_pu == level] for level in levels]
        starts, ends = [it.min() - 0.5 for it in spans], [it.max() + 0.5 for it in spans]
        axes.hlines(levels, starts, ends, color=BEYOND, lw=0.9, zorder=1.8)
