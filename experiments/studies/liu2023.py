"""Liu et al. 2023: a virtual power plant with uncertain wind (doi:10.3390/wevj14030072).

python -m gridgames.experiments.studies.liu2023
"""

from pathlib import Path
from typing import Any

import pandas as pd

from gridgames.experiments import load_scenario, run, sweep
from gridgames.experiments.studies.comparison import USUAL_TOLERANCE, PublishedFigure
from gridgames.experiments.studies.plates import PAPER, Plates, panel, publish, run_as_script
from gridgames.mechanisms import Result

MIXES = ["350/100/50", "150/150/200", "500/0/0", "0/500/0", "0/0/500"]
MONEY = {"operator_profit": "Operator's revenue", "ev_bill": "Drivers' bill"}
PEAK, NORMAL, VALLEY = 0.7463, 0.5315, 0.3167
AS_DISCUSSED = {
    "market.price": [*[VALLEY] * 8, *[PEAK] * 4, *[NORMAL] * 5, *[PEAK] * 3, *[NORMAL] * 4],
    "market.limit_kw": 5000,
}
"""Section 5.2 prices hour 21 as normal. Eq. 18 does not limit purchases, and no mix needs 5 MW."""
AS_PRINTED = {"fleet.group.0.count": 50, "fleet.group.2.count": 350, "market.export": "any"}
CORRECTION = (
    "Hour 21 has the normal price, as in Section 5.2 (Table 3 says peak). The groups have 350, 100 "
    "and 50 EVs, as in the discussion (Section 5.1 lists 50, 100 and 350). Purchases have no "
    "limit, as in eq. 18, and sales are limited to the battery's discharge, which the paper does "
    "not state."
)
CAUTIONS = [tenths / 10 for tenths in range(11)]
"""`wind.caution` is the paper's β."""
TABLE_6_REVENUE = [
    *(5961.7, 5913.7, 5866.3, 5825.7, 5785.0, 5744.3),
    *(5701.8, 5653.1, 5604.4, 5555.7, 5506.7),
]
TABLE_6_BILL = 7197.6
SIZES_KWH = [1000, 1250, 1500, 1750, *range(2000, 5001, 500)]


def play(changes: dict[str, Any] | None = None) -> Result:
    """With the corrections that the scenario `liu2023` does not make itself."""
    return run(load_scenario("liu2023", AS_DISCUSSED | (changes or {})))


def play_mixes(changes: dict[str, Any] | None = None) -> dict[str, Result]:
    def counts(mix: str) -> dict[str, Any]:
        return {f"fleet.group.{group}.count": int(n) for group, n in enumerate(mix.split("/"))}

    return {mix: play(counts(mix) | (changes or {})) for mix in MIXES}


def money(results: dict[Any, Result], index: str) -> pd.DataFrame:
    rows = {name: result.metrics for name, result in results.items()}
    return pd.DataFrame.from_dict(rows, orient="index")[list(MONEY)].rename_axis(index)


def fleet_mixes(changes: dict[str, Any] | None = None) -> pd.DataFrame:
    return money(play_mixes(changes), "EVs in the three groups")


def by_caution() -> pd.DataFrame:
    return money({beta: play({"wind.caution": beta}) for beta in CAUTIONS}, "Caution β")


def by_battery_size() -> pd.DataFrame:
    grid: dict[str, Any] = {
        "storage.capacity_kwh": SIZES_KWH,
        "wind.caution": [0, 0.5, 1],
    }
    table = sweep(load_scenario("liu2023", AS_DISCUSSED), grid)
    return table.set_index(list(grid))["operator_profit"].unstack()


def published_figures() -> list[PublishedFigure]:
    """The optimum is exact, so a match is one to the last digit that the paper prints."""
    ours, printed = by_caution(), run(load_scenario("liu2023", AS_PRINTED)).metrics
    free = play({"flexible_load.cost_per_kwh": 0}).metrics["operator_profit"]
    bills, corrected = ours["ev_bill"], dict[str, Any](tolerance=0.1, correction=CORRECTION)
    stand_in = (
        "The flexible load's preferred profile is only drawn, so a flat one stands in for it, at "
        "0.25 CNY for each kWh moved. That can account for the gap: with the most favourable "
        f"profile, the revenue at β = 0.5 is {free:,.1f}."
    )
    return [
        *(
            PublishedFigure(
                f"Revenue at β = {caution:g}, CNY (Table 6)",
                revenue,
                ours.loc[caution, "operator_profit"],
                reason=stand_in,
                cause="the flexible load's profile is only drawn",
                inputs_published=False,
                **corrected,
            )
            for caution, revenue in zip(CAUTIONS, TABLE_6_REVENUE, strict=True)
        ),
        PublishedFigure("Drivers' bill, CNY (Table 6)", TABLE_6_BILL, bills[0.5], **corrected),
        PublishedFigure(
            "Change of the bill with β, CNY (Table 6)", 0, bills.max() - bills.min(), **corrected
        ),
        PublishedFigure(
            "Drivers' bill with prices, groups and sales as printed, CNY",
            TABLE_6_BILL,
            printed["ev_bill"],
            tolerance=0.1,
            reason="Table 3 and the groups of Section 5.1 contradict the paper's own discussion.",
            cause="the printed inputs contradict the paper's own discussion",
        ),
        *_findings_on_mixes(),
        _finding_on_the_battery(),
    ]


def _findings_on_mixes() -> list[PublishedFigure]:
    ours, selling_wind = fleet_mixes(), fleet_mixes({"market.export": "any"})["operator_profit"]
    uniform, mixed, regular = ["500/0/0", "0/0/500"], MIXES[:2], "0/500/0"
    even = (
        "A mixed fleet takes more of the wind, which our limit on sales would otherwise waste. "
        f"With the sales of eq. 19, the even mix earns {selling_wind[mixed[1]]:,.0f} and the two "
        f"others {selling_wind[uniform[0]]:,.0f} and {selling_wind[uniform[1]]:,.0f}, which is "
        "the paper's order, but nearly twice its revenue."
    )
    bill, revenue = ours["ev_bill"], ours["operator_profit"]

    def finding(what: str, paper: int, one: float, other: float, **why: str) -> PublishedFigure:
        what, level = f"{what} (Figure 10)", USUAL_TOLERANCE * other
        return PublishedFigure.finding(
            what, paper, one - other, level, correction=CORRECTION, **why
        )

    return [
        finding("Bill of 0/500/0, against all others", -1, bill[regular], bill.drop(regular).min()),
        finding(
            "Revenue of 0/500/0, against all others",
            -1,
            revenue[regular],
            revenue.drop(regular).min(),
        ),
        finding(
            "Bill of 500/0/0 and 0/0/500, against mixed fleets",
            1,
            bill[uniform].min(),
            bill[mixed].max(),
        ),
        finding(
            "Revenue of 500/0/0 and 0/0/500, against 150/150/200",
            1,
            revenue[uniform].min(),
            revenue[mixed[1]],
            reason=even,
            cause="our limit on sales",
        ),
    ]


def _finding_on_the_battery() -> PublishedFigure:
    small, large = (play({"storage.capacity_kwh": kwh}) for kwh in (2000, 3400))
    return PublishedFigure.finding(
        "Revenue with a battery of 3,400 kWh, against 2,000 (Figure 11)",
        1,
        large.metrics["operator_profit"] - small.metrics["operator_profit"],
        0.1,
        correction=CORRECTION,
        reason=f"Our plan never stores more than {small.series['stored_kwh'].max():,.0f} kWh. No "
        "cause was found for the paper's larger use of the battery.",
    )


def draw(mixes: dict[str, Result], cautions: pd.DataFrame, sizes: pd.DataFrame) -> Plates:
    plates = Plates("liu2023", "Liu et al. 2023", "Hour 21 has the normal price.")
    base = mixes[MIXES[0]]
    day, price = base.series, "Price (CNY/kWh)"
    bounds = "Allowed", day["floor_price"], day["cap_price"]
    limits = base.scenario["flexible_load"]
    flexible = "Allowed", [limits["min_kw"]] * len(day), [limits["max_kw"]] * len(day)
    each_kw = base.tables["schedules"].set_index("ev")
    groups_kw = each_kw.mul([group["count"] for group in base.scenario["fleet"]["group"]], axis=0)
    plates.day(
        "Figures 3 and 4",
        "The plant's tariff, and the charging that answers it",
        base,
        panel(price, {"Tariff": day["price"], "Market": day["market_price"]}, band=bounds),
        panel("Charging (kW)", stack=dict(groups_kw.rename(str.capitalize).iterrows())),
    )
    plates.day(
        "Figures 5 to 8",
        "The plant's plan",
        base,
        panel("Wind (kW)", {"Used": day["wind_kw"], "Forecast": day["wind_forecast_kw"]}),
        panel(
            "Battery (kW)",
            stack={"Charging": day["charge_kw"], "Discharging": -day["discharge_kw"]},
        ),
        panel("Flexible load (kW)", {"As planned": day["flexible_kw"]}, band=flexible),
        panel("Market (kW)", stack={"Bought": day["purchase_kw"], "Sold": -day["sale_kw"]}),
    )
    plates.day(
        "Figure 9",
        "A best tariff for each mix. Any price will do where no EV charges.",
        base,
        *(
            panel(price, {mix: mixes[mix].series["price"] for mix in some}, band=bounds)
            for some in (MIXES[:2], MIXES[2:])
        ),
    )
    by_mix = money(mixes, "EVs in the three groups").rename(columns=MONEY)
    plates.bars("Figure 10", "Revenue and bill for each mix of EVs", "CNY a day", by_mix)
    sizes = sizes.rename(columns="β = {:g}".format).rename_axis("Battery size (kWh)")
    plates.lines("Figure 11", "Revenue by battery size and caution", {"Revenue (CNY)": sizes})
    revenue = pd.DataFrame({"Ours": cautions["operator_profit"], PAPER: TABLE_6_REVENUE})
    plates.lines("Table 6", "Revenue by caution about the wind", {"Revenue (CNY)": revenue})
    return plates


def main(out: Path | None = None) -> None:
    mixes, cautions, sizes = play_mixes(), by_caution(), by_battery_size()
    plan = ["price", "ev_kw", "wind_kw", "stored_kwh", "flexible_kw", "purchase_kw", "sale_kw"]
    tables = {
        "The plant's plan (Figures 3 to 8)": mixes[MIXES[0]].series[plan],
        "Fleet mixes (Figure 10)": money(mixes, "mix"),
        "Caution about the wind (Table 6)": cautions,
        "Revenue by battery size and caution (Figure 11)": sizes,
    }
    publish(tables, draw(mixes, cautions, sizes), out)


if __name__ == "__main__":
    run_as_script(main)
