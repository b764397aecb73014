"""Lin et al. 2023: virtual prices, then a game on three levels (doi:10.1016/j.scs.2023.104715).

python -m gridgames.experiments.studies.lin2023
"""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from gridgames.experiments import load_scenario, run
from gridgames.experiments.studies.comparison import PublishedFigure

ONE_PASS = {"mechanism.booking": "one-pass"}
BOOKINGS: dict[str, dict[str, Any]] = {
    "disordered": {"mechanism.booking": "disordered"},
    "price on load": ONE_PASS | {"virtual_price.basis": "load"},
    "price on net load": ONE_PASS,
    "clipped price (case 7)": ONE_PASS | {"virtual_price.clipped": True},
    "repeated passes": {},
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
FITTED = "Our curves are fitted to this row, so it tests nothing."
PREDICTED = "Predicted from reconstructed curves."
ASSUMED = "Rests on reconstructed curves and on assumed bounds and weights."


def day_ahead() -> pd.DataFrame:
    results = {name: run(load_scenario("lin2023-day-ahead", c)) for name, c in BOOKINGS.items()}
    rows = {
        name: {**result.metrics, "max_regret": result.certificate.max_regret}
        for name, result in results.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")[[*INDICES, "max_regret"]]


def intraday() -> pd.DataFrame:
    return (
        run(load_scenario("lin2023", {"mechanism.case": "all"})).tables["cases"].set_index("case")
    )


def beside_the_paper() -> Iterator[tuple[str, float, float, str]]:
    booked, cases = day_ahead(), intraday()
    for name, (table, values) in PUBLISHED_INDICES.items():
        why = FITTED if name == "disordered" else PREDICTED
        for (key, label), paper in zip(INDICES.items(), values, strict=True):
            if paper is not None:
                yield f"{label}: {name} (Table {table})", paper, booked.loc[name, key], why
    cut = 100 * (1 - booked.loc["price on net load"] / booked.loc["disordered"])
    yield "Cut in curtailment, % (section 5)", 41.76, cut["curtailed_kwh"], PREDICTED
    yield "Cut in deviation of net load, % (section 5)", 53.50, cut["net_load_std_kw"], PREDICTED
    for name, (table, money) in PUBLISHED_MONEY.items():
        for (key, label), paper in zip(MONEY.items(), money, strict=True):
            yield f"{label}, CNY: {name} (Table {table})", paper, cases.loc[name, key], ASSUMED
    unhappy = cases.loc["stackelberg", "dissatisfaction"]
    yield "Dissatisfaction: stackelberg (Table 9)", 202.21, unhappy, ASSUMED
    place = cases["score"].rank(ascending=False)["stackelberg"]
    yield "Place of stackelberg among the six cases (Figure 20)", 1, place, ASSUMED


def published_figures() -> list[PublishedFigure]:
    return [
        PublishedFigure(what, paper, float(ours), reason=why, inputs_published=False)
        for what, paper, ours, why in beside_the_paper()
    ]


def main() -> None:
    shown = ["score", *MONEY, "welfare", "curtailed_kwh", "net_load_std_kw", "dissatisfaction"]
    print(f"The day ahead (Tables 4 and 10)\n{day_ahead().round(3).to_string()}\n")
    ranked = intraday()[shown].sort_values("score", ascending=False)
    print(f"The cases, best first (Figures 16 to 20)\n{ranked.round(3).to_string()}")


if __name__ == "__main__":
    main()
