"""Where each rule settles, cycles or stalls, over the values of one or two keys."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gridgames.experiments.convergence.explanation import MARGINAL
from gridgames.experiments.convergence.figures.panels import Panels
from gridgames.experiments.convergence.findings import Convergence
from gridgames.experiments.convergence.tables import by_cell
from gridgames.experiments.figures.palette import INK, ORANGE, PURPLE, VERMILION, YELLOW
from gridgames.experiments.figures.style import literal, paper_style

TITLE = "Where each rule settles, and in how many rounds"


class Look(NamedTuple):
    colour: Any
    letter: str
    meaning: str


LOOKS = {
    "settles": Look(colormaps["Blues"](0.4), "", "Settles; darker takes longer"),
    "some settle": Look(YELLOW, "½", "½  Settles from some starts"),
    "cycles": Look(VERMILION, "C", "C  Cycles"),
    "wanders": Look(ORANGE, "W", "W  Wanders or diverges"),
    "stalls": Look(PURPLE, "S", "S  Stalls"),
    "runs out": Look("#C8C8C8", "T", "T  Runs out of rounds or time"),
    "fails": Look("white", "F", "F  Fails, or is infeasible"),
}


def plot_map(study: Convergence) -> Figure | None:
    """With one key, a row for each rule. With two, a panel for each."""
    if study.map is None:
        return None
    cells, (across, *others) = by_cell(study.map, study.varied), study.varied
    rules, up = list(cells["rule"].unique()), others[0] if others else "rule"
    legend: list[Any] = [
        Patch(facecolor=look.colour, edgecolor=INK, linewidth=0.3, label=look.meaning)
        for outcome, look in LOOKS.items()
        if outcome in set(cells["outcome"])
    ]
    if (cells["predicted_rate"] >= 1 - MARGINAL).any():
        legend.append(Line2D([], [], color=INK, marker=".", ls="", label="Predicted not to settle"))
    most, rows = max(cells["rounds"].fillna(0).max(), 2), -(-len(legend) // 3)
    with paper_style():
        if others:
            panels = Panels(TITLE, study.title, len(rules), 1.3, rows)
        else:
            panels = Panels(TITLE, study.title, 1, 0.27 * len(rules) + 0.1, rows, left_in=1.15)
        for axes, rule in zip(panels.axes, rules, strict=False):
            own = cells[cells["rule"] == rule] if others else cells
            _draw(axes, own, across, up, most, panels.width_in)
            if others:
                panels.name(axes, rule)
            else:
                axes.invert_yaxis()
        panels.finish(across, up if others else "", legend, 3)
        return panels.figure


def _draw(
    axes: Axes, cells: pd.DataFrame, across: str, up: str, most: int, width_in: float
) -> None:
    (x, columns), (y, rows) = (pd.factorize(cells[key]) for key in (across, up))
    height_in = axes.get_position().height * axes.figure.bbox.height / axes.figure.dpi
    room_in = min(width_in / len(columns), 1.6 * height_in / len(rows))
    colours = np.ones((len(rows), len(columns), 3))
    for column, row, cell in zip(x, y, cells.to_dict("records"), strict=True):
        colour, text, _ = LOOKS[cell["outcome"]]
        if cell["outcome"] == "settles":
            shade = 0.12 + 0.5 * np.log(cell["rounds"]) / np.log(most)
            colour, text = colormaps["Blues"](shade), f"{cell['rounds']:.0f}"
        colours[row, column] = to_rgb(colour)
        if room_in > 0.15:
            size = min(8, 34 * room_in)
            axes.text(column, row, text, ha="center", va="center", size=size, color="black")
    edges = (np.arange(len(each) + 1) - 0.5 for each in (columns, rows))
    axes.pcolormesh(*edges, colours, edgecolors="white", linewidth=0.5 * (room_in > 0.05))
    unstable = (cells["predicted_rate"] >= 1 - MARGINAL).to_numpy()
    axes.plot(x[unstable] + 0.36, y[unstable] + 0.3, ".", color=INK, ms=min(4, 14 * room_in))
    for axis, values, room in (axes.xaxis, columns, width_in), (axes.yaxis, rows, height_in):
        labels = [literal(f"{it:.6g}" if isinstance(it, float) else it, 16) for it in values]
        each_in = 0.075 * (max(map(len, labels)) + 1) if axis is axes.xaxis else 0.14
        step = int(np.ceil(len(labels) * each_in / room))
        axis.set_ticks(range(0, len(labels), step), labels[::step])
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
