"""Lin et al. 2023: virtual prices, then a game on three levels (doi:10.1016/j.scs.2023.104715).

python -m gridgames.experiments.studies.lin2023
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from gridgames.experiments import load_scenario, run
from gridgames.experiments.studies.comparison import PublishedFigure
from gridgames.experiments.studies.lin2023_causes import CAUSES
from gridgames.experiments.studies.plates import PAPER, Plates, panel, publish, run_as_script
from gridgames.mechanisms import Result

ONE_PASS = {"mechanism.booking": "one-pass"}
BOOKINGS: dict[str, dict[str, Any]] = {
    "disordered": {"mechanism.booking": "disordered"},
    "price on load": ONE_PASS | {"virtual_price.basis": "load"},
    "price on net load": ONE_PASS,
    "clipped price (case 7)": ONE_PASS | {"virtual_price.clipped": True},
}
INDICES = {
    "curtailed_kwh": "Curtailment, kWh",
    "peak_valley_kw": "Peak to valley, kW",
    "load_std_kw": "Deviation of load, kW",
    "net_load_std_kw": "Deviation of net load, kW",
}
MONEY = {"no_profit": "Network's profit", "dgo_profit": "DGO's profit", "ev_bill": "Charging bill"}
PUBLISHED_INDICES: dict[str, tuple[int, list[float | None]]] = {
    "disordered": (4, [5835.20, 1294.74, 323.03, 362.11]),
    "price on load": (4, [3496.08, 751.24, 129.19, 180.66]),
    "price on net load": (4, [3398.48, 751.24, 144.45, 168.38]),
    "clipped price (case 7)": (10, [3541.35, 750, None, 191.44]),
}
PUBLISHED_MONEY = {
    "disordered": (3, [2938.86, 5066.34, 5222.37]),
    "day-ahead": (5, [1103.38, 8366.16, 3842.13]),
    "cooperative": (6, [988.34, 6769.53, 2313.12]),
    "dgo-ca-coalition": (7, [1255.51, 7993.10, 3454.54]),
    "no-dgo-coalition": (8, [1371.95, 8635.69, 3935.42]),
    "stackelberg": (9, [1830.06, 9206.72, 3808.29]),
}
NAMES = {
    "disordered": "1: on arrival",
    "day-ahead": "2: day ahead",
    "cooperative": "3: all cooperate",
    "dgo-ca-coalition": "4: DGO with EVs",
    "no-dgo-coalition": "5: both sellers",
    "stackelberg": "6: each for itself",
}
"""In the figures, with the paper's numbers."""
TOLERANCE = 0.25
"""For a prediction from reconstructed curves."""
FITTED = "Our curves and the EVs' initial charge are fitted to this figure."
PREDICTED = "Ours is predicted from curves that are fitted to the baseline, and agrees within 25%."
LOOSELY = (
    "The baseline does not pin this figure down: other curves that fit it as well predict 430 to "
    "1,550 CNY."
)
CAP = (
    "The network's cap is set to allow the price that this figure implies, so only the energy "
    "bought is predicted."
)
CAVEATS = {("no_profit", "day-ahead"): [LOOSELY], ("no_profit", "stackelberg"): [CAP]}


def play_bookings() -> dict[str, Result]:
    return {name: run(load_scenario("lin2023-day-ahead", c)) for name, c in BOOKINGS.items()}


def play_cases() -> Result:
    return run(load_scenario("lin2023", {"mechanism.case": "all"}))


def day_ahead(results: dict[str, Result] | None = None) -> pd.DataFrame:
    rows = {
        name: {**result.metrics, "max_regret": result.certificate.max_regret}
        for name, result in (results or play_bookings()).items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")[[*INDICES, "max_regret"]]


def intraday(result: Result | None = None) -> pd.DataFrame:
    return (result or play_cases()).tables["cases"].set_index("case")


def beside_the_paper() -> Iterator[tuple[str, str, str, float, float]]:
    """The metric, the case, the figure's name, the paper's value and ours."""
    booked, cases = day_ahead(), intraday()
    for name, (table, values) in PUBLISHED_INDICES.items():
        for (key, label), paper in zip(INDICES.items(), values, strict=True):
            if paper is not None:
                yield key, name, f"{label}: {name} (Table {table})", paper, booked.loc[name, key]
    cut = 100 * (1 - booked.loc["price on net load"] / booked.loc["disordered"])
    yield "cut", "", "Cut in curtailment, % (section 5)", 41.76, cut["curtailed_kwh"]
    yield "cut", "", "Cut in deviation of net load, % (section 5)", 53.50, cut["net_load_std_kw"]
    for name, (table, money) in PUBLISHED_MONEY.items():
        for (key, label), paper in zip(MONEY.items(), money, strict=True):
            yield key, name, f"{label}, CNY: {name} (Table {table})", paper, cases.loc[name, key]
    key, name = "dissatisfaction", "stackelberg"
    yield key, name, "Dissatisfaction: stackelberg (Table 9)", 202.21, cases.loc[name, key]
    place = cases["score"].rank(ascending=False)[name]
    yield "place", name, "Place of stackelberg among the six cases (Figure 20)", 1, place


def published_figures() -> list[PublishedFigure]:
    figures = []
    for key, case, what, paper, ours in beside_the_paper():
        details: dict[str, Any] = {"reconstructed": True, "tolerance": TOLERANCE * paper}
        details["caveats"] = [PREDICTED, *CAVEATS.get((key, case), [])]
        if case == "disordered" and key != "net_load_std_kw":
            details = {"is_input": True, "reason": FITTED}
        if cause := CAUSES.get((key, case)):
            details |= cause._asdict()
        figures.append(PublishedFigure(what, paper, float(ours), **details))
    return figures


def draw(booked: dict[str, Result], game: Result) -> Plates:
    plates = Plates("lin2023", "Lin et al. 2023", "Load, wind and PV are reconstructed.")
    day, power, cases = game.series, "Power (kW)", intraday(game).rename_axis("Case")
    load_kw = {name: r.series["regular_kw"] + r.series["ev_kw"] for name, r in booked.items()}
    plates.day(
        "Figure 6",
        "Wind, PV and load on the day",
        game,
        panel(
            power,
            {"Their forecast": day["forecast_renewable_kw"]},
            {"Wind": day["wind_kw"], "PV": day["pv_kw"]},
        ),
        panel(
            power,
            stack={
                "Regular load": day["regular_kw"],
                "EVs that charge on arrival": booked["disordered"].series["ev_kw"],
            },
        ),
    )
    plates.day(
        "Figures 7 and 15",
        "Total load under each way of booking",
        game,
        *(
            panel(power, {name.capitalize(): load_kw[name] for name in some})
            for some in (["price on net load", "price on load", "disordered"], list(BOOKINGS)[2:])
        ),
    )
    for number, case in enumerate(list(PUBLISHED_MONEY)[2:], 11):
        played = {
            name: game.strategies[name if case == "stackelberg" else f"{case}.{name}"]
            for name in ("no_price", "dgo_price", "ev_kw", "purchase_kw")
        }
        prices = {"DGO": played["dgo_price"]}
        if case in ("dgo-ca-coalition", "stackelberg"):
            prices["Network"] = played["no_price"]
        loads = {"Charging": played["ev_kw"], "As planned": day["planned_ev_kw"]}
        plates.day(
            f"Figure {number}",
            f"Prices and charging in case {NAMES[case]}",
            game,
            panel("Price (CNY/kWh)", prices),
            panel(power, loads | {"Bought from the network": played["purchase_kw"]}),
        )
    steadiness = {"load_std_kw": "Load", "net_load_std_kw": "Net load"}
    for number, title, label, columns in (
        (16, "Drivers' dissatisfaction", "By eq. 20", {"dissatisfaction": "Dissatisfaction"}),
        (17, "Fluctuation of the load", "Standard deviation (kW)", steadiness),
        (18, "Wind and PV that go unused", "Energy (kWh)", {"curtailed_kwh": "Curtailed"}),
        (19, "Profits and the charging bill", "CNY a day", MONEY),
        (20, "The weighted comparison", "1 is best on every index", {"score": "Score"}),
    ):
        table = cases[list(columns)].rename(index=NAMES, columns=columns)
        plates.bars(f"Figure {number}", f"{title}, by case", label, table)
    profits = {"Ours": cases["no_profit"] + cases["dgo_profit"]}
    profits[PAPER] = pd.Series({case: sum(row[:2]) for case, (_, row) in PUBLISHED_MONEY.items()})
    table = pd.DataFrame(profits).rename(NAMES).rename_axis("Case")
    plates.bars("Tables 3 to 9", "The two sellers' profit together", "CNY a day", table)
    return plates


def main(out: Path | None = None) -> None:
    booked, game = play_bookings(), play_cases()
    repeated = {"repeated passes": run(load_scenario("lin2023-day-ahead"))}
    shown = ["score", *MONEY, "welfare", "curtailed_kwh", "net_load_std_kw", "dissatisfaction"]
    tables = {
        "The day ahead (Tables 4 and 10)": day_ahead(booked | repeated),
        "The cases, best first (Figures 16 to 20)": intraday(game)[shown].sort_values(
            "score", ascending=False
        ),
    }
    publish(tables, draw(booked, game), out)


if __name__ == "__main__":
    run_as_script(main)
