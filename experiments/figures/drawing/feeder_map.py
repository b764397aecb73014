"""Draws the feeder as maps: a row for each quantity, and a column for each case."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gridgames.experiments.figures.drawing.callouts import Callouts
from gridgames.experiments.figures.drawing.scales import colours_at, draw_scale
from gridgames.experiments.figures.palette import AT_LIMIT, BEYOND, GREY, INK, UNRATED
from gridgames.experiments.figures.sketches import Diagram, MapPanel, MapRow, MapSketch, Scale
from gridgames.experiments.figures.style import WIDTH_IN, axes_at, literal, new_figure

PANEL_IN, MARGIN_IN, HEADING_IN, KEY_IN = 2.92, 0.13, 0.39, 0.3
MAP_IN = PANEL_IN - 2 * MARGIN_IN
BINDING_IN = 0.29
"""The height of each limit in their list."""
MOST_BOLD_AGENTS = 15
"""Where more buses have agents, their marks are lighter."""
_OPEN: dict[str, Any] = {"color": "#B5B5B5", "linewidth": 0.6, "linestyle": (0, (3, 2.5))}


def draw_maps(sketch: MapSketch) -> Figure:
    height_in = MAP_IN * sketch.diagram.height + 3 * MARGIN_IN
    row_in = HEADING_IN + height_in + 0.04
    figure = new_figure(
        sketch.title, sketch.subtitle, KEY_IN + row_in * len(sketch.rows), layout=None
    )
    for index, row in enumerate(reversed(sketch.rows)):
        bottom_in = KEY_IN + index * row_in
        for column, panel in enumerate(row.panels, start=2 - len(row.panels)):
            axes = _cell(figure, column, bottom_in, height_in, panel.heading)
            _write_finding(axes, panel)
            _Map(axes, sketch.diagram).draw(panel, row.scale)
        if len(row.panels) == 1 and row.binding:
            axes = _cell(figure, 0, bottom_in, height_in, "The limits that have a price")
            _list_binding(axes, row, height_in)
        bar = axes_at(figure, WIDTH_IN - 0.65, bottom_in + 0.1, 0.09, height_in + 0.05)
        draw_scale(bar, row.scale, int(17 * height_in) + 2)
    _draw_key(figure, sketch)
    return figure


def _cell(figure: Figure, column: int, bottom_in: float, height_in: float, heading: str) -> Axes:
    """Its coordinates are inches from the map's top left."""
    axes = axes_at(figure, 0.02 + column * PANEL_IN, bottom_in, PANEL_IN, height_in)
    axes.set_axis_off()
    top_in = -1.5 * MARGIN_IN
    axes.set(xlim=(-MARGIN_IN, PANEL_IN - MARGIN_IN), ylim=(top_in + height_in, top_in))
    axes.text(0.04 - MARGIN_IN, top_in - 0.19, literal(heading, 42), size=8.3, weight="bold")
    return axes


def _write_finding(axes: Axes, panel: MapPanel) -> None:
    colour = BEYOND if (panel.grades == 2).any() else GREY
    axes.text(0.04 - MARGIN_IN, -1.5 * MARGIN_IN - 0.05, panel.finding, size=8, color=colour)


def _list_binding(axes: Axes, row: MapRow, height_in: float) -> None:
    shown = row.binding[: int(height_in / BINDING_IN)]
    lines = [(literal(limit, 46), literal(when, 50)) for limit, when in shown]
    if more := len(row.binding) - len(shown):
        lines.append(("", f"and {more:,} more in binding_limits.csv"))
    top_in = -1.5 * MARGIN_IN
    for limit, when in lines:
        axes.text(0.04 - MARGIN_IN, top_in, limit, size=8)
        axes.text(0.04 - MARGIN_IN, top_in + 0.125 * bool(limit), when, size=7.3, color=GREY)
        top_in += BINDING_IN


class _Map:
    def __init__(self, axes: Axes, diagram: Diagram) -> None:
        self.axes, self.diagram = axes, diagram
        self.points = MAP_IN * diagram.points
        self.paths = [MAP_IN * path for path in diagram.paths]
        self.weight = float(np.clip(8 / np.sqrt(len(self.points)), 0.4, 1))
        """Lines and dots are finer on a large feeder."""
        self.agents_weight = 1 if diagram.agents.sum() <= MOST_BOLD_AGENTS else 0.72

    def draw(self, panel: MapPanel, scale: Scale) -> None:
        diagram, colours = self.diagram, colours_at(scale, panel.values)
        colours[panel.grades == 2] = to_rgba(BEYOND)
        # A line has the colour of its branch, or else that of the bus that it feeds.
        rows = diagram.branch if panel.of_branches else diagram.ends[:, 1]
        known, grades = np.isfinite(panel.values[rows]) & diagram.closed, panel.grades[rows]
        self._lines(~diagram.closed, "open", **_OPEN)
        self._lines(diagram.closed & ~known, "unknown", color=UNRATED, linewidth=0.8)
        if panel.of_branches:
            bold = self.agents_weight
            widths = np.where(grades > 0, 2 + 1.6 * self.weight, 2.8 * self.weight)
            self._lines(
                known & (grades == 1), "at limit", color=AT_LIMIT, linewidth=5 + 3 * self.weight
            )
            self._dots(~diagram.sources, "buses", 2, color=GREY, lw=0, zorder=2)
            self._dots(
                diagram.agents,
                "agents",
                4.4 * bold,
                fc="white",
                ec=INK,
                lw=0.9 * bold**2 * self.weight,
            )
            self._dots(diagram.sources, "sources", 6.5, marker="s", color=INK, lw=0)
        else:
            widths = np.full(len(rows), 2.2 * self.weight)
            self._lines(known, "casing", color=UNRATED, linewidth=2.2 * self.weight + 0.6)
            self._draw_buses(panel, colours)
        for name, chosen, zorder in (("within", grades == 0, 2.1), ("strained", grades > 0, 3.2)):
            own = known & chosen
            zorder = zorder if panel.of_branches and self.weight < 1 else 2.1
            self._lines(own, name, color=colours[rows[own]], linewidth=widths[own], zorder=zorder)
        self._name(panel)

    def _draw_buses(self, panel: MapPanel, colours: np.ndarray) -> None:
        diagram, known = self.diagram, np.isfinite(panel.values)
        colours = np.where(known[:, None], colours, 1)
        self._dots(
            panel.grades == 1, "at limit", 9 + 3 / self.weight, color=AT_LIMIT, lw=0, zorder=1.5
        )
        for name, chosen, size, edge, width in (
            ("buses", ~diagram.agents, 4, GREY, 0.3),
            ("agents", diagram.agents, 5.8 * self.agents_weight, INK, self.agents_weight**2),
        ):
            self._dots(chosen, name, size, fc=colours[chosen], ec=edge, lw=width * self.weight)
        self._dots(diagram.sources, "sources", 6.5, marker="s", color=INK, lw=0)

    def _lines(self, chosen: np.ndarray, name: str, **style: Any) -> None:
        if chosen.any():
            paths = [self.paths[index] for index in np.flatnonzero(chosen)]
            lines = LineCollection(paths, gid=name, capstyle="round", **{"zorder": 1, **style})
            self.axes.add_collection(lines, autolim=False)

    def _dots(self, chosen: np.ndarray, name: str, size: float, **style: Any) -> None:
        if chosen.any():
            size *= 1 if name == "sources" else self.weight
            x, y = self.points[chosen].T
            self.axes.scatter(x, y, s=size**2, gid=name, **{"zorder": 3, **style})

    def _name(self, panel: MapPanel) -> None:
        closed = np.flatnonzero(self.diagram.closed)
        along = np.linspace(0, 1, 7)[:, None, None]
        starts, ends = self.points[self.diagram.ends[closed].T]
        ink = np.vstack([self.points, *(starts + along * (ends - starts))])
        callouts = Callouts(self.axes, ink)
        for callout in panel.callouts:
            if panel.of_branches:
                path = self.paths[np.flatnonzero(self.diagram.branch == callout.row)[0]]
                point = path.mean(axis=0) if len(path) == 2 else path[len(path) // 2]
            else:
                point = self.points[callout.row]
            callouts.write(callout, point, BEYOND if panel.grades[callout.row] == 2 else INK)


def _draw_key(figure: Figure, sketch: MapSketch) -> None:
    diagram, panels = sketch.diagram, [panel for row in sketch.rows for panel in row.panels]
    grades = np.concatenate([panel.grades for panel in panels])
    fed = diagram.branch[diagram.closed]
    unrated = any(np.isnan(it.values[fed]).any() for it in panels if it.of_branches)
    island = any(np.isnan(it.values).any() for it in panels if not it.of_branches)
    grey = " or ".join(["no rating"] * unrated + ["no supply"] * island)
    keys: list[tuple[str, object, dict[str, Any]]] = [
        ("source", True, {"marker": "s", "ls": "", "color": INK}),
        ("agents", diagram.agents.any(), {"marker": "o", "ls": "", "mfc": "white", "mec": INK}),
        ("beyond a limit", (grades == 2).any(), {"color": BEYOND, "lw": 3.5}),
        ("at a limit", (grades == 1).any(), {"color": AT_LIMIT, "lw": 7}),
        (grey, grey, {"color": UNRATED, "lw": 0.8}),
        ("open", not diagram.closed.all(), _OPEN),
    ]
    handles: list[Artist] = [
        Line2D([], [], label=name, ms=5.5, **style) for name, shown, style in keys if shown
    ]
    figure.legend(
        handles=handles,
        loc="lower left",
        ncols=len(handles),
        fontsize=8,
        handlelength=1.5,
        columnspacing=1.4,
        borderaxespad=0.2,
    )
