"""The figures of a time-of-use result."""

import numpy as np

from gridgames.mechanisms.core.charts import BarChart, Chart, Panel, StepChart
from gridgames.mechanisms.time_of_use.scoring import Findings


def charts(found: Findings) -> list[Chart]:
    currency, is_flat, held_out = found.planner.scenario.currency, found.is_flat, found.held_out

    def beside_flat(unit: str) -> dict[str, str]:
        existing = {f"existing_{unit}": "Your tariff"} if found.existing else {}
        new = {} if is_flat else {f"ev_{unit}": "With the bands"}
        return new | existing | {f"flat_{unit}": "Flat tariff"}

    prices = {"price": "Tariff", "flat_price": "Flat tariff", "market_price": "Mean market price"}
    draw = "draw" if found.planner.accounts.whole.meter.site_load_kw.any() else "load"
    peaks = beside_flat("peak_kw")
    if held_out and np.ptp(held_out.hourly_price):
        peaks["held_out_peak_kw"] = "With bands designed on the days before"
    tariff = "the best bands" if is_flat and found.is_planned else "this tariff"
    bars = {"saving_per_month": "The saving, after the drivers' inconvenience"}
    if not is_flat:
        bars["operator_gain_per_month"] = "What you keep at these prices"
    return [
        StepChart(
            name="bands",
            title="The price list, and the load before and after",
            source="mean_day",
            label="Clock time",
            shading="band",
            panels=[
                Panel(label=f"Price ({currency}/kWh)", lines=prices),
                Panel(label="Mean EV load (kW)", lines=beside_flat("mean_kw")),
                Panel(label=f"Highest {draw} (kW)", lines=beside_flat("highest_kw")),
            ],
        ),
        StepChart(
            name="peaks",
            title="Each day's peak",
            source="days",
            label="Day",
            shading="part",
            panels=[Panel(label=f"Highest {draw} (kW)", lines=peaks)],
        ),
        BarChart(
            name="response",
            title=f"What {tariff} would save, if drivers respond less or more",
            source="response",
            label=f"{currency} a month",
            bars=bars,
        ),
    ]
