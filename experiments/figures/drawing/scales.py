"""Colours values by a scale, and draws the scale with its limits."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from gridgames.experiments.figures.palette import BEYOND, INK
from gridgames.experiments.figures.sketches import Scale
from gridgames.experiments.figures.style import literal

BEYOND_SHARE = 0.22
"""The length of the red end of a bar, as a share of the rest."""


def colours_at(scale: Scale, values: np.ndarray) -> np.ndarray:
    """RGBA, along a new last axis."""
    stops, channels = list(scale.colours), to_rgba_array(list(scale.colours.values())).T
    return np.stack([np.interp(np.nan_to_num(values), stops, it) for it in channels], axis=-1)


def draw_scale(axes: Axes, scale: Scale, letters: int) -> None:
    """Ticks are evenly spaced, so that a short side of the scale can still be read."""
    ticks = sorted(scale.ticks)
    top = len(ticks) - 1
    values = np.interp(np.linspace(0, top, 128), range(len(ticks)), ticks)
    axes.imshow(
        colours_at(scale, values[:, None]), aspect="auto", origin="lower", extent=(0, 1, 0, top)
    )
    ends = [0.0, float(top)]
    for limit in scale.limits:
        upper = limit == ticks[-1]
        at = ends[upper]
        ends[upper] += BEYOND_SHARE * top * (1 if upper else -1)
        axes.axhspan(at, ends[upper], fc=BEYOND, lw=0)
        axes.axhline(at, -0.3, 1.3, color=INK, lw=1.2, clip_on=False)
    names = [scale.ticks[at] + "\nlimit" * (at in scale.limits) for at in ticks]
    axes.set(xlim=(0, 1), ylim=ends, xticks=[])
    size = 7.5 if max(map(len, scale.ticks.values())) < 8 else 6.5
    axes.set_yticks(range(len(ticks)), names, size=size, linespacing=0.95)
    axes.tick_params(left=False, labelleft=False, labelright=True, pad=1)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    label = literal(scale.label, letters, 2)
    axes.text(
        -0.6, 0.5, label, transform=axes.transAxes, rotation=90, ha="right", va="center", size=7.5
    )
