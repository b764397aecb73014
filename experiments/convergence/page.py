"""The page of a convergence study. Everything that it needs is inside the one file."""

from itertools import cycle
from pathlib import Path
from typing import Any

from gridgames.experiments.convergence.cases import rule_label
from gridgames.experiments.convergence.figures import eigenvalues, outcome_map, paths, regrets
from gridgames.experiments.convergence.findings import Convergence
from gridgames.experiments.convergence.tables import ending_in_words
from gridgames.experiments.figures.palette import BLUE, GREEN, ORANGE, PURPLE, SKY, YELLOW
from gridgames.experiments.figures.style import render
from gridgames.experiments.report.page import Picture, stylesheet, template

MOST_STARTS = 20
FIGURES = {
    "convergence": (regrets.TITLE, regrets.plot_regrets),
    "paths": (paths.TITLE, paths.plot_paths),
    "eigenvalues": (eigenvalues.TITLE, eigenvalues.plot_eigenvalues),
    "map": (outcome_map.TITLE, outcome_map.plot_map),
}


def figures_of(study: Convergence) -> dict[str, Picture]:
    """Those that this study has something to show in."""
    drawn = {name: (title, plot(study)) for name, (title, plot) in FIGURES.items()}
    return {name: Picture(name, title, render(it)) for name, (title, it) in drawn.items() if it}


def page(study: Convergence, pictures: dict[str, Picture]) -> str:
    starts = study.runs["start"].max() + 1
    return template(Path(__file__).with_name("page.html")).render(
        study=study,
        facts=study.stability,
        rules=study.rules.to_dict("records"),
        pictures=pictures,
        starts=starts,
        shown_starts=range(min(starts, MOST_STARTS)),
        ends=_ends(study),
        style=stylesheet(),
    )


def _ends(study: Convergence) -> dict[str, dict[int, dict[str, Any]]]:
    """By rule and start: the equilibrium's number and colour, or how play ended otherwise."""
    numbers = sorted(study.runs["equilibrium"].dropna().unique())
    colours = dict(zip(numbers, cycle([SKY, GREEN, YELLOW, PURPLE, BLUE, ORANGE]), strict=False))
    ends: dict[str, dict[int, dict[str, Any]]] = {}
    for run in study.runs.itertuples():
        end = {"text": ending_in_words(run), "colour": None}
        if run.status == "equilibrium":
            end = {"text": f"No. {run.equilibrium}", "colour": colours[run.equilibrium]}
        ends.setdefault(rule_label(run.rule, run.damping), {})[run.start] = end
    return ends
