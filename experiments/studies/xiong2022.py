"""Xiong et al. 2022: a retailer with a battery prices charging (doi:10.33619/2414-2948/81/39).

python -m gridgames.experiments.studies.xiong2022
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridgames.experiments import load_scenario, run, sweep
from gridgames.experiments.studies.comparison import PublishedFigure
from gridgames.experiments.studies.plates import Plates, panel, publish, run_as_script
from gridgames.mechanisms import Result

MIXES = [(50, 20, 10), (80, 0, 0), (0, 0, 80), (20, 10, 50), (20, 30, 30)]
SWARM = {"mechanism.solver": "swarm"}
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


def with_counts(mix: tuple[int, ...]) -> dict[str, Any]:
    return {f"fleet.group.{group}.count": count for group, count in enumerate(mix)}


def fleet_mixes(base: Result) -> pd.DataFrame:
    """Each mix under its own best tariff, the base case's tariff, and the real-time price."""
    rows = {}
    for mix in MIXES:
        counts = with_counts(mix)
        best = play(counts).metrics
        unchanged = play(counts | fixed_tariff(base.series["price"])).metrics
        real_time = play(counts | fixed_tariff(1.2 * base.series["market_price"])).metrics
        rows["/".join(map(str, mix))] = {
            "operator_profit": best["operator_profit"],
            "profit_at_base_tariff": unchanged["operator_profit"],
            "ev_bill": best["ev_bill"],
            "bill_at_real_time_price": real_time["ev_bill"],
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("EVs in the three groups")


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
            cause="the printed inputs contradict the paper's own solution",
        ),
    ]


def draw(
    base: Result, mixes: pd.DataFrame, by_size: pd.DataFrame, by_floor: pd.DataFrame
) -> Plates:
    plates, day = Plates("xiong2022", "Xiong et al. 2022"), base.series
    prices = {"/".join(map(str, mix)): play(with_counts(mix)).series["price"] for mix in MIXES[3:]}
    bounds = "Allowed", day["floor_price"], day["cap_price"]
    plates.day(
        "Figure 2",
        "The best tariff for three mixes of EVs",
        base,
        panel("Price (CNY/kWh)", {mixes.index[0]: day["price"], **prices}, band=bounds),
    )
    profits = {
        "operator_profit": "At the best tariff",
        "profit_at_base_tariff": "At that of 50/20/10",
    }
    bills = {"ev_bill": "From the retailer", "bill_at_real_time_price": "At the real-time price"}
    for number, title, columns in (
        ("Figure 3", "The retailer's profit for each mix of EVs", profits),
        ("Figure 4", "The drivers' bill for each mix of EVs", bills),
    ):
        plates.bars(number, title, "CNY a day", mixes[list(columns)].rename(columns=columns))
    by_size = by_size.set_axis(["Retailer", "Drivers"], axis=1).rename_axis("Battery size (kWh)")
    by_floor = by_floor.set_axis(by_size.columns, axis=1).rename_axis("Floor ÷ market price")
    plates.lines("Figure 5", "Profit by battery size", {"Profit (CNY)": by_size[["Retailer"]]})
    plates.lines(
        "Figures 6 and 7",
        "Profit and bill by the tariff's floor",
        {"Profit (CNY)": by_floor[["Retailer"]], "Bill (CNY)": by_floor[["Drivers"]]},
    )
    return plates


def main(out: Path | None = None) -> None:
    base, swarm = play(), play(SWARM)
    mixes = fleet_mixes(base)
    by_size = sensitivity("storage.capacity_kwh", range(6000, 30_001, 2000))
    by_floor = sensitivity("tariff.floor.factor", [0.6, 0.7, 0.8, 0.9])
    solvers = {
        name: {"profit": result.metrics["operator_profit"], "rounds": len(result.convergence)}
        for name, result in {"exact": base, "particle swarm": swarm}.items()
    }
    tables = {
        "The retailer's plan (Table 5)": base.series[
            ["price", "purchase_kw", "sale_kw", "stored_kwh"]
        ],
        "Charging of one EV, kW (Table 6)": base.tables["schedules"].set_index("ev").T,
        "Fleet mixes (Figures 3 and 4)": mixes,
        "Battery size (Figure 5)": by_size,
        "Price floor (Figures 6 and 7)": by_floor,
        "Solvers": pd.DataFrame.from_dict(solvers, orient="index"),
    }
    publish(tables, draw(base, mixes, by_size, by_floor), out)


if __name__ == "__main__":
    run_as_script(main)
