"""The figures of a retail result."""

from gridgames.mechanisms.core.charts import BarChart, Chart, DayChart, HeatMap, Panel
from gridgames.mechanisms.retail_pricing.settings import RetailScenario

SAMPLED_SCHEDULES = "sampled_schedules_kw"


def charts(scenario: RetailScenario, sampled: bool, guided: bool) -> list[Chart]:
    prices = Panel(
        label=f"Price ({scenario.currency}/kWh)",
        lines={"price": "Tariff", "market_price": "Market price"},
        band=("floor_price", "cap_price", "Floor to cap"),
    )
    unguided = {"unguided_ev_kw": "If EVs ignore the suggested schedules"}
    load = Panel(
        label="EV load (kW)",
        stack={"ev_kw": "Under the tariff"},
        lines=(unguided if guided else {}) | {"flat_ev_kw": "Flat tariff"},
    )
    return [
        DayChart(name="tariff", title="Tariff, market price and EV load", panels=[prices, load]),
        *_supply(scenario),
        HeatMap(
            name="schedules",
            title="Charging schedules" + (", for an even sample of the EVs" if sampled else ""),
            source=SAMPLED_SCHEDULES if sampled else "schedules",
            label="Power per EV (kW)",
            row_label="EV" if sampled or not scenario.fleet.group else "Group of EVs",
        ),
        BarChart(
            name="bills",
            title="The drivers' bill, by group",
            source="groups",
            label=f"Bill ({scenario.currency})",
            bars={"bill": "Under the tariff", "flat_bill": "Flat tariff"},
        ),
    ]


def _supply(scenario: RetailScenario) -> list[Chart]:
    # Wind lies at the bottom, where it can be read against its forecast.
    sources = {"wind_kw": "Wind"} if scenario.wind else {}
    sources["purchase_kw"], uses = "Bought", {"ev_kw": "EVs"}
    if scenario.flexible_load:
        uses["flexible_kw"] = "Flexible load"
    if scenario.storage:
        sources["discharge_kw"], uses["charge_kw"] = "From the battery", "Into the battery"
    if scenario.market.export != "none":
        uses["sale_kw"] = "Sold"
    if len(sources) + len(uses) == 2:
        return []
    forecast = {"wind_forecast_kw": "Wind forecast"} if scenario.wind else {}
    panels = [
        Panel(label="Supply (kW)", stack=sources, lines=forecast),
        Panel(label="Use (kW)", stack=uses),
    ]
    if scenario.storage:
        panels.append(Panel(label="Stored (kWh)", lines={"stored_kwh": "Battery"}))
    return [DayChart(name="supply", title="Where the power comes from and goes", panels=panels)]
