"""The agents, and the prices and quantities that flow between them."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gridgames.experiments.figures import wording
from gridgames.experiments.figures.palette import FAINT, GREY
from gridgames.experiments.figures.placement import Placement, place
from gridgames.experiments.figures.roster import Node, Roster
from gridgames.experiments.figures.rounds import kind_colours
from gridgames.experiments.figures.style import DASHES, legend_above, literal, new_figure
from gridgames.experiments.figures.traffic import (
    Flow,
    first_merged_round,
    flows_in,
    gist,
    on_show,
    volume_kwh,
)
from gridgames.mechanisms.result import Result

TITLE = "Who tells whom what"
ROW_IN = 0.54
BEND = 0.3
"""The share of a link in which it bends towards its row. The straight rest carries its text."""


def draw_network(result: Result) -> Figure:
    """As the messages stood in the round that the result keeps."""
    roster = Roster(result)
    number = result.ending.best_round
    placement = place(roster)
    height_in = 0.5 + max(ROW_IN * placement.rows, 1.3 if placement.columns else 3.2)
    merged = first_merged_round(result)
    when = (
        f"on average from round {merged:,}"
        if merged and number >= merged
        else f"in round {number:,}"
    )
    figure = new_figure(f"{TITLE}, {when}", wording.subtitle(result), height_in)
    picture = _Picture(figure.subplots(), result, roster, placement)
    picture.draw_links(on_show(next(flows_in(result, roster, [number]))))
    picture.draw_nodes()
    return figure


class _Picture:
    def __init__(self, axes: Axes, result: Result, roster: Roster, placement: Placement) -> None:
        self.axes, self.result, self.roster, self.placement = axes, result, roster, placement
        self.colours = kind_colours(result)
        axes.set_axis_off()
        axes.set_xlim((-0.2, 1.36) if placement.columns else (-0.5, 1.5))
        axes.set_ylim(1, 0)

    def draw_links(self, flows: list[Flow]) -> None:
        largest = max(map(self._volume, flows), default=0) or 1.0
        for link in self.roster.graph.edges:
            ends = sorted(link, key=self.placement.points.__getitem__)
            path = self._path(*ends)
            on_link = [flow for flow in flows if {flow.sender, flow.receiver} == set(link)]
            if not on_link:
                self.axes.plot(*path.T, color=FAINT, lw=1)
            for side, sender in zip((-1, 1), ends, strict=True):
                sent = [flow for flow in on_link if flow.sender == sender]
                if sent:
                    self._draw_arrow(path, side, sent, largest)

    def draw_nodes(self) -> None:
        for index, node in enumerate(self.roster.nodes):
            point, group = self.placement.points[index], node.agents > 1
            marker: dict[str, Any] = {"color": self.colours[node.kind], "mec": "white", "zorder": 4}
            self.axes.plot(*point, "H" if group else "o", ms=21 if group else 15, **marker)
            self._name(index, node)
        entries: list[tuple[Artist, str]] = [
            (Line2D([], [], color=self.colours[kind], marker="o", ls=""), wording.spoken(kind))
            for kind in dict.fromkeys(node.kind for node in self.roster.nodes)
        ]
        entries.append((Line2D([], [], color=GREY, ls=DASHES[1], lw=1.1), "price"))
        entries.append((Line2D([], [], color=GREY, lw=3), "quantity, wider for more energy"))
        legend_above(self.axes, entries)

    def _name(self, index: int, node: Node) -> None:
        x, y = self.placement.points[index]
        text = literal(node.name, 13 if x == 0 else 21, 3 if x == 0 else 2 - (node.agents > 1))
        if node.agents > 1:
            text += f"\n({node.agents:,} agents)"
        neighbours_x = [self.placement.points[other][0] for other in self.roster.graph[index]]
        if self.placement.columns and x > 0 and max(neighbours_x) > x:
            text, offset, align = literal(node.name, 26), (0, 24), "center"
        elif x > (0 if self.placement.columns else 0.5):
            offset, align = (13, 0), "left"
        else:
            offset, align = (-13, 0), "right"
        self.axes.annotate(text, (x, y), offset, textcoords="offset points", ha=align, va="center")

    def _path(self, left: int, right: int) -> np.ndarray:
        (x0, y0), (x1, y1) = self.placement.points[left], self.placement.points[right]
        along = np.linspace(0, 1, 61)
        across = along
        if self.placement.columns:
            across = (1 - np.cos(np.pi * np.minimum(along / BEND, 1))) / 2
        return np.column_stack([x0 + (x1 - x0) * along, y0 + (y1 - y0) * across])

    def _draw_arrow(self, path: np.ndarray, side: int, flows: list[Flow], largest: float) -> None:
        """Left to right above the link (side −1), right to left below it."""
        flow = flows[-1]
        colour = self.colours[self.roster.nodes[flow.sender].kind]
        height_in = self.axes.figure.bbox.height / self.axes.figure.dpi - 0.9
        lane = path + np.array([0, side * 0.045 / height_in])
        width = 1.1 + 2.9 * self._volume(flow) / largest
        dashes = DASHES[flow.type == "price"]
        self.axes.plot(*lane.T, color=colour, lw=width, ls=dashes, alpha=0.85)
        at = (54 if side < 0 else 20) if self.placement.columns else (48 if side < 0 else 12)
        head = {"arrowstyle": "-|>", "color": colour, "lw": 0, "mutation_scale": 11 + 3.5 * width}
        self.axes.annotate("", lane[at - side], lane[at], arrowprops=head | {"shrinkB": 0})
        if not self.placement.columns:
            return
        letters = 52 // (self.placement.columns - 1)
        words = [f"{wording.spoken(flow.topic)}: {gist(self.result, flow)}" for flow in flows]
        if len("; ".join(words)) > letters:
            words = [f"{wording.spoken(flow.topic)}: {gist(self.result, flow)}"]
        if len(words[0]) > letters:
            words = [gist(self.result, flow)]
        self.axes.annotate(
            literal("; ".join(words), letters),
            lane[37],
            (0, -side * 8),
            textcoords="offset points",
            ha="center",
            va="center",
            size=7.5,
        )

    def _volume(self, flow: Flow) -> float:
        return volume_kwh(self.result, flow)
