"""Huang et al. 2024: a building's supplier pays for response (doi:10.3389/fenrg.2023.1329227).

python -m gridgames.experiments.studies.huang2024
"""

from typing import Any

import pandas as pd

from gridgames.experiments import load_scenario, run
from gridgames.experiments.studies.comparison import PublishedFigure
from gridgames.mechanisms import Result

EXACT = {"mechanism.solver": "exact"}
FIXED_STEP = {"mechanism.rule": "simultaneous", "mechanism.max_step": 0.1}
SOLVERS: dict[str, dict[str, Any]] = {
    "fixed step of 0.1": FIXED_STEP,
    "damped": {},
    "adaptive": {"mechanism.rule": "adaptive"},
    "exact": EXACT,
}
VARIANTS: dict[str, dict[str, Any]] = {
    "as bundled": {},
    "event price 0.5": {"event.0.price": 0.5, "event.1.price": 0.5},
    "event price 3": {"event.0.price": 3, "event.1.price": 3},
    "response capped at 100 kW": {"event.0.cap_kw": 100, "event.1.cap_kw": 100},
    "valley filling at midday": {"event.0.kind": "valley-filling"},
    "logarithmic tenants": {"tenants.model": "logarithmic", "tenants.ideal_kw": 0.2},
    "comfort from 24 to 28 °C": {"cooling.min_c": 24, "cooling.max_c": 28},
    "no subsidy for feeding back": {"v2g.subsidy": 0},
}
WITHHELD = "The paper gives its loads, PV and event prices only as pictures."


def play(changes: dict[str, Any] | None = None) -> Result:
    return run(load_scenario("huang2024", changes))


def compare(cases: dict[str, dict[str, Any]], shared: dict[str, Any]) -> pd.DataFrame:
    rows = {}
    for name, changes in cases.items():
        result = play(shared | changes)
        rows[name] = {
            "status": result.status,
            "rounds": len(result.convergence),
            "top_incentive": result.series["incentive"].max(),
            **{
                key: result.metrics[key] for key in ("supplier_gain", "tenant_gain", "response_kwh")
            },
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def published_figures() -> list[PublishedFigure]:
    result = play(FIXED_STEP)
    gains = result.rounds.query("agent == 'supplier'")["payoff"]
    first, *_, last = gains + result.metrics["baseline_profit"]
    falls = "Its profit falls as the supplier iterates, which no best response does."
    figures = [
        ("Supplier's profit in the first round, CNY (Figure 7)", 3538.14, first, falls),
        ("Supplier's profit in the last round, CNY (Figure 7)", 1006.37, last, falls),
        (
            "Rounds with a fixed step (Figure 6C)",
            10,
            len(gains),
            "The count follows from the step, which it does not state. Ours is 0.1 CNY/kWh.",
        ),
        (
            "Highest dynamic price, CNY/kWh (Table 3)",
            0.1147,
            result.series["price"].max(),
            "All its prices lie below its cheapest purchase price, 0.3.",
        ),
    ]
    return [
        PublishedFigure(what, paper, ours, reason=f"{WITHHELD} {why}", inputs_published=False)
        for what, paper, ours, why in figures
    ]


def main() -> None:
    best = play(EXACT)
    hourly = best.series.groupby(best.series.index.str[:2].rename("hour")).mean()
    tables = {
        "Price and load by hour (Table 3, Figure 6)": hourly[
            ["price", "baseline_kw", "load_kw", "cooling_kw", "ev_kw", "indoor_c"]
        ],
        "What each kind of storage adds (section 5.3)": best.tables["schemes"].set_index("scheme"),
        "Solvers (Figure 7)": compare(SOLVERS, {}),
        "Sensitivity": compare(VARIANTS, EXACT),
    }
    for title, table in tables.items():
        print(f"{title}\n{table.round(3).to_string()}\n")


if __name__ == "__main__":
    main()
