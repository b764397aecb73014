"""The figures of a run, after Yu's Figs. 7 to 12."""

from gridgames.mechanisms.core.charts import BarChart, Chart, DayChart, HeatMap, Panel


def storage_chart() -> Chart:
    lines = {"battery_charge": "Batteries", "ev_charge": "EVs at home"}
    return DayChart(
        name="state-of-charge",
        title="State of charge",
        panels=[
            Panel(label="State of charge (%)", lines=lines),
            Panel(label="EVs", stack={"evs_plugged": "Plugged in"}),
        ],
    )


def load_chart() -> Chart:
    net = {"static_net_load_kw": "Grid alone", "net_load_kw": "With trading"}
    bought = {"static_import_kw": "Grid alone", "import_kw": "With trading"}
    return DayChart(
        name="net-load",
        title="The community's load, before and after trading",
        panels=[
            Panel(label="Net load (kW)", lines=net),
            Panel(label="Bought from the grid (kW)", lines=bought),
        ],
    )


def market_charts(currency: str) -> list[Chart]:
    price = f"Price ({currency}/kWh)"
    bids = Panel(
        label=price,
        lines={"mean_bid": "Mean bid"},
        band=("feed_in_price", "retail_price", "Feed-in to retail price"),
    )
    uses = {
        "traded_kw": "Sold to neighbours",
        "unmatched_kw": "Offered, not taken",
        "kept_kw": "Kept",
    }
    return [
        DayChart(
            name="market",
            title="Bids and traded energy",
            panels=[bids, Panel(label="Sellers' surplus (kW)", stack=uses)],
        ),
        BarChart(
            name="costs",
            title="Each microgrid's cost, against the grid alone",
            source="microgrids",
            label=f"Cost ({currency})",
            bars={"static_cost": "Grid alone", "cost": "With trading"},
        ),
        HeatMap(
            name="who-sold-to-whom",
            title="Who sold to whom",
            source="flows",
            label="Energy (kWh)",
            row_label="Seller",
            column_label="Buyer",
        ),
        load_chart(),
        HeatMap(
            name="bids",
            title="Each microgrid's bids",
            source="bids",
            label=price,
            row_label="Microgrid",
        ),
    ]
