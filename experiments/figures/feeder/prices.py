"""Sketches the price by bus and hour."""

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.experiments.figures import wording
from gridgames.experiments.figures.day import clock_of
from gridgames.experiments.figures.feeder import scales
from gridgames.experiments.figures.feeder.slots import by_slot, dearest, extremes
from gridgames.experiments.figures.feeder.topology import Topology
from gridgames.experiments.figures.sketches import (
    BusPriceSketch,
    Curve,
    Names,
)
from gridgames.experiments.figures.tabular import MOST_ROWS
from gridgames.mechanisms.core.charts import FeederChart
from gridgames.mechanisms.core.result import Result

MOST_COLUMNS = 500
MOST_NAMED_BUSES = 34
_EXTREMES = {1: "Dearest bus", -1: "Cheapest bus"}


def sketch_bus_prices(result: Result, chart: FeederChart) -> BusPriceSketch:
    buses, currency = result.tables["buses"], result.scenario["currency"]
    fees, prices = by_slot(result, "bus_fees"), by_slot(result, "bus_prices")
    supplied = np.isfinite(fees[:, 0])
    order = [bus for bus in Topology(buses, result.tables["branches"]).in_order() if supplied[bus]]
    names = buses["bus"].to_numpy()[order]
    peaks = [
        (slot, peak._replace(row=order.index(peak.row)))
        for slot, peak in (dearest(result, sign) for sign in scales.fee_signs(fees))
    ]
    agents = np.flatnonzero(buses["agents"].to_numpy()[order])
    named = _spaced([*(peak.row for _, peak in peaks), *agents, *range(len(order))], len(order))
    lines = [
        Curve(_EXTREMES[sign], scales.FEE_RAMPS[sign][1], sign * np.nanmax(sign * prices, axis=0))
        for sign in scales.fee_signs(fees)
    ]
    return BusPriceSketch(
        chart.title,
        wording.subtitle(result),
        clock_of(result, most_ticks=7),
        f"Price ({currency}/kWh)",
        np.nanmean(prices - fees, axis=0),
        lines,
        scales.fee_scale(fees, currency),
        _coarse(_coarse(fees[order], MOST_ROWS, axis=0), MOST_COLUMNS, axis=1),
        Names("Bus, in order along the feeder", {at: names[at] for at in sorted(named)}),
        agents,
        peaks,
    )


def _coarse(fees: Floats, most: int, axis: int) -> Floats:
    """Where there are too few pixels for all, neighbours show the largest fee among them."""
    size = -(-fees.shape[axis] // most)
    low, high = extremes(fees, size, axis)
    return np.where(high >= -low, high, low).take(np.arange(fees.shape[axis]) // size, axis)


def _spaced(wishes: list[int], rows: int) -> list[int]:
    """The rows to name, in order of preference, as far as their names have room."""
    gap, named = 1 if rows <= MOST_NAMED_BUSES else 1.3 * rows / MOST_NAMED_BUSES, list[int]()
    for row in wishes:
        if all(abs(row - other) >= gap for other in named):
            named.append(int(row))
    return named
