"""Draws heat maps and bars."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import FuncFormatter

from gridgames.experiments.figures import wording
from gridgames.experiments.figures.drawing.day import clock_axis
from gridgames.experiments.figures.palette import FAINT, GREY, INK
from gridgames.experiments.figures.sketches import BarSketch, Clock, HeatSketch, Names
from gridgames.experiments.figures.style import (
    legend_above,
    literal,
    new_figure,
    tick_text,
    value_axis,
)

MOST_WRITTEN_CELLS = 8
"""Up to this many rows and columns, a heat map's cells also show their numbers."""
LETTERS_ACROSS_BARS = 78
"""Bars show their numbers if these many letters, shared among them, are enough."""


def draw_heat_map(sketch: HeatSketch) -> Figure:
    cells, rows = sketch.cells, sketch.rows
    height_in = float(np.clip(1.2 + 0.24 * len(cells), 2.2, 4.8 if len(rows.ticks) > 15 else 4.2))
    letters = int(11 * (height_in - 0.5))
    figure = new_figure(sketch.title, sketch.subtitle, height_in, layout="grid")
    axes = figure.subplots()
    extent = (0, cells.shape[1], len(cells) - 0.5, -0.5)
    image = axes.imshow(
        cells, aspect="auto", interpolation="none", extent=extent, **_colour_scale(cells)
    )
    label = sketch.label + ("; grey: none" if np.isnan(cells).any() else "")
    scale = figure.colorbar(image, pad=0.025, fraction=0.03, aspect=8 * height_in)
    scale.set_label(literal(label, letters, 2))
    scale.formatter = FuncFormatter(lambda value, _: tick_text(value))
    axes.grid(False)
    axes.spines[:].set_visible(True)
    axes.set_ylabel(literal(rows.label, letters, 2))
    axes.set_yticks(list(rows.ticks), [literal(name, 26) for name in rows.ticks.values()])
    if len(rows.ticks) == len(cells):
        axes.hlines(np.arange(1, len(cells)) - 0.5, 0, cells.shape[1], color="white", lw=1.2)
    if isinstance(sketch.columns, Clock):
        clock_axis(axes, sketch.columns)
    else:
        _name_columns(axes, sketch.columns, shift=0.5, letters=56)
        if max(cells.shape) <= MOST_WRITTEN_CELLS:
            _write_cells(axes, image, cells)
    return figure


def draw_bars(sketch: BarSketch) -> Figure:
    figure = new_figure(sketch.title, sketch.subtitle, 3.2, layout="grid")
    axes = figure.subplots()
    groups, width = len(sketch.bars[0].values), 0.8 / len(sketch.bars)
    # A lone group gets room beside it, or its bars would be walls.
    room = max(3 - groups, 0) / 2 + 0.5
    letters = LETTERS_ACROSS_BARS * width / (groups - 1 + 2 * room)
    numbered = all(len(_number(value)) <= letters for bar in sketch.bars for value in bar.values)
    entries: list[tuple[Artist, str]] = []
    for index, (label, colour, values) in enumerate(sketch.bars):
        # One outline for all bars of a colour draws much faster than a rectangle each.
        lefts = np.arange(groups) - 0.4 + index * width
        edges = np.column_stack([lefts, lefts + width]).ravel()
        heights = np.column_stack([np.nan_to_num(values), np.zeros(groups)]).ravel()
        bars = axes.fill_between(edges, heights, step="post", fc=colour, lw=0)
        bars.sticky_edges.y.append(0)
        entries.append((bars, label))
        if numbered:
            _write_bars(axes, lefts + width / 2, values)
    axes.margins(y=0.1)
    _name_columns(axes, sketch.groups, shift=0, letters=76)
    axes.set_xlim(-room, groups - 1 + room)
    value_axis(axes, sketch.label, most_ticks=7)
    axes.axhline(0, color=GREY, lw=0.8)
    axes.grid(False, axis="x")
    legend_above(axes, entries)
    return figure


def _write_bars(axes: Axes, places: np.ndarray, values: np.ndarray) -> None:
    for place, value in zip(places, values, strict=True):
        up = not value < 0
        axes.annotate(
            _number(value),
            (place, np.nan_to_num(value)),
            (0, 2 if up else -3),
            textcoords="offset points",
            ha="center",
            va="bottom" if up else "top",
            size=8,
            in_layout=False,
        )


def _write_cells(axes: Axes, image: AxesImage, cells: np.ndarray) -> None:
    brightness = image.to_rgba(cells)[..., :3] @ [0.3, 0.59, 0.11]
    for row, column in np.argwhere(np.nan_to_num(cells)):
        ink = INK if brightness[row, column] > 0.5 else "white"
        text = _number(cells[row, column])
        axes.text(column + 0.5, row, text, color=ink, ha="center", va="center", size=8)


def _number(value: float) -> str:
    return wording.number(value).replace("-", "−")


def _colour_scale(cells: np.ndarray) -> dict[str, Any]:
    """White is zero, unless the values lie far from it, as temperatures do."""
    finite = cells[np.isfinite(cells)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
    reach = max(-low, high) or 1.0
    if low < -1e-6 * reach:
        name, limits = "RdBu_r", {"vmin": -reach, "vmax": reach}
    elif high > low > 0.3 * high:
        name, limits = "viridis", {}
    else:
        name, limits = "Blues", {"vmin": 0, "vmax": reach}
    return {"cmap": mpl.colormaps[name].with_extremes(bad=FAINT), **limits}


def _name_columns(axes: Axes, names: Names, shift: float, letters: int) -> None:
    """Names wrap to share a line of `letters`, and lean over where a word would not fit."""
    places, texts = np.array(list(names.ticks)) + shift, names.ticks.values()
    width = letters // max(len(texts), 1) - 1
    if all(len(word) <= width for text in texts for word in text.split()):
        axes.set_xticks(places, [literal(text, width, 3) for text in texts])
    else:
        labels = [literal(text, 26) for text in texts]
        axes.set_xticks(places, labels, rotation=35, ha="right", rotation_mode="anchor")
    axes.set_xlabel(literal(names.label))
