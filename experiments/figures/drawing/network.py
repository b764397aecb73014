"""Draws the agents, and the prices and quantities that flow between them."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle

from gridgames.experiments.figures.palette import GREY
from gridgames.experiments.figures.sketches import Arrow, NetworkSketch
from gridgames.experiments.figures.style import (
    DASHES,
    WIDTH_IN,
    legend_above,
    legend_rows,
    literal,
    new_figure,
)

ROW_IN = 0.6
LINE_IN = 0.12
BEND = 0.25
"""The share of a link in which it bends towards its row. The straight rest carries its text."""
LETTERS_PER_IN = 11.3
"""Of a link's length, which includes its bend and its arrowheads."""
_KEYS = ("price", "quantity (width: energy)")


def draw_network(sketch: NetworkSketch) -> Figure:
    row_in = ROW_IN + 2 * LINE_IN * (_lines_of_text(sketch) - 1)
    height_in = max(row_in * sketch.rows, 0.9 if sketch.columns else 3.2)
    legend_in = 0.12 + 0.18 * legend_rows([*sketch.kinds, *_KEYS], WIDTH_IN)
    figure = new_figure(sketch.title, sketch.subtitle, height_in + legend_in, layout=None)
    axes = figure.add_axes((0.01, 0, 0.98, height_in / figure.get_figheight()))
    picture = _Picture(axes, sketch, height_in)
    for link in sketch.links:
        picture.draw_link(*sorted(link, key=picture.points.__getitem__))
    for index in range(len(sketch.dots)):
        picture.draw_dot(index)
    entries: list[tuple[Artist, str]] = [
        (Line2D([], [], color=colour, marker="o", ls=""), kind)
        for kind, colour in sketch.kinds.items()
    ]
    if sketch.arrows:
        entries.append((Line2D([], [], color=GREY, ls=DASHES[1], lw=1.1), _KEYS[0]))
        entries.append((Line2D([], [], color=GREY, lw=3), _KEYS[1]))
    legend_above(axes, entries)
    return figure


def _lines_of_text(sketch: NetworkSketch) -> int:
    """Short links get two lines for their text, unless the figure is tall already."""
    return 2 if sketch.columns > 2 and sketch.rows <= 6 else 1


class _Picture:
    """Its coordinates are inches from the top left."""

    def __init__(self, axes: Axes, sketch: NetworkSketch, height_in: float) -> None:
        self.axes, self.sketch = axes, sketch
        axes.set_axis_off()
        axes.set(xlim=(0, WIDTH_IN), ylim=(height_in, 0))
        left_in, right_in = {0: (1.7, 1.7), 2: (1.1, 1.7)}.get(sketch.columns, (0.72, 1.3))
        self.points = [
            (left_in + x * (WIDTH_IN - left_in - right_in), y * height_in)
            for x, y in (dot.point for dot in sketch.dots)
        ]

    def draw_dot(self, index: int) -> None:
        dot, columns = self.sketch.dots[index], self.sketch.columns
        group = dot.agents > 1
        marker: dict[str, Any] = {"color": dot.colour, "mec": "white", "zorder": 4}
        self.axes.plot(*self.points[index], "H" if group else "o", ms=21 if group else 15, **marker)
        x = dot.point[0]
        ends = [end for link in self.sketch.links if index in link for end in link]
        leads = any(self.sketch.dots[end].point[0] > x for end in ends)
        size = f"({dot.agents:,} agents)" * group
        if columns > 2 and leads:
            text = literal(f"{dot.name} {size}", 26 if x else 10, 1 if x else 3)
            # Above, and clear of the links that fan out to the right and of the text on the left.
            lift = 8 + 9.5 * _lines_of_text(self.sketch) if x else 10
            offset, across, down = (9 if x else 5, lift), "right", "bottom"
        else:
            right = x > (0 if columns else 0.5)
            width = 12 if columns and not right else 15 if columns > 2 else 21
            text = f"{literal(dot.name, width, 3 - group - right)}\n{size}".strip()
            offset, across, down = (13 if right else -13, 0), "left" if right else "right", "center"
        self.axes.annotate(
            text, self.points[index], offset, textcoords="offset points", ha=across, va=down
        )

    def draw_link(self, left: int, right: int) -> None:
        (x0, y0), (x1, y1) = self.points[left], self.points[right]
        along = across = np.linspace(0, 1, 61)
        if self.sketch.columns:
            across = (1 - np.cos(np.pi * np.minimum(along / BEND, 1))) / 2
        # Links that gather at their right end bend there, or their texts would lie on one another.
        ends = [end for link in self.sketch.links if right in link for end in link]
        gathers = bool(self.sketch.columns) and sum(self.points[end][0] < x1 for end in ends) > 1
        if gathers:
            across = 1 - across[::-1]
        path = np.column_stack([x0 + (x1 - x0) * along, y0 + (y1 - y0) * across])
        lanes = {-1: (left, right), 1: (right, left)}
        if not any(lane in self.sketch.arrows for lane in lanes.values()):
            self.axes.plot(*path.T, color=GREY, lw=0.8, alpha=0.5)
        for side, lane in lanes.items():
            if arrow := self.sketch.arrows.get(lane):
                self._draw_arrow(path, side, arrow, self.sketch.dots[lane[0]].colour, gathers)

    def _draw_arrow(
        self, path: np.ndarray, side: int, arrow: Arrow, colour: str, gathers: bool
    ) -> None:
        """Left to right above the link (side −1), right to left below it."""
        across, down = (1, 0) if self.sketch.columns else path[-1] - path[0]
        lane = path + side * 0.05 * np.array([-down, across]) / np.hypot(across, down)
        width = 1.1 + 2.6 * arrow.weight
        self.axes.plot(*lane.T, color=colour, lw=width, ls=DASHES[arrow.is_price])
        at = 52 if side < 0 else 16 if self.sketch.columns else 9
        if gathers:
            at = 44 if side < 0 else 8
        ahead = lane[at - side] - lane[at]
        head = MarkerStyle(">").rotated(rad=np.arctan2(-ahead[1], ahead[0]))
        self.axes.plot(*lane[at], marker=head, ms=5 + 1.1 * width, mew=0, color=colour)
        if not self.sketch.columns:
            return
        letters = int(LETTERS_PER_IN * (lane[-1, 0] - lane[0, 0]))
        lines = _wording(arrow.contents, letters, _lines_of_text(self.sketch))
        self.axes.annotate(
            "\n".join(literal(line, letters + 3) for line in lines),
            lane[27 if gathers else 35],
            (0, -side * 3.5),
            textcoords="offset points",
            ha="center",
            va="bottom" if side < 0 else "top",
            size=7.5,
        )


def _wording(contents: list[tuple[str, str]], letters: int, most_lines: int) -> list[str]:
    """The fullest that fits, as lines."""
    named = [f"{topic}: {gist}" for topic, gist in contents]
    gists = [gist for _, gist in contents]
    split = [part for topic, gist in contents for part in (f"{topic}:", gist)]
    choices = [["; ".join(named)], named, split, ["; ".join(gists)], gists, named[-1:], split[-2:]]
    fitting = (c for c in choices if len(c) <= most_lines and max(map(len, c)) <= letters)
    return next(fitting, gists[-1:])
