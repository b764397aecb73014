"""Sketches the feeder's worst loading and voltages over clock time, against their limits."""

from gridgames.experiments.figures import wording
from gridgames.experiments.figures.day import clock_of
from gridgames.experiments.figures.feeder import limits
from gridgames.experiments.figures.palette import BLUE, REFERENCE
from gridgames.experiments.figures.sketches import Curve, DayPanel, DaySketch, Limit
from gridgames.mechanisms.core.charts import FeederChart
from gridgames.mechanisms.core.result import Result


def sketch_feeder_day(result: Result, chart: FeederChart) -> DaySketch:
    def panel(label: str, series: str, limit: Limit, factor: float = 1) -> DayPanel:
        lines = [
            Curve(title, REFERENCE if it else BLUE, factor * result.series[it + series].to_numpy())
            for it, title in chart.cases.items()
        ]
        return DayPanel(label, lines, [], None, limit=limit)

    buses, panels = result.tables["buses"], []
    if result.tables["branches"]["max_loading"].notna().any():
        panels.append(panel("Highest loading (%)", "max_loading", Limit("Rating", 100, 1), 100))
    band = limits.VoltageBand(buses)
    for side in band.sides_that_matter(chart.cases):
        row = band.worst(band.extreme_pu("", side), side)
        name = "Limit" if band.uniform else f"Limit at bus {buses['bus'].iloc[row]}"
        limit = Limit(name, band.marks_pu[1 + side, row], side)
        panels.append(panel(f"{limits.SIDE_NAMES[side]} (pu)", limits.SIDES[side], limit))
    return DaySketch(chart.title, wording.subtitle(result), clock_of(result), panels)
