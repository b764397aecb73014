"""Yu et al. 2020: microgrids trade under incomplete information (doi:10.1109/ACCESS.2020.3019815).

python -m gridgames.experiments.studies.yu2020
"""

from typing import Any

import numpy as np
import pandas as pd

from gridgames.experiments import load_scenario, run
from gridgames.experiments.studies.comparison import PublishedFigure
from gridgames.mechanisms import Result

# The information settings differ by less than the usual tolerance of 1%.
COMPARING = {"mechanism.tolerance": 0.001, "compare.weeks": 30}
VARIANTS: dict[str, dict[str, Any]] = {
    "as bundled": {},
    "no feed-in price, adaptive rule": {"grid.feed_in_price": 0, "mechanism.rule": "adaptive"},
    "feed-in price 0.08": {"grid.feed_in_price": 0.08},
    "eager sellers, beta -0.02": {"satisfaction.beta": -0.02},
    "reluctant sellers, beta -0.1": {"satisfaction.beta": -0.1},
    "no EV feeds back": {f"microgrid.{seat}.evs.feeds_back": False for seat in range(5)},
    "trips on 60% of days": {f"microgrid.{seat}.evs.trip_probability": 0.6 for seat in range(5)},
}
# What the paper finds against its Bayesian game: microgrid, metric, setting, higher (1) or lower.
FINDINGS = {
    "Total cost without trade (section VIII)": (None, "total_cost", "static", 1),
    "Mean bid with EVs at their mean (Figure 8)": (None, "mean_bid", "average", 1),
    "Share offered with EVs at their mean (Figures 9, 10)": (None, "offered_share", "average", -1),
    "MG1's EV throughput without trade (Figure 11)": ("MG1", "ev_throughput_kwh", "static", 1),
    "MG1's peak to average without trade (Figure 12)": ("MG1", "peak_to_average", "static", 1),
}


def play(changes: dict[str, Any]) -> Result:
    return run(load_scenario("yu2020", changes))


def plug_times() -> list[PublishedFigure]:
    """The times at which 4,000 drawn EVs are unplugged and plugged in again."""
    day = {"time.days": 1, "time.starts_at": "00:00", "time.slot_minutes": 10}
    fleet = {"microgrid": [{"evs": {"count": 4000}}], "mechanism.information": "static"}
    changes = np.diff(play(day | fleet).series["evs_plugged"]).astype(int)
    hours = np.arange(1, len(changes) + 1) / 6
    out, back = (np.repeat(hours, np.maximum(sign * changes, 0)) for sign in (-1, 1))
    return [
        # The tolerance is three standard errors of the widest estimate.
        PublishedFigure(f"{what} of 4,000 drawn EVs, h (Figure 2)", paper, ours, tolerance=0.045)
        for what, paper, ours in (
            ("Mean plug-out time", 7.66, out.mean()),
            ("Deviation of the plug-out time", 0.57, out.std()),
            ("Mean plug-in time", 18.64, back.mean()),
            ("Deviation of the plug-in time", 0.89, back.std()),
        )
    ]


def published_figures() -> list[PublishedFigure]:
    """The paper's results are pictures, so only their directions can be compared."""
    tables = play(COMPARING | {"compare.against": ["average", "static"]}).tables
    figures = plug_times()
    for what, (microgrid, metric, setting, direction) in FINDINGS.items():
        own = tables["microgrid_comparison"]
        rows = own[own["microgrid"] == microgrid] if microgrid else tables["comparison"]
        row = rows.set_index(["metric", "information"]).loc[metric, setting]
        change, margin = row["difference"], row["difference_margin"]
        bayesian = row["mean"] - change
        # Where play stops can turn the sign of a smaller change.
        clear = abs(change) > max(margin, 0.01 * bayesian)
        figures.append(
            PublishedFigure(
                f"{what}: above (1), level with (0) or below (-1) the Bayesian game's",
                direction,
                float(np.sign(change) if clear else 0),
                reason="Load, PV, wind and prices are reconstructed. Over 30 drawn weeks ours "
                f"differs by {change:+.3g} ± {margin:.2g} from {bayesian:.4g}.",
                inputs_published=False,
            )
        )
    return figures


def main() -> None:
    result = play(COMPARING)
    intervals = result.tables["comparison"].set_index(["metric", "information"])
    shown = ["total_cost", "traded_kwh", "offered_share", "mean_bid", "mean_price"]
    microgrids = result.tables["microgrids"].set_index("microgrid")
    variants = {name: play(changes) for name, changes in VARIANTS.items()}
    tables = {
        "One drawn week (Figures 7, 9, 11, 12)": microgrids.T,
        "Who sold to whom, kWh": result.tables["flows"].set_index("seller"),
        "30 drawn weeks, with 95% margins (Figures 8 to 10)": intervals.loc[shown],
        "Sensitivity, in one drawn week": pd.DataFrame(
            {"status": each.status, **each.metrics} for each in variants.values()
        ).set_axis(list(variants))[["status", "static_cost", *shown]],
    }
    for title, table in tables.items():
        print(f"{title}\n{table.round(4).to_string()}\n")
    for warning in result.warnings:
        print(warning)


if __name__ == "__main__":
    main()
