"""The page of a comparison. Everything that it needs is inside the one file."""

from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from gridgames.experiments.comparison.findings import Comparison
from gridgames.experiments.figures.day import clock_of
from gridgames.experiments.figures.drawing import files_of
from gridgames.experiments.figures.palette import COLOURS, INK, REFERENCE
from gridgames.experiments.figures.sketches import (
    BarSketch,
    Curve,
    DayPanel,
    DaySketch,
    Names,
    Sketch,
)
from gridgames.experiments.report.page import Picture, stylesheet, template
from gridgames.experiments.runs.run_folder import file_stem

MOST_ROWS, MOST_BARS = 60, 12


def page(found: Comparison, has_reports: bool) -> str:
    colours = dict(zip(found.names, cycle(COLOURS), strict=False))
    sketches: list[Sketch] = [_who_gains(found, colours), _day(found, colours)]
    return template(Path(__file__).with_name("page.html")).render(
        found=found,
        style=stylesheet(),
        rows=found.table.to_dict("records"),
        feeder_rows=_feeder_rows(found) if found.has_feeder else {},
        costs=_most_affected(found, MOST_ROWS).to_dict("records"),
        links={name: f"{file_stem(name)}/report.html" for name in found.results if has_reports},
        pictures=[Picture("", each.title, files_of(each, ["png"])["png"]) for each in sketches],
    )


def _feeder_rows(found: Comparison) -> dict[str, Any]:
    """Each mechanism, and then the two cases that every run sets beside its own."""
    cases = next(iter(found.results.values())).tables["policies"].set_index("policy").iloc[1:]
    return {name: it.metrics for name, it in found.results.items()} | cases.to_dict("index")


def _most_affected(found: Comparison, most: int) -> Any:
    """Those to whom the choice of mechanism matters most, in the scenario's order."""
    costs = found.costs.drop(columns="name")
    return found.costs.loc[sorted((costs.max(axis=1) - costs.min(axis=1)).nlargest(most).index)]


def _who_gains(found: Comparison, colours: dict[str, str]) -> BarSketch:
    costs, everyone = _most_affected(found, MOST_BARS), len(found.costs)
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


def _day(found: Comparison, colours: dict[str, str]) -> DaySketch:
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
