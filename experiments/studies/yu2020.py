"""Yu et al. 2020: microgrids trade under incomplete information (doi:10.1109/ACCESS.2020.3019815).

python -m gridgames.experiments.studies.yu2020
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridgames.experiments import load_scenario, run
from gridgames.experiments.studies.comparison import USUAL_TOLERANCE, PublishedFigure
from gridgames.experiments.studies.plates import Plates, panel, publish, run_as_script
from gridgames.mechanisms import Result

# The information settings differ by less than the usual tolerance of 1%.
COMPARING: dict[str, Any] = {"mechanism.tolerance": 0.001, "compare.weeks": 30}
SEATS = range(5)
NO_FEEDING_BACK = {f"microgrid.{seat}.evs.feeds_back": False for seat in SEATS}
VARIANTS: dict[str, dict[str, Any]] = {
    "as bundled": {},
    "no feed-in price, adaptive rule": {"grid.feed_in_price": 0, "mechanism.rule": "adaptive"},
    "feed-in price 0.08": {"grid.feed_in_price": 0.08},
    "eager sellers, beta -0.02": {"satisfaction.beta": -0.02},
    "reluctant sellers, beta -0.1": {"satisfaction.beta": -0.1},
    "no EV feeds back": NO_FEEDING_BACK,
    "trips on 60% of days": {f"microgrid.{seat}.evs.trip_probability": 0.6 for seat in SEATS},
}
RETURN_CHARGE = 0.5
"""Of the EVs in the paper's comparison (its Figure 6)."""
BAYESIAN, HALF_FULL = "Bayesian game", "EVs return half full"


def play(changes: dict[str, Any]) -> Result:
    return run(load_scenario("yu2020", changes))


def microgrids() -> list[dict[str, Any]]:
    return load_scenario("yu2020").model_dump()["microgrid"]


def half_full() -> dict[str, Any]:
    """The paper's comparison: nothing is left to chance, and every EV comes home half full."""
    changes: dict[str, Any] = {"mechanism.information": "average", "compare.weeks": 0}
    for seat, microgrid in enumerate(microgrids()):
        evs, key = microgrid["evs"], f"microgrid.{seat}.evs"
        changes |= {
            f"{key}.departure_h": evs["departure_h"]["mean"],
            f"{key}.arrival_h": evs["arrival_h"]["mean"],
            f"{key}.distance_km": (1 - RETURN_CHARGE) * evs["capacity_kwh"] * evs["km_per_kwh"],
        }
    return changes


def twice_the_wind() -> dict[str, Any]:
    return {
        f"microgrid.{seat}.wind_kw.scale": [2 * day for day in microgrid["wind_kw"]["scale"]]
        for seat, microgrid in enumerate(microgrids())
    }


class Contrast(NamedTuple):
    """The Bayesian game over many drawn weeks, and the paper's comparison."""

    bayesian: Result
    half_full: Result

    @classmethod
    def of(cls, changes: dict[str, Any], against: list[str]) -> "Contrast":
        shared = COMPARING | {"compare.against": against} | changes
        return cls(play(shared), play(shared | half_full()))

    def row(self, metric: str, information: str = "bayesian", of_mg1: bool = False) -> Any:
        tables = self.bayesian.tables
        rows = tables["microgrid_comparison"].query("microgrid == 'MG1'")
        rows = rows if of_mg1 else tables["comparison"]
        return rows.set_index(["metric", "information"]).loc[metric, information]

    def change(self, metric: str, of_mg1: bool = False) -> tuple[float, float]:
        """From the Bayesian game to the comparison, and the 95% margin, both as shares.

        The paper compares MG1 with itself on the grid alone.
        """
        row, other = self.row(metric, of_mg1=of_mg1), self.half_full
        value = mg1(other, f"static_{metric}") if of_mg1 else other.metrics[metric]
        return value / row["mean"] - 1, row["margin"] / row["mean"]


def mg1(result: Result, column: str) -> float:
    return float(result.tables["microgrids"][column].iloc[0])


def share_traded_at_night(result: Result) -> float:
    """Of the energy traded, in the slots in which most EVs are home."""
    traded_kw, plugged = result.series["traded_kw"], result.series["evs_plugged"]
    return float(traded_kw[plugged > plugged.max() / 2].sum() / traded_kw.sum())


def plug_times() -> list[PublishedFigure]:
    """The times at which 4,000 drawn EVs are unplugged and plugged in again."""
    day = {"time.days": 1, "time.starts_at": "00:00", "time.slot_minutes": 10}
    fleet = {"microgrid": [{"evs": {"count": 4000}}], "mechanism.information": "static"}
    changes = np.diff(play(day | fleet).series["evs_plugged"]).astype(int)
    hours = np.arange(1, len(changes) + 1) / 6
    out, back = (np.repeat(hours, np.maximum(sign * changes, 0)) for sign in (-1, 1))
    drawn = "Our trips are drawn from this law. Ours is the value of 4,000 such trips."
    return [
        PublishedFigure(f"{what}, h (Figure 2)", paper, ours, is_input=True, reason=drawn)
        for what, paper, ours in (
            ("Mean plug-out time", 7.66, out.mean()),
            ("Deviation of the plug-out time", 0.57, out.std()),
            ("Mean plug-in time", 18.64, back.mean()),
            ("Deviation of the plug-in time", 0.89, back.std()),
        )
    ]


def causes(ours: Contrast) -> dict[str, tuple[str, str]]:
    """By metric. Each is tested by a run in which that one thing is changed."""
    windy, alone = Contrast.of(twice_the_wind(), []), {"mechanism.information": "static"}
    parked = play(alone | NO_FEEDING_BACK), play(half_full() | alone | NO_FEEDING_BACK)
    usual_kwh, half_full_kwh = (mg1(result, "ev_throughput_kwh") for result in parked)
    one_price = play(half_full() | alone | {"grid.retail_price": 0.16})
    untraded = ours.row("peak_to_average", "static", of_mg1=True)
    return {
        "mean_bid": (
            "our wind leaves no seller while the EVs are home",
            f"Only {share_traded_at_night(ours.bayesian):.0%} of our trade falls in the hours "
            "when the EVs are home, so their charge hardly reaches the market. With twice the "
            f"wind, {share_traded_at_night(windy.bayesian):.0%} does, and half-full EVs change the "
            f"mean bid by {windy.change('mean_bid')[0]:+.1%}.",
        ),
        "offered_share": (
            "the share follows a price that hardly moves",
            "By eq. 6 a seller's share follows from the price that it expects, and the mean price "
            f"changes by only {ours.change('mean_price')[0]:+.1%}. The share goes the paper's "
            "way, but too slightly to count.",
        ),
        "ev_throughput_kwh": (
            "feeding back pays under our tariff",
            "Under our reconstructed tariff it pays to empty the EVs in the evening peak, and "
            "fuller ones have more to give. Where none feeds back, MG1's half-full EVs take "
            f"{half_full_kwh:,.0f} kWh and its drawn ones {usual_kwh:,.0f}, which is the "
            "paper's order.",
        ),
        "peak_to_average": (
            "the paper does not define its static model",
            "Our static model keeps the time-of-use tariff, which sets the peak: closing the "
            f"market changes this ratio by {untraded['difference'] / untraded['mean']:+.1%}. If "
            "the paper's has one price all day, the ratio is "
            f"{mg1(one_price, 'peak_to_average'):.2f} against "
            f"{untraded['mean'] - untraded['difference']:.2f}, which is its order.",
        ),
    }


def published_figures() -> list[PublishedFigure]:
    """The paper's results are pictures, so only their directions can be compared."""
    ours = Contrast.of({}, ["static"])
    why, cost = causes(ours), ours.row("total_cost", "static")
    saving = cost[["difference", "difference_margin"]] / (cost["mean"] - cost["difference"])
    findings = [("Total cost without trade (section VIII)", "total_cost", 1, tuple(saving))]
    for what, metric, direction, of_mg1 in (
        ("Mean bid with half-full EVs (Figure 8)", "mean_bid", 1, False),
        ("Energy traded with half-full EVs (Figures 9, 10)", "traded_kwh", -1, False),
        ("Share offered with half-full EVs (Figures 9, 10)", "offered_share", -1, False),
        ("MG1's EV throughput, half full and alone (Figure 11)", "ev_throughput_kwh", 1, True),
        ("MG1's peak to average, half full and alone (Figure 12)", "peak_to_average", 1, True),
    ):
        findings.append((what, metric, direction, ours.change(metric, of_mg1)))
    figures = plug_times()
    for what, metric, direction, (change, margin) in findings:
        cause, reason = why.get(metric, ("", "No cause was found."))
        size = f"{what.split(' (')[0]}: {change:+z.1%} ± {margin:.1%} against the Bayesian game."
        figures.append(
            PublishedFigure.finding(
                what,
                direction,
                change,
                # Where play stops can turn the sign of a smaller change.
                level=max(margin, USUAL_TOLERANCE),
                reconstructed=True,
                cause=cause,
                caveats=[size],
                reason=f"{size} {reason}",
            )
        )
    return figures


def return_charges(result: Result) -> list[float]:
    """The mean over each microgrid's trips, in percent."""
    charges = []
    for seat, microgrid in enumerate(result.scenario["microgrid"]):
        km, evs = result.draws[f"microgrid.{seat}.evs.week.0"], microgrid["evs"]
        used = km[km > 0] / evs["km_per_kwh"] / evs["capacity_kwh"]
        charges.append(100 * float(np.maximum(1 - used, evs["min_charge"]).mean()))
    return charges


def draw(ours: Contrast) -> Plates:
    plates = Plates("yu2020", "Yu et al. 2020", "Load, PV, wind and prices are reconstructed.")
    both, week = dict(zip((BAYESIAN, HALF_FULL), ours, strict=True)), ours.bayesian
    names = pd.Index(week.tables["microgrids"]["microgrid"], name="Microgrid")
    charges = pd.DataFrame({name: return_charges(each) for name, each in both.items()}, names)
    plates.bars("Figure 6", "The EVs' mean charge when they come home", "Charge (%)", charges)

    def by_hour(values: Any) -> pd.Series:
        return pd.Series(np.asarray(values, float)).groupby(week.series.index.str[-5:]).mean()

    mean_bids = {name: by_hour(each.series["mean_bid"]) for name, each in both.items()}
    own_bids = by_hour(week.tables["bids"].iloc[0, 1:])
    plates.day(
        "Figures 7 and 8",
        "Bids on the mean day, in the hours with a buyer and a seller",
        None,
        panel("Bid (USD/kWh)", {"Mean of all buyers": mean_bids[BAYESIAN], "MG1": own_bids}),
        panel("Mean bid (USD/kWh)", mean_bids),
    )
    sold_kw = {
        name: dict(zip(names, map(by_hour, each.arrays["sold_kw"]), strict=True))
        for name, each in both.items()
    }
    plates.day(
        "Figures 9 and 10",
        "What each microgrid sells to the others on the mean day",
        None,
        *(panel(f"{name} (kW)", stack=sold) for name, sold in sold_kw.items()),
    )
    for number, title, label, metric in (
        (11, "Energy into and out of the EVs", "kWh in five days", "ev_throughput_kwh"),
        (12, "Peak to average of the power drawn", "Ratio", "peak_to_average"),
    ):
        own, other = (each.tables["microgrids"].set_index(names) for each in ours)
        table = {
            BAYESIAN: own[metric],
            "Grid alone": own[f"static_{metric}"],
            "Grid alone, half full": other[f"static_{metric}"],
        }
        plates.bars(f"Figure {number}", title, label, pd.DataFrame(table))
    return plates


def main(out: Path | None = None) -> None:
    ours = Contrast.of({}, ["complete", "average", "static"])
    week, shown = (
        ours.bayesian,
        ["total_cost", "traded_kwh", "offered_share", "mean_bid", "mean_price"],
    )
    intervals = week.tables["comparison"].set_index(["metric", "information"]).loc[shown]
    steps = intervals["mean"].unstack()[["bayesian", "average"]].loc[shown]
    steps["half full"] = pd.Series(ours.half_full.metrics)
    variants = {name: play(changes) for name, changes in VARIANTS.items()}
    tables = {
        "One drawn week (Figures 7, 9, 11, 12)": week.tables["microgrids"].set_index("microgrid").T,
        "Who sold to whom, kWh": week.tables["flows"].set_index("seller"),
        "30 drawn weeks, with 95% margins": intervals,
        "The odds are ignored, and then the EVs return half full (Figures 8 to 10)": steps,
        "Sensitivity, in one drawn week": pd.DataFrame(
            {"status": each.status, **each.metrics} for each in variants.values()
        ).set_axis(list(variants))[["status", "static_cost", *shown]],
    }
    publish(tables, draw(ours), out)
    for warning in week.warnings:
        print(warning)


if __name__ == "__main__":
    run_as_script(main)
