"""Xiong et al. 2022: a retailer with a battery prices charging (doi:10.33619/2414-2948/81/39).

python -m gridgames.experiments.studies.xiong2022
"""

from typing import Any

import numpy as np
import pandas as pd

from gridgames.experiments import load_scenario, run, sweep
from gridgames.experiments.studies.comparison import PublishedFigure
from gridgames.mechanisms import Result

MIXES = [(50, 20, 10), (80, 0, 0), (0, 0, 80), (20, 10, 50), (20, 30, 30)]
AS_PRINTED = {"storage.power_kw": 1500, "fleet.group.2.plugged": ["08:00-20:00"]}
CORRECTION = (
    "The battery has 1,000 kW, as in Table 5 (Table 4 says 1,500), and the night shift is plugged "
    "in during hour 8, as in Table 6 (Table 1 says it is not)."
)
TABLE_5_PRICE = [
    *(0.396, 0.396, 0.36, 0.396, 0.396, 0.396, 0.396, 0.541, 0.541, 0.541, 0.541, 0.6),
    *(0.648, 0.608, 0.64, 0.664, 0.648, 0.6, 0.541, 0.541, 0.424, 0.396, 0.396, 0.396),
]


def play(changes: dict[str, Any] | None = None) -> Result:
    return run(load_scenario("xiong2022", changes))


def fixed_tariff(price: pd.Series) -> dict[str, Any]:
    """Tariff rules that leave the retailer no choice."""
    return {"tariff": {"floor": price, "cap": price, "mean": price.mean()}}


def fleet_mixes(base: Result) -> pd.DataFrame:
    """Each mix under its own best tariff, the base case's tariff, and the real-time price."""
    rows = {}
    for mix in MIXES:
        counts = {f"fleet.group.{group}.count": count for group, count in enumerate(mix)}
        best = play(counts).metrics
        unchanged = play(counts | fixed_tariff(base.series["price"])).metrics
        real_time = play(counts | fixed_tariff(1.2 * base.series["market_price"])).metrics
        rows["/".join(map(str, mix))] = {
            "operator_profit": best["operator_profit"],
            "profit_at_base_tariff": unchanged["operator_profit"],
            "ev_bill": best["ev_bill"],
            "bill_at_real_time_price": real_time["ev_bill"],
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def sensitivity(key: str, values: Any) -> pd.DataFrame:
    return sweep("xiong2022", {key: values}).set_index(key)[["operator_profit", "ev_bill"]]


def published_figures() -> list[PublishedFigure]:
    """The optimum is exact, so a match is one to the last digit that the paper prints."""
    base, printed = play(), play(AS_PRINTED)
    day = base.series
    same_price = int(np.isclose(day["price"], TABLE_5_PRICE, rtol=0, atol=0.001).sum())
    figures = [
        ("Profit, CNY (text)", 3554.45, base.metrics["operator_profit"], 0.01),
        ("Hours with the price of Table 5, to 0.001 CNY/kWh", 24, same_price, 0),
        ("Day-ahead purchases, kWh (Table 5, summed)", 10520.8, day["purchase_kw"].sum(), 0.2),
        ("Real-time sales, kWh (Table 5, summed)", 7200, day["sale_kw"].sum(), 0.1),
        ("Highest EV load, kW (Table 6)", 420, day["ev_kw"].max(), 0.1),
    ]
    return [
        *(
            PublishedFigure(what, paper, ours, tolerance=tolerance, correction=CORRECTION)
            for what, paper, ours, tolerance in figures
        ),
        PublishedFigure(
            "Profit with Tables 1 and 4 as printed, CNY",
            3554.45,
            printed.metrics["operator_profit"],
            tolerance=0.01,
            reason="Tables 1 and 4 contradict the paper's own solution.",
        ),
    ]


def main() -> None:
    base, swarm = play(), play({"mechanism.solver": "swarm"})
    tables = {
        "The retailer's plan (Table 5)": base.series[
            ["price", "purchase_kw", "sale_kw", "stored_kwh"]
        ],
        "Charging of one EV, kW (Table 6)": base.tables["schedules"].set_index("ev").T,
        "Fleet mixes (Figures 3 and 4)": fleet_mixes(base),
        "Battery size (Figure 5)": sensitivity("storage.capacity_kwh", range(6000, 30_001, 2000)),
        "Price floor (Figures 6 and 7)": sensitivity("tariff.floor.factor", [0.6, 0.7, 0.8, 0.9]),
    }
    for title, table in tables.items():
        print(f"{title}\n{(table.round(3) + 0).to_string()}\n")
    for name, result in {"Exact solver": base, "Particle swarm": swarm}.items():
        profit, rounds = result.metrics["operator_profit"], len(result.convergence)
        print(f"{name}: a profit of {profit:.2f} CNY after {rounds:,} rounds")


if __name__ == "__main__":
    main()
