"""Draws the price over clock time, and beneath it what each bus pays on top."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridgames.experiments.figures.drawing.callouts import Callouts
from gridgames.experiments.figures.drawing.day import clock_axis
from gridgames.experiments.figures.drawing.scales import colours_at, draw_scale
from gridgames.experiments.figures.palette import INK
from gridgames.experiments.figures.sketches import BusPriceSketch
from gridgames.experiments.figures.style import (
    WIDTH_IN,
    axes_at,
    legend_above,
    literal,
    new_figure,
    value_axis,
)

RIGHT_IN, PRICES_IN, GAP_IN = 1.0, 1.25, 0.3


def draw_bus_prices(sketch: BusPriceSketch) -> Figure:
    buses, slots = sketch.fees.shape
    names = [literal(name, 14) for name in sketch.buses.ticks.values()]
    left_in = max(0.8, 0.45 + 0.075 * max(map(len, names)))
    below_in = 0.5 + 0.15 * any("\n" in tick for tick in sketch.clock.ticks.values())
    width_in, height_in = WIDTH_IN - left_in - RIGHT_IN, float(np.clip(0.2 * buses, 2, 3.7))
    above_in = below_in + height_in + GAP_IN
    figure = new_figure(sketch.title, sketch.subtitle, above_in + PRICES_IN + 0.32, layout=None)
    _draw_prices(axes_at(figure, left_in, above_in, width_in, PRICES_IN), sketch)
    axes = axes_at(figure, left_in, below_in, width_in, height_in)
    extent = (0, slots, buses - 0.5, -0.5)
    cells = (255 * colours_at(sketch.scale, sketch.fees)).round().astype(np.uint8)
    axes.imshow(cells, aspect="auto", interpolation="none", extent=extent)
    axes.grid(False)
    axes.spines[:].set_visible(True)
    axes.set_yticks(list(sketch.buses.ticks), names, size=7)
    axes.tick_params(axis="y", length=0, pad=6)
    axes.set_ylabel(sketch.buses.label)
    axes.set_title("Congestion price at each bus (● has agents)", size=8.5, pad=4)
    size = 4 if buses < 100 else 2
    axes.plot(0 * sketch.agents, sketch.agents, "o", color=INK, ms=size, mew=0, clip_on=False)
    clock_axis(axes, sketch.clock)
    strong = np.abs(sketch.fees) > 0.1 * np.abs(sketch.fees).max()
    ink = np.argwhere(strong)[:, ::-1] + [0.5, 0]
    callouts = Callouts(axes, ink[:: len(ink) // 2000 + 1])
    for slot, peak in sketch.peaks:
        axes.plot(slot + 0.5, peak.row, "o", mfc="white", mec=INK, ms=3.5, mew=0.7, zorder=3)
        callouts.write(peak, np.array([slot + 0.5, peak.row]), INK)
    draw_scale(axes_at(figure, WIDTH_IN - 0.66, below_in, 0.11, height_in), sketch.scale, 36)
    return figure


def _draw_prices(axes: Axes, sketch: BusPriceSketch) -> None:
    line = axes.stairs(sketch.price, baseline=None, color=INK, lw=1.2, zorder=3)
    entries: list[tuple[Artist, str]] = [(line, "Without congestion price")]
    for label, colour, values in sketch.extremes:
        area = axes.stairs(values, baseline=sketch.price, fill=True, color=colour, alpha=0.8, lw=0)
        entries.append((area, label))
    axes.use_sticky_edges = False
    axes.update_datalim([(0, 0)])
    axes.autoscale_view()
    axes.set_xticks(list(sketch.clock.ticks), [])
    axes.set_xlim(0, sketch.clock.slots)
    value_axis(axes, sketch.price_label, most_ticks=5)
    legend_above(axes, entries)
