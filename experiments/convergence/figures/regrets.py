"""Regret by round on a log scale: a panel for each rule, and a line for each start."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gridgames.experiments.convergence.cases import rule_label
from gridgames.experiments.convergence.figures.panels import Panels
from gridgames.experiments.convergence.findings import Convergence
from gridgames.experiments.figures.palette import BLUE, GREY, VERMILION
from gridgames.experiments.figures.style import DASHES, paper_style, regret_axis, round_axis

TITLE = "Largest regret by round"
SETTLES, DOES_NOT = "A start that settles", "One that does not"


def plot_regrets(study: Convergence) -> Figure:
    floor = study.tolerance / 1e4
    finite = study.regrets["max_regret"].replace(np.inf, np.nan)
    highest = np.nanmax([finite.max(), study.tolerance])
    with paper_style():
        panels = Panels(TITLE, study.title, len(study.rules))
        for axes, rule in zip(panels.axes, study.rules.itertuples(), strict=True):
            for case, trial in study.trials.items():
                if rule_label(case.rule, case.damping) == rule.rule:
                    axes.plot(
                        np.arange(len(trial.regret_by_round)) + 1,
                        np.maximum(trial.regret_by_round, floor),
                        color=BLUE if trial.settled else VERMILION,
                        marker="." if len(trial.regret_by_round) < 4 else "",
                        linewidth=1.0,
                        alpha=0.8,
                    )
            axes.axhline(study.tolerance, color=GREY, linestyle=DASHES[1], linewidth=1)
            ending = f"settles in round {rule.rounds:g}" if rule.settled else rule.otherwise
            panels.name(axes, rule.rule, ending.partition(",")[0])
            round_axis(axes, most_ticks=4)
            regret_axis(axes, floor, most_ticks=5)
            axes.set(xlabel="", ylabel="", ylim=(floor / 2, 2 * highest))
        legend = [
            Line2D([], [], color=BLUE, label=SETTLES),
            Line2D([], [], color=VERMILION, label=DOES_NOT),
            Line2D([], [], color=GREY, linestyle=DASHES[1], label="Tolerance"),
        ]
        panels.finish("Round", "Relative regret (%)", legend, 3)
        return panels.figure
