"""The figures of a result: those that its game describes, and those that every game gets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from gridgames.experiments.figures import network, rounds
from gridgames.experiments.figures.day import default_day_chart, sketch_day, sketch_steps
from gridgames.experiments.figures.sketches import Sketch
from gridgames.experiments.figures.tabular import sketch_bars, sketch_heat_map
from gridgames.mechanisms.core.charts import FeederChart
from gridgames.mechanisms.core.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _sketch_feeder(result: Result, chart: FeederChart) -> Sketch:
    # Only a run on a feeder should wait for the import of the power flow.
    from gridgames.experiments.figures.feeder import day, maps, prices, profile

    views: dict[str, Callable[[Result, FeederChart], Sketch]] = {
        "map": maps.sketch_maps,
        "voltage": profile.sketch_profiles,
        "day": day.sketch_feeder_day,
        "prices": prices.sketch_bus_prices,
    }
    return views[chart.view](result, chart)


_SKETCH: dict[str, Callable[[Result, Any], Sketch]] = {
    "day": sketch_day,
    "steps": sketch_steps,
    "heatmap": sketch_heat_map,
    "bars": sketch_bars,
    "feeder": _sketch_feeder,
}


@dataclass(frozen=True)
class Entry:
    name: str
    sketch: Callable[[], Sketch]
    """May fail, if a game describes a chart of something that its result lacks."""


def catalogue(result: Result) -> list[Entry]:
    charts = list(result.charts)
    if len(result.series.columns) and not any(chart.type in ("day", "steps") for chart in charts):
        charts.insert(0, default_day_chart(result))
    wanted: list[tuple[str, Callable[[], Sketch]]] = [
        *((chart.name, partial(_SKETCH[chart.type], result, chart)) for chart in charts),
        ("network", partial(network.sketch_network, result)),
        ("rounds", partial(rounds.sketch_rounds, result)),
    ]
    entries: dict[str, Entry] = {}
    for name, sketch in wanted:
        while name in entries:
            name += "-2"
        entries[name] = Entry(name, sketch)
    return list(entries.values())


def draw_figures(result: Result) -> dict[str, "Figure"]:
    """Every figure of a result by its name, to adjust, show or save."""
    from gridgames.experiments.figures.drawing import figure_of

    return {entry.name: figure_of(entry.sketch()) for entry in catalogue(result)}
