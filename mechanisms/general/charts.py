"""The figures that every general mechanism draws."""

from collections.abc import Collection

from gridgames.mechanisms.core.charts import BarChart, Chart, DayChart, HeatMap, Panel

MOST_LINES = 8
"""More participants than this are drawn as a heat map alone."""


def price_panel(currency: str, lines: dict[str, str]) -> Panel:
    return Panel(label=f"Price ({currency}/kWh)", lines={**lines, "market_price": "Market price"})


def charts(
    currency: str, prices: Panel, series: Collection[str], columns: Collection[str]
) -> list[Chart]:
    beside = {"market_price_net_kw": "At the market price alone", "limit_kw": "Limit"}
    lines = {"net_kw": "Whole cast"} | {name: it for name, it in beside.items() if name in series}
    panels = [prices, Panel(label="Net draw (kW)", lines=lines)]
    if each := {name: name.partition(" ")[2] for name in series if name.startswith("draw_kw ")}:
        panels.append(Panel(label="Draw of each (kW)", lines=each))
    bars = (
        {"cost": "Under this mechanism"} | {"cost_alone": "Alone"}
        if "cost_alone" in columns
        else {"cost": "Cost"}
    )
    return [
        DayChart(name="prices", title="Prices and draws", panels=panels),
        HeatMap(
            name="draws",
            title="Who draws when",
            source="draws",
            label="Net draw (kW)",
            row_label="Participant",
        ),
        BarChart(
            name="costs",
            title="What each participant pays, with its devices' costs",
            source="participants",
            label=f"Cost ({currency})",
            bars=bars,
        ),
    ]
