"""Liu et al. 2023: a virtual power plant with uncertain wind (doi:10.3390/wevj14030072).

python -m gridgames.experiments.studies.liu2023
"""

from typing import Any

import pandas as pd

from gridgames.environment import InfeasibleError
from gridgames.experiments import load_scenario, run, sweep
from gridgames.experiments.studies.comparison import PublishedFigure
from gridgames.mechanisms import Result

MIXES = [(350, 100, 50), (150, 150, 200), (500, 0, 0), (0, 500, 0), (0, 0, 500)]
MONEY = ["operator_profit", "ev_bill"]
AS_PRINTED = {"fleet.group.0.count": 50, "fleet.group.2.count": 350, "market.export": "any"}
CORRECTION = (
    "The groups have 350, 100 and 50 EVs, as in the paper's discussion (Section 5.1 lists 50, 100 "
    "and 350), and sales are limited to the battery's discharge, which the paper does not state."
)
STAND_IN = (
    "The flexible load's preferred profile is only drawn, so a flat one stands in for it, at a "
    "cost of 0.25 CNY/kWh."
)
CAUTIONS = [tenths / 10 for tenths in range(11)]
"""`wind.caution` is the paper's β."""
TABLE_6_REVENUE = [
    *(5961.7, 5913.7, 5866.3, 5825.7, 5785.0, 5744.3),
    *(5701.8, 5653.1, 5604.4, 5555.7, 5506.7),
]
TABLE_6_BILL = 7197.6


def play(changes: dict[str, Any] | None = None) -> Result:
    return run(load_scenario("liu2023", changes))


def fleet_mixes() -> pd.DataFrame:
    rows: dict[str, dict[str, Any]] = {}
    for mix in MIXES:
        name = "/".join(map(str, mix))
        try:
            result = play({f"fleet.group.{group}.count": count for group, count in enumerate(mix)})
        except InfeasibleError:
            rows[name] = {"status": "infeasible"}
        else:
            rows[name] = {"status": result.status, **{key: result.metrics[key] for key in MONEY}}
    return pd.DataFrame.from_dict(rows, orient="index")


def by_caution() -> pd.DataFrame:
    return sweep("liu2023", {"wind.caution": CAUTIONS}).set_index("wind.caution")[MONEY]


def by_battery_size() -> pd.DataFrame:
    grid: dict[str, Any] = {
        "storage.capacity_kwh": [2000, 2500, 3000, 3500, 5000],
        "wind.caution": [0, 0.5, 1],
    }
    return sweep("liu2023", grid).set_index(list(grid))["operator_profit"].unstack()


def published_figures() -> list[PublishedFigure]:
    """The optimum is exact, so a match is one to the last digit that the paper prints."""
    ours, printed = by_caution(), play(AS_PRINTED).metrics
    bills = ours["ev_bill"]
    corrected: dict[str, Any] = {"tolerance": 0.1, "correction": CORRECTION}
    return [
        *(
            PublishedFigure(
                f"Revenue at β = {caution:g}, CNY (Table 6)",
                revenue,
                ours.loc[caution, "operator_profit"],
                reason=STAND_IN,
                inputs_published=False,
                **corrected,
            )
            for caution, revenue in zip(CAUTIONS, TABLE_6_REVENUE, strict=True)
        ),
        PublishedFigure(
            "Drivers' bill, CNY (Table 6)",
            TABLE_6_BILL,
            bills[0.5],
            reason="No cause was found for the rest.",
            **corrected,
        ),
        PublishedFigure(
            "Change of the bill with β, CNY (Table 6)", 0, bills.max() - bills.min(), **corrected
        ),
        PublishedFigure(
            "Drivers' bill with groups and sales as printed, CNY",
            TABLE_6_BILL,
            printed["ev_bill"],
            tolerance=0.1,
            reason="The groups of Section 5.1 contradict the paper's own discussion.",
        ),
    ]


def main() -> None:
    plan = ["price", "ev_kw", "wind_kw", "stored_kwh", "flexible_kw", "purchase_kw", "sale_kw"]
    tables = {
        "The plant's plan (Figures 3 to 8)": play().series[plan],
        "Fleet mixes (Figure 10)": fleet_mixes(),
        "Caution about the wind (Table 6)": by_caution(),
        "Revenue by battery size and caution (Figure 11)": by_battery_size(),
    }
    for title, table in tables.items():
        print(f"{title}\n{table.round(3).to_string(na_rep='')}\n")


if __name__ == "__main__":
    main()
