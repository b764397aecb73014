"""Reconstructs the load, wind and PV curves of the lin2023 scenarios, which the paper only draws.

python -m gridgames.experiments.studies.lin2023_curves

The shapes follow the paper's text: load is low in slots 1-16, flat in 17-34 and at its peak in
35-46; wind is high in slots 1-17. Five sizes are then fitted to disordered charging, the baseline
of Tables 3 and 4, and to no optimised case.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq, least_squares

from gridgames.agents.network.trade import Trade
from gridgames.environment.arrays import Floats
from gridgames.experiments import load_scenario
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.network_game import NetworkGame
from gridgames.mechanisms.network_game.intraday import Intraday
from gridgames.mechanisms.virtual_price.outcome import load_indices

TABLE_4 = {"curtailed_kwh": 5835.20, "peak_valley_kw": 1294.74, "load_std_kw": 323.03}
"""On the forecast. Its deviation of the net load, 362.11 kW, is left out: a day with the surplus
and the shortfall of Table 3 has one of at least 2·√(mean surplus × mean shortfall), or 394 kW."""
TABLE_3 = {"no_profit": 2938.86, "dgo_profit": 5066.34, "curtailed_kwh": 5862.30}
"""On the actual day."""
TABLE_3_BILL = 5222.37
LOAD_SHAPE = np.interp(
    np.arange(48) / 2 + 0.25, [3, 5, 8, 17, 19, 22], [0.25, 0.25, 0.8, 0.8, 1, 1], period=24
)
WIND_SHAPE = np.cos(2 * np.pi * (np.arange(24) + 0.5 - 4.25) / 24)
"""Hourly. It is highest in the middle of slots 1-17."""
MEAN_SPEED_M_S = 9.0
SWING_M_S = 0.2
"""As in lin2023-table4. The baseline cannot fix it, since PV can make up for the wind by day."""


def world(changes: dict[str, Any]) -> Intraday:
    game = GameModel(load_scenario("lin2023", changes)).mechanism
    assert isinstance(game, NetworkGame)
    return game.intraday


def fit_initial_charge() -> dict[str, Any]:
    """The bill at the reference tariff depends on the fleet alone."""

    def keys(middle: float) -> dict[str, Any]:
        low, high = round(middle - 0.1, 3), round(middle + 0.1, 3)
        return {"fleet.travel.initial_soc": {"low": low, "high": high}}

    def excess(middle: float) -> float:
        on_the_day = world(keys(middle) | {"wind": {}, "pv": {}})
        day = on_the_day.day
        return float(day.tariff @ day.disordered_kw) * on_the_day.hours - TABLE_3_BILL

    return keys(brentq(excess, 0.66, 0.75, xtol=1e-4))


def fit_sizes(swing_m_s: float, fleet: dict[str, Any]) -> tuple[float, dict[str, Any]]:
    """The root mean square relative misfit, and the scenario keys, of the best curves."""
    speed_m_s = (MEAN_SPEED_M_S + swing_m_s * WIND_SHAPE).round(2).tolist()
    unit = world(fleet | {"wind.mean_speed_m_s": speed_m_s, "wind.rated_kw": 1, "pv.peak_kw": 1})
    day, hours, ev_kw = unit.day, unit.hours, unit.day.disordered_kw
    plants, costs = (day.wind, day.pv), np.array([unit.scenario.wind.cost, unit.scenario.pv.cost])
    forecast = np.array([plant.forecast_kw for plant in plants])
    actual = np.array([plant.actual_kw for plant in plants])

    def misfit(sizes_kw: Floats) -> list[float]:
        regular_kw, rated_kw = sizes_kw[0] + sizes_kw[1] * LOAD_SHAPE, sizes_kw[2:]
        planned = load_indices(regular_kw, regular_kw - rated_kw @ forecast, ev_kw, hours)
        feeder = replace(unit.feeder, net_kw=regular_kw - rated_kw @ actual)
        books = replace(
            unit.feeder_books,
            feeder=feeder,
            captive_kw=regular_kw,
            generation_per_hour=costs * rated_kw @ actual,
        )
        trade = Trade(unit.no_reference, day.tariff, ev_kw, feeder.wanted_kw(ev_kw))
        settled = {
            "no_profit": unit.network_books.profit(trade),
            "dgo_profit": books.profit(trade),
            "curtailed_kwh": feeder.curtailed_kw(ev_kw).sum() * hours,
        }
        return [
            *(planned[name] / paper - 1 for name, paper in TABLE_4.items()),
            *(settled[name] / paper - 1 for name, paper in TABLE_3.items()),
        ]

    fit = least_squares(misfit, [300, 300, 1500, 300], bounds=(0, np.inf))
    base_kw, shaped_kw, rated_kw, peak_kw = fit.x.round().tolist()
    return float(np.sqrt(np.mean(fit.fun**2))), {
        "load.regular_kw": (base_kw + shaped_kw * LOAD_SHAPE).round().tolist(),
        "wind.mean_speed_m_s": speed_m_s,
        "wind.rated_kw": rated_kw,
        "pv.peak_kw": peak_kw,
    }


def reconstruct() -> dict[str, Any]:
    fleet = fit_initial_charge()
    return fleet | fit_sizes(SWING_M_S, fleet)[1]


def other_fits() -> pd.DataFrame:
    """How much the baseline leaves open: fits with other swings, and what each would predict."""
    fleet, rows = fit_initial_charge(), {}
    for swing_m_s in np.arange(9) / 10:
        misfit, keys = fit_sizes(swing_m_s, fleet)
        unit = world(fleet | keys)
        plan_kw = unit.day.first_pass_kw
        trade = Trade(unit.no_reference, unit.day.tariff, plan_kw, unit.feeder.wanted_kw(plan_kw))
        rows[swing_m_s] = {
            "misfit": misfit,
            "day_ahead_no_profit": unit.network_books.profit(trade),
            "day_ahead_dgo_profit": unit.feeder_books.profit(trade),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("swing_m_s")


if __name__ == "__main__":
    for key, value in reconstruct().items():
        print(key, "=", value)
    print(f"\nOther swings of the wind\n{other_fits().round(3).to_string()}")
