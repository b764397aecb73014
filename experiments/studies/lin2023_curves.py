"""Reconstructs the load, wind and PV curves of the lin2023 scenarios, which the paper only draws.

python -m gridgames.experiments.studies.lin2023_curves

The shapes follow the paper's text: load is low in slots 1-16, flat in 17-34 and at its peak in
35-46; wind and PV are high in slots 1-17 and 23-34, taken to mean equally high. Four sizes are then
fitted to the disordered row of Table 4, and to no figure of an optimised case.
"""

from typing import Any

import numpy as np
from scipy.optimize import least_squares

from gridgames.environment.arrays import Floats
from gridgames.experiments import load_scenario, run
from gridgames.mechanisms.virtual_price.outcome import load_indices

DISORDERED_ROW = {
    "curtailed_kwh": 5835.20,
    "peak_valley_kw": 1294.74,
    "load_std_kw": 323.03,
    "net_load_std_kw": 362.11,
}
LOAD_SHAPE = np.interp(
    np.arange(48) / 2 + 0.25, [3, 5, 8, 17, 19, 22], [0.25, 0.25, 0.8, 0.8, 1, 1], period=24
)
WIND_SHAPE = np.cos(2 * np.pi * (np.arange(24) + 0.5 - 4.25) / 24)
"""Hourly. It is highest in the middle of slots 1-17."""
MEAN_SPEED_M_S = 9.0
SWINGS_M_S = np.arange(0, 0.85, 0.1)


def fit_sizes(swing_m_s: float) -> tuple[float, dict[str, Any]]:
    """The misfit and the scenario keys of the best load, wind and PV for one swing of the wind."""
    speed_m_s = (MEAN_SPEED_M_S + swing_m_s * WIND_SHAPE).round(2).tolist()
    per_kw = {"wind.mean_speed_m_s": speed_m_s, "wind.rated_kw": 1, "pv.peak_kw": 1}
    day = run(load_scenario("lin2023-day-ahead", {"mechanism.booking": "disordered", **per_kw}))
    ev_kw, wind, pv = day.series[["ev_kw", "wind_kw", "pv_kw"]].to_numpy().T

    def misfit(sizes_kw: Floats) -> list[float]:
        regular_kw, renewable_kw = sizes_kw[0] * LOAD_SHAPE, sizes_kw[1] * wind + sizes_kw[2] * pv
        ours = load_indices(regular_kw, regular_kw - renewable_kw, ev_kw, slot_hours=0.5)
        humps = renewable_kw[:17].mean() / renewable_kw[22:34].mean()
        return [humps - 1, *(ours[name] / paper - 1 for name, paper in DISORDERED_ROW.items())]

    fit = least_squares(misfit, [500, 1000, 200], bounds=(0, np.inf))
    load_kw, rated_kw, peak_kw = fit.x.round().tolist()
    return fit.cost, {
        "load.regular_kw": (load_kw * LOAD_SHAPE).round().tolist(),
        "wind.mean_speed_m_s": speed_m_s,
        "wind.rated_kw": rated_kw,
        "pv.peak_kw": peak_kw,
    }


def reconstruct() -> dict[str, Any]:
    """The swing decides which weather scenarios are kept, so it is tried step by step."""
    return min(map(fit_sizes, SWINGS_M_S), key=lambda fit: fit[0])[1]


if __name__ == "__main__":
    for key, value in reconstruct().items():
        print(key, "=", value)
