"""The figures of a building's day, after those of Huang et al. 2024."""

from collections.abc import Collection

from gridgames.mechanisms.core.charts import BarChart, Chart, DayChart, HeatMap, Panel

POWER = "Power (kW)"


def charts(series: Collection[str], currency: str) -> list[Chart]:
    """For the series that the building has."""

    def present(**legends: str) -> dict[str, str]:
        return {name: legend for name, legend in legends.items() if name in series}

    prices = Panel(
        label=f"Price ({currency}/kWh)",
        lines=present(
            price="Tenants' price + incentive",
            tenant_price="Tenants' price",
            purchase_price="Purchase price",
            event_price="Event price (negative: for adding load)",
        ),
    )
    tenants = Panel(label="Tenants' load (kW)", lines=_compared("tenant_kw"))
    meter = Panel(
        label="At the meter (kW)",
        lines=present(load_kw="With the scheme", baseline_kw="Baseline"),
    )
    uses = Panel(
        label=POWER,
        stack=present(tenant_kw="Tenants", lighting_kw="Lighting", cooling_kw="Cooling"),
        lines=present(ev_kw="EVs", pv_kw="PV"),
    )
    relief = {"tenant_relief_kw": "Tenants"}
    relief |= {"cooling_relief_kw": "Cooling"} if "cooling_kw" in series else {}
    relief |= {"ev_relief_kw": "EVs"} if "ev_kw" in series else {}
    figures: list[Chart] = [
        DayChart(name="prices", title="Prices and the tenants' answer", panels=[prices, tenants]),
        DayChart(name="load", title="The building's load before and after", panels=[meter, uses]),
        DayChart(
            name="response",
            title="Response by source",
            panels=[Panel(label="Below the baseline (kW)", stack=relief)],
        ),
        BarChart(
            name="schemes",
            title="The supplier's profit by scheme",
            source="schemes",
            label=f"Over the horizon ({currency})",
            bars={"profit": "Profit", "gain": "Gain over no scheme"},
        ),
    ]
    if "cooling_kw" in series:
        figures.append(_comfort())
    if stores := present(cooling_soc="Stored cold", ev_soc="Flexible EVs present"):
        panels = [Panel(label="State of charge (0 to 1)", lines=stores)]
        if "ev_kw" in series:
            panels.append(Panel(label="EVs (kW)", lines=_compared("ev_kw")))
        figures.append(DayChart(name="storage", title="The virtual storage", panels=panels))
    if "ev_kw" in series:
        label = "Power (kW; negative: fed back)"
        figures.append(
            HeatMap(name="evs", title="EV schedules", source="ev_kw", label=label, row_label="EV")
        )
    return figures


def _comfort() -> DayChart:
    band = "comfort_min_c", "comfort_max_c", "Comfort band"
    return DayChart(
        name="comfort",
        title="Indoor temperature and cooling",
        panels=[
            Panel(label="Indoors (°C)", lines=_compared("indoor_c"), band=band),
            Panel(label="Cooling (kW)", lines=_compared("cooling_kw")),
        ],
    )


def _compared(name: str) -> dict[str, str]:
    return {name: "With the scheme", f"baseline_{name}": "Baseline"}
