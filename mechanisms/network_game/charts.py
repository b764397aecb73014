"""The figures of `network-game`."""

from gridgames.mechanisms.core.charts import BarChart, Chart, DayChart, Panel
from gridgames.mechanisms.virtual_price.charts import SCHEDULES


def day(currency: str) -> list[Chart]:
    return [
        DayChart(
            name="prices",
            title="Prices, and the quantities that answer them",
            panels=[
                Panel(
                    label=f"Price ({currency}/kWh)",
                    lines={"price": "DGO to EVs", "no_price": "Network to DGO"},
                    band=("price_floor", "price_cap", "The DGO's bounds"),
                ),
                Panel(
                    label="Power (kW)",
                    stack={"ev_kw": "Charging load"},
                    lines={"planned_ev_kw": "As planned", "purchase_kw": "Bought from the network"},
                ),
            ],
        ),
        DayChart(
            name="net-load",
            title="Load against wind and PV",
            panels=[
                Panel(
                    label="Power (kW)",
                    stack={"regular_kw": "Regular load", "ev_kw": "EVs"},
                    lines={
                        "renewable_kw": "Wind and PV",
                        "forecast_renewable_kw": "Their forecast",
                    },
                ),
                Panel(
                    label="Net load (kW)",
                    lines={
                        "net_load_kw": "As played",
                        "disordered_net_load_kw": "Charging on arrival",
                        "planned_net_load_kw": "As planned",
                    },
                ),
            ],
        ),
        SCHEDULES,
    ]


def shares(currency: str) -> Chart:
    return BarChart(
        name="shapley",
        title="What each member has alone, and in the coalition",
        source="shapley",
        label=f"Payoff ({currency})",
        bars={"alone": "Standing alone", "share": "Shapley share"},
    )


def comparison(currency: str) -> list[Chart]:
    return [
        BarChart(
            name="case-scores",
            title="The cases, by the weighted comparison",
            source="cases",
            label="Score (1 is best on every index)",
            bars={"score": "Score"},
        ),
        BarChart(
            name="case-money",
            title="Profits and the charging bill in each case",
            source="cases",
            label=f"Amount ({currency})",
            bars={"no_profit": "Network operator", "dgo_profit": "DGO", "ev_bill": "Charging bill"},
        ),
        BarChart(
            name="case-energy",
            title="Energy that is wasted, bought or not served in each case",
            source="cases",
            label="Energy (kWh)",
            bars={
                "curtailed_kwh": "Curtailed",
                "purchase_kwh": "Bought",
                "unserved_kwh": "Not served",
            },
        ),
    ]
