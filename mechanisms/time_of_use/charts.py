"""The figures of a time-of-use result."""

from gridgames.mechanisms.core.charts import BarChart, Chart, Panel, StepChart


def charts(currency: str, *, is_flat: bool, has_existing: bool, has_site_load: bool) -> list[Chart]:
    def beside_flat(unit: str) -> dict[str, str]:
        existing = {f"existing_{unit}": "Your tariff"} if has_existing else {}
        new = {} if is_flat else {f"ev_{unit}": "With the bands"}
        return new | existing | {f"flat_{unit}": "Flat tariff"}

    prices = {"price": "Tariff", "flat_price": "Flat tariff", "market_price": "Mean market price"}
    draw = "draw at the meter" if has_site_load else "load"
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
                Panel(label=f"Highest {draw} of any day (kW)", lines=beside_flat("highest_kw")),
            ],
        ),
        StepChart(
            name="peaks",
            title="Each day's peak",
            source="days",
            label="Day",
            shading="part",
            panels=[Panel(label=f"Highest {draw} (kW)", lines=beside_flat("peak_kw"))],
        ),
        BarChart(
            name="response",
            title=f"What {'the best bands' if is_flat else 'this tariff'} would save, if drivers "
            "respond less or more",
            source="response",
            label=f"Saving ({currency} a month)",
            bars={"saving_per_month": "After the drivers' inconvenience"},
        ),
    ]
