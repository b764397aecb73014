"""What a set of bookings leads to, beside disordered charging and the flattest net load."""

from collections.abc import Mapping

import numpy as np

from gridgames.agents.network.booking_desk import BookingDesk
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.mechanism import Outcome, Table
from gridgames.mechanisms.core.rounding import power
from gridgames.mechanisms.virtual_price.charts import charts
from gridgames.mechanisms.virtual_price.day_ahead import DayAhead
from gridgames.mechanisms.virtual_price.periods import classify


def load_indices(
    regular_kw: Floats, net_kw: Floats, ev_kw: Floats, slot_hours: float
) -> dict[str, float]:
    """The columns of Table 4. `net_kw` is the net load without the EVs."""
    load_kw = regular_kw + ev_kw
    return {
        "curtailed_kwh": float(np.maximum(-net_kw - ev_kw, 0).sum() * slot_hours),
        "net_load_std_kw": float((net_kw + ev_kw).std()),
        "peak_valley_kw": float(np.ptp(load_kw)),
        "load_std_kw": float(load_kw.std()),
        "peak_kw": float(load_kw.max()),
    }


def as_table(label: str, rows: Mapping[str, Mapping[str, float]]) -> Table:
    columns = next(iter(rows.values()))
    return {label: list(rows), **{c: [row[c] for row in rows.values()] for c in columns}}


def against(value: float, before: float, unit: str) -> str:
    """'3,398 kWh, −41.8% against charging on arrival (5,835 kWh)'."""
    change = f"{value / before - 1:+z.1%} against" if before > 1e-9 else "beside"
    return f"{value:,.0f} {unit}, {change} charging on arrival ({before:,.0f} {unit})"


def booking_outcome(
    day: DayAhead, desk: BookingDesk, schedule_kw: Floats, first_pass_kw: Floats
) -> Outcome:
    fleet, hours = day.fleet, day.horizon.slot_hours
    ev_kw = day.fixed_kw + fleet.count @ schedule_kw
    loads_kw = {
        "disordered": day.disordered_kw,
        "first pass": first_pass_kw,
        "booked": ev_kw,
        "flattest": day.flattest_kw,
    }
    rows = {k: load_indices(day.regular_kw, day.net_kw, kw, hours) for k, kw in loads_kw.items()}
    before, booked = rows["disordered"], rows["booked"]
    first_kw, least_kw = (rows[name]["net_load_std_kw"] for name in ("first pass", "flattest"))
    price = day.curve.price(desk.signal(ev_kw))
    metrics: dict[str, float] = {
        "evs": fleet.count.sum(),
        "ev_energy_kwh": ev_kw.sum() * hours,
        **booked,
        "virtual_cost": float(price @ ev_kw) * hours,
        "disordered_curtailed_kwh": before["curtailed_kwh"],
        "disordered_net_load_std_kw": before["net_load_std_kw"],
        "first_pass_net_load_std_kw": first_kw,
        "flattest_net_load_std_kw": least_kw,
    }
    series = {
        "price": price,
        "ev_kw": ev_kw,
        "regular_kw": day.regular_kw,
        "wind_kw": day.wind.forecast_kw,
        "pv_kw": day.pv.forecast_kw,
        "renewable_kw": day.regular_kw - day.net_kw,
        "net_load_kw": day.net_kw + ev_kw,
        "disordered_net_load_kw": day.net_kw + day.disordered_kw,
        "first_pass_net_load_kw": day.net_kw + first_pass_kw,
        "flattest_net_load_kw": day.net_kw + day.flattest_kw,
    }
    periods = {
        "slot": day.horizon.labels,
        "disordered": classify(day.regular_kw + day.disordered_kw),
        "booked": classify(day.regular_kw + ev_kw),
    }
    above, at_first = (power(max(kw - least_kw, 0)) for kw in (booked["net_load_std_kw"], first_kw))
    headline = {
        "Peak to valley": against(booked["peak_valley_kw"], before["peak_valley_kw"], "kW"),
        "Curtailment": against(booked["curtailed_kwh"], before["curtailed_kwh"], "kWh"),
        "Net load deviation": against(booked["net_load_std_kw"], before["net_load_std_kw"], "kW"),
        "Flattest possible": f"a deviation of {power(least_kw)}; these bookings are {above} above "
        f"it, and a single pass of booking is {at_first} above it",
        "EVs": f"{metrics['evs']:,.0f}, taking {metrics['ev_energy_kwh']:,.0f} kWh",
    }
    return Outcome(
        metrics,
        series,
        tables={"comparison": as_table("charging", rows), "periods": periods},
        arrays={"ev_schedule_kw": schedule_kw + fleet.fixed_kw, **scenario_arrays(day)},
        headline=headline,
        charts=charts(day.scenario.currency),
        assumptions=[
            "The virtual price only steers: nobody pays it. All figures rest on the forecast.",
            *day.assumptions(),
        ],
    )


def scenario_arrays(day: DayAhead) -> dict[str, Floats]:
    return {
        f"{plant}_{name}": array
        for plant, output in day.plants().items()
        for name in ("scenarios_kw", "probability")
        if (array := getattr(output, name)) is not None
    }
