"""The two figures of a comparison."""

from collections.abc import Mapping
from itertools import cycle
from typing import Protocol

import numpy as np
import pandas as pd

from gridgames.experiments.figures.day import clock_of
from gridgames.experiments.figures.palette import COLOURS, INK, REFERENCE
from gridgames.experiments.figures.sketches import (
    BarSketch,
    Curve,
    DayPanel,
    DaySketch,
    Names,
    Sketch,
)
from gridgames.mechanisms.core.result import Result

MOST_BARS = 12


class Compared(Protocol):
    """What the figures read of a `Comparison`."""

    @property
    def title(self) -> str: ...
    @property
    def currency(self) -> str: ...
    @property
    def names(self) -> tuple[str, ...]: ...
    @property
    def results(self) -> Mapping[str, Result]: ...
    @property
    def costs(self) -> pd.DataFrame: ...


def sketches_of(found: Compared) -> dict[str, Sketch]:
    colours = dict(zip(found.names, cycle(COLOURS), strict=False))
    return {"gains": _who_gains(found, colours), "day": _day(found, colours)}


def most_affected(costs: pd.DataFrame, most: int) -> pd.DataFrame:
    """Those to whom the choice of mechanism matters most, in the scenario's order."""
    amounts = costs.drop(columns="name")
    return costs.loc[sorted((amounts.max(axis=1) - amounts.min(axis=1)).nlargest(most).index)]


def _who_gains(found: Compared, colours: dict[str, str]) -> BarSketch:
    costs, everyone = most_affected(found.costs, MOST_BARS), len(found.costs)
    title, label = "What each participant pays", "Cost"
    values = costs[list(found.results)]
    if "alone" in costs:
        title, label = "Who gains, against trading alone at the outside market", "Gain"
        values = values.rsub(costs["alone"], axis=0)
    part = f" (the {len(costs)} most affected of {everyone:,})" * (len(costs) < everyone)
    return BarSketch(
        title,
        found.title,
        f"{label} ({found.currency})",
        Names(f"Participant{part}", dict(enumerate(costs["name"]))),
        [Curve(name, colours[name], column.to_numpy(float)) for name, column in values.items()],
    )


def _day(found: Compared, colours: dict[str, str]) -> DaySketch:
    prices, draws = [], []
    for name, result in found.results.items():
        series = result.series
        own = series[["price"]] if "price" in series else series.filter(regex="^price ")
        label = name if "price" in series else f"{name} (mean of the sellers)"
        prices.append(Curve(label, colours[name], np.asarray(own.mean(axis=1))))
        draws.append(Curve(name, colours[name], series["net_kw"].to_numpy()))
    prices.append(Curve("Market price", REFERENCE, series["market_price"].to_numpy()))
    if "limit_kw" in series:
        draws.append(Curve("Limit", INK, series["limit_kw"].to_numpy()))
    panels = [
        DayPanel(f"Price ({found.currency}/kWh)", prices, [], None),
        DayPanel("Net draw (kW)", draws, [], None),
    ]
    return DaySketch("Prices and the cast's net draw", found.title, clock_of(result), panels)
