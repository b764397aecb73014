"""Regret by round on a log scale: a panel for each rule, and a line for each start."""

import math

import numpy as np
from matplotlib.lines import Line2D

from gridgames.experiments.convergence.findings import Convergence
from gridgames.experiments.figures.palette import BLUE, GREY, VERMILION
from gridgames.experiments.figures.style import (
    DASHES,
    literal,
    new_figure,
    paper_style,
    regret_axis,
    render,
    round_axis,
)

CASE = ["rule", "damping"]


def plot_convergence(study: Convergence) -> bytes:
    rules = study.rules
    columns = min(len(rules), 4 if len(rules) in (7, 8) else 3)
    rows = math.ceil(len(rules) / columns)
    floor = study.tolerance / 1e4
    # A missing damping factor would drop its rule from a comparison of keys.
    runs, regrets = (table.fillna({"damping": 0}) for table in (study.runs, study.regrets))
    played = regrets.merge(runs[[*CASE, "start", "status"]])
    with paper_style():
        figure = new_figure("Largest regret by round", study.title, 1.9 * rows + 0.5)
        panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
        cases = runs[CASE].drop_duplicates().itertuples(index=False)
        for axes, case, rule in zip(panels, cases, rules.itertuples(), strict=False):
            own = played[(played["rule"] == case.rule) & (played["damping"] == case.damping)]
            for (_, status), start in own.groupby(["start", "status"]):
                axes.plot(
                    start["round"],
                    np.maximum(start["max_regret"], floor),
                    color=BLUE if status == "equilibrium" else VERMILION,
                    marker="." if len(start) < 4 else "",
                    linewidth=1.0,
                    alpha=0.8,
                )
            axes.axhline(study.tolerance, color=GREY, linestyle=DASHES[1], linewidth=1)
            ending = f"settles in round {rule.rounds:g}" if rule.settled else rule.otherwise
            width = 84 // columns
            axes.set_title(f"{literal(rule.rule, width)}\n{literal(ending, width)}")
            round_axis(axes, most_ticks=4)
            regret_axis(axes, floor)
            if not axes.get_subplotspec().is_first_col():
                axes.set_ylabel("")
        for axes in panels[len(rules) :]:
            axes.remove()
        entries = [
            Line2D([], [], color=BLUE, label="A start that settles"),
            Line2D([], [], color=VERMILION, label="One that does not"),
            Line2D([], [], color=GREY, linestyle=DASHES[1], label="Tolerance"),
        ]
        figure.legend(handles=entries, loc="outside lower center", ncols=3)
        return render(figure)
