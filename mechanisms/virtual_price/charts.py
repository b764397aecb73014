"""The figures of a day's bookings."""

from gridgames.mechanisms.core.charts import BarChart, Chart, DayChart, HeatMap, Panel

SCHEDULES = HeatMap(
    name="ev-schedules",
    title="When each EV charges",
    source="ev_schedule_kw",
    label="Power (kW)",
    row_label="EV",
)


def charts(currency: str) -> list[Chart]:
    return [
        DayChart(
            name="net-load",
            title="Net load before and after booking",
            panels=[
                Panel(
                    label="Net load (kW)",
                    lines={
                        "net_load_kw": "Booked",
                        "disordered_net_load_kw": "Charging on arrival",
                        "first_pass_net_load_kw": "After one pass",
                        "flattest_net_load_kw": "Flattest possible",
                    },
                )
            ],
        ),
        DayChart(
            name="day",
            title="The virtual price, the load and the forecast",
            panels=[
                Panel(
                    label=f"Virtual price ({currency}/kWh)", lines={"price": "After all bookings"}
                ),
                Panel(
                    label="Power (kW)",
                    stack={"regular_kw": "Regular load", "ev_kw": "EVs"},
                    lines={"renewable_kw": "Wind and PV, forecast"},
                ),
            ],
        ),
        SCHEDULES,
        BarChart(
            name="flatness",
            title="How flat each way of charging leaves the load",
            source="comparison",
            label="Standard deviation (kW)",
            bars={"load_std_kw": "Load", "net_load_std_kw": "Net load"},
        ),
    ]
