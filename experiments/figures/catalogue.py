"""The figures of a result: those that its game describes, and those that every game gets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from gridgames.experiments.figures import network, rounds
from gridgames.experiments.figures.day import default_day_chart, draw_day
from gridgames.experiments.figures.style import paper_style
from gridgames.experiments.figures.tabular import draw_bars, draw_heat_map
from gridgames.mechanisms.result import Result

_DRAW: dict[str, Callable[[Result, Any], Figure]] = {
    "day": draw_day,
    "heatmap": draw_heat_map,
    "bars": draw_bars,
}


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    draw: Callable[[], Figure]


def catalogue(result: Result) -> list[Entry]:
    charts = list(result.charts)
    if len(result.series.columns) and not any(chart.type == "day" for chart in charts):
        charts.insert(0, default_day_chart(result))
    wanted = [
        *((chart.name, chart.title, partial(_DRAW[chart.type], result, chart)) for chart in charts),
        ("network", network.TITLE, partial(network.draw_network, result)),
        ("rounds", rounds.TITLE, partial(rounds.draw_rounds, result)),
    ]
    entries: dict[str, Entry] = {}
    for name, title, draw in wanted:
        while name in entries:
            name += "-2"
        entries[name] = Entry(name, title, paper_style()(draw))
    return list(entries.values())


def draw_figures(result: Result) -> dict[str, Figure]:
    """Every figure of a result by its name, to adjust, show or save."""
    return {entry.name: entry.draw() for entry in catalogue(result)}
