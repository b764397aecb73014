"""`gridgames converge`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from gridgames.experiments.commands.options import (
    NOT_CONVERGED,
    ForceOption,
    OutOption,
    ScenarioArgument,
    SetOption,
    WorkersOption,
)

if TYPE_CHECKING:
    from gridgames.experiments.convergence.findings import Convergence

DampingOption = Annotated[
    list[float] | None,
    typer.Option(
        "--damping",
        metavar="FACTOR",
        help="A factor for the damped rule. May be repeated. "
        "Default: 0.2, 0.4, 0.7 and the scenario's own.",
    ),
]
StartsOption = Annotated[
    int, typer.Option(metavar="N", help="Random starts, besides the game's own opening.")
]


def converge(
    scenario: ScenarioArgument,
    assignments: SetOption = None,
    dampings: DampingOption = None,
    starts: StartsOption = 3,
    out: OutOption = None,
    workers: WorkersOption = None,
    force: ForceOption = False,
) -> None:
    """Play one game under every update rule, from several starts."""
    from gridgames.experiments import terminal
    from gridgames.experiments.convergence import study
    from gridgames.experiments.scenarios.overrides import parse_assignments
    from gridgames.experiments.storage.atomic import new_folder_name

    folder = out or new_folder_name("convergence")
    with terminal.progress_display() as progress:
        found = study.converge(
            scenario,
            folder,
            overrides=parse_assignments(assignments or []),
            dampings=dampings,
            starts=starts,
            workers=workers,
            force=force,
            progress=progress,
        )
    for warning in found.warnings:
        terminal.warn(warning)
    for cause in found.runs.loc[found.runs["rounds"].isna(), "cause"].unique():
        terminal.warn(f"some runs gave no result: {cause}")
    _print_rules(found)
    files = f"{study.TABLE}, {study.REGRETS}, {study.PLOT}"
    terminal.say_rows({"Finding": found.verdict, "Saved in": f"{folder}: {files}"})
    if not found.rules["settled"].any():
        raise typer.Exit(NOT_CONVERGED)


def _print_rules(found: "Convergence") -> None:
    from gridgames.experiments.terminal import say, say_table

    def shown(value: float, form: str) -> str:
        return "" if math.isnan(value) else format(value, form)

    rows = [
        [
            rule.rule,
            f"{rule.settled} of {rule.starts}",
            rule.otherwise,
            shown(rule.rounds, "g"),
            shown(rule.messages, ",.0f"),
            shown(rule.rate, ".3f"),
            str(rule.equilibria or ""),
        ]
        for rule in found.rules.itertuples()
    ]
    say(found.title, "bold")
    header = ["rule", "starts settled", "otherwise", "rounds", "messages", "rate", "equilibria"]
    say_table(header, rows, text_columns=3)
