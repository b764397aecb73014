"""Huang et al. 2024: a building's supplier pays for response (doi:10.3389/fenrg.2023.1329227).

python -m gridgames.experiments.studies.huang2024
"""

from pathlib import Path
from typing import Any

import pandas as pd

from gridgames.experiments import load_scenario, run
from gridgames.experiments.studies.comparison import PublishedFigure
from gridgames.experiments.studies.plates import Plates, panel, publish, run_as_script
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
    "the supplier pays by time of use": {"tariff.time_of_use_payer": "supplier"},
    "event price 0.5": {"event.0.price": 0.5, "event.1.price": 0.5},
    "event price 3": {"event.0.price": 3, "event.1.price": 3},
    "response capped at 100 kW": {"event.0.cap_kw": 100, "event.1.cap_kw": 100},
    "valley filling at midday": {"event.0.kind": "valley-filling"},
    "logarithmic tenants": {"tenants.model": "logarithmic", "tenants.ideal_kw": 0.2},
    "comfort from 24 to 28 °C": {"cooling.min_c": 24, "cooling.max_c": 28},
    "no subsidy for feeding back": {"v2g.subsidy": 0},
}
WITHHELD = "The paper gives its loads, PV and event prices only as pictures."
READING = (
    "The tenants pay the time-of-use price, as in Section 2.1, and the supplier buys at the flat "
    "one. Section 5.1 can be read the other way round."
)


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
                key: result.metrics[key]
                for key in ("baseline_profit", "supplier_gain", "tenant_gain", "response_kwh")
            },
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def by_slot_length() -> pd.DataFrame:
    """The gain of each scheme, with and without the slots in which EVs come and go."""
    rows = {
        (partial, minutes): play(
            EXACT | {"v2g.partial_slots": partial, "time.slot_minutes": minutes}
        )
        .tables["schemes"]
        .set_index("scheme")["gain"]
        .iloc[1:]
        for partial in (False, True)
        for minutes in (15, 30, 60)
    }
    return pd.DataFrame(rows).T.rename_axis(["partial_slots", "slot_minutes"])


def by_round(result: Result) -> pd.DataFrame:
    payoff = result.rounds.groupby(["round", "party"])["payoff"].sum().unstack()
    profit = payoff["supplier"] + result.metrics["baseline_profit"]
    return pd.DataFrame({"Supplier": profit, "All tenants": payoff["tenants"]}).rename_axis("Round")


def published_figures() -> list[PublishedFigure]:
    result = play(FIXED_STEP)
    profits = by_round(result)["Supplier"]
    first, *_, last = profits
    falls = "Its profit falls as the supplier iterates, which no best response does."
    figures = [
        ("Supplier's profit in the first round, CNY (Figure 7)", 3538.14, first, falls),
        ("Supplier's profit in the last round, CNY (Figure 7)", 1006.37, last, falls),
        (
            "Rounds with a fixed step (Figure 6C)",
            10,
            len(profits),
            "The count follows from the step, which it does not state. Ours is 0.1 CNY/kWh.",
        ),
        (
            "Highest dynamic price, CNY/kWh (Table 3)",
            0.1147,
            result.series["price"].max(),
            "All its prices lie below the cheapest price of its tariff, 0.3.",
        ),
    ]
    return [
        PublishedFigure(
            what,
            paper,
            ours,
            correction=READING,
            reason=f"{WITHHELD} {why}",
            cause="loads, PV and event prices are only drawn",
            inputs_published=False,
        )
        for what, paper, ours, why in figures
    ]


def draw(best: Result, stepping: Result) -> Plates:
    plates = Plates("huang2024", "Huang et al. 2024", "Loads, PV and event prices are stand-ins.")
    day, power = best.series, "Power (kW)"

    def compared(name: str) -> dict[str, Any]:
        return {"With the scheme": day[name], "Without it": day[f"baseline_{name}"]}

    public = {"Lighting": "lighting_kw", "Cooling": "baseline_cooling_kw", "EVs": "baseline_ev_kw"}
    relief = {"Tenants": "tenant_relief_kw", "Cooling": "cooling_relief_kw", "EVs": "ev_relief_kw"}
    plates.day(
        "Figures 4 and 5",
        "The public area's load, and the prices",
        best,
        panel(power, {"PV": day["pv_kw"]}, {label: day[name] for label, name in public.items()}),
        panel(
            "Price (CNY/kWh)",
            {"Time of use": day["tenant_price"], "Paid for response": day["event_price"]},
        ),
    )
    plates.day(
        "Figure 6",
        "The building's load, and who responds",
        best,
        panel(power, {"With the scheme": day["load_kw"], "Without it": day["baseline_kw"]}),
        panel("Below the baseline (kW)", stack={label: day[n] for label, n in relief.items()}),
    )
    rounds = by_round(stepping)
    plates.lines(
        "Figure 7",
        "Payoffs as the supplier steps toward its best price",
        {"Profit (CNY)": rounds[["Supplier"]], "Gain (CNY)": rounds[["All tenants"]]},
    )
    prices = {"With the incentive": day["price"], "Without it": day["tenant_price"]}
    plates.day("Figure 8", "The tenants' marginal price", best, panel("Price (CNY/kWh)", prices))
    band = "Comfort band", day["comfort_min_c"], day["comfort_max_c"]
    plates.day(
        "Figures 9 and 10",
        "Cooling and EVs as virtual storage",
        best,
        panel("Indoors (°C)", compared("indoor_c"), band=band),
        panel("Cooling (kW)", compared("cooling_kw")),
        panel("EVs (kW)", compared("ev_kw")),
    )
    return plates


def main(out: Path | None = None) -> None:
    best = play(EXACT)
    hourly = best.series.groupby(best.series.index.str[:2].rename("hour")).mean()
    tables = {
        "Price and load by hour (Table 3, Figure 6)": hourly[
            ["price", "baseline_kw", "load_kw", "cooling_kw", "ev_kw", "indoor_c"]
        ],
        "What each kind of storage adds (section 5.3)": best.tables["schemes"].set_index("scheme"),
        "Solvers (Figure 7)": compare(SOLVERS, {}),
        "Sensitivity": compare(VARIANTS, EXACT),
        "The supplier's gain by length of slot": by_slot_length(),
    }
    publish(tables, draw(best, play(FIXED_STEP)), out)


if __name__ == "__main__":
    run_as_script(main)
