"""Draws sketches with Matplotlib. Nothing here may import a game, Mesa or pandas."""

from collections.abc import Callable, Iterable
from typing import Any

from matplotlib.figure import Figure

from gridgames.experiments.figures import sketches
from gridgames.experiments.figures.drawing.bus_prices import draw_bus_prices
from gridgames.experiments.figures.drawing.day import draw_day
from gridgames.experiments.figures.drawing.feeder_map import draw_maps
from gridgames.experiments.figures.drawing.lines import draw_lines
from gridgames.experiments.figures.drawing.network import draw_network
from gridgames.experiments.figures.drawing.rounds import draw_rounds
from gridgames.experiments.figures.drawing.tabular import draw_bars, draw_heat_map
from gridgames.experiments.figures.drawing.voltage_profile import draw_profiles
from gridgames.experiments.figures.style import begin_render, finished, paper_style

_DRAW: dict[type[sketches.Sketch], Callable[[Any], Figure]] = {
    sketches.DaySketch: draw_day,
    sketches.HeatSketch: draw_heat_map,
    sketches.BarSketch: draw_bars,
    sketches.LineSketch: draw_lines,
    sketches.NetworkSketch: draw_network,
    sketches.RoundsSketch: draw_rounds,
    sketches.MapSketch: draw_maps,
    sketches.ProfileSketch: draw_profiles,
    sketches.BusPriceSketch: draw_bus_prices,
}


def figure_of(sketch: sketches.Sketch) -> Figure:
    with paper_style():
        return finished(_DRAW[type(sketch)](sketch))


def files_of(
    sketch: sketches.Sketch, formats: Iterable[str], dpi: float | None = None
) -> dict[str, bytes]:
    """The content of a file in each format."""
    return begin_files(sketch, formats, dpi)()


def begin_files(
    sketch: sketches.Sketch, formats: Iterable[str], dpi: float | None = None
) -> Callable[[], dict[str, bytes]]:
    """As `files_of`, but leaves the compressing to what it returns."""
    with paper_style():
        figure = _DRAW[type(sketch)](sketch)
        begun = {ending: begin_render(figure, ending, dpi) for ending in formats}
    return lambda: {ending: finish() for ending, finish in begun.items()}
