"""`gridgames converge`."""

from typing import Annotated

import typer

from gridgames.experiments.commands.next_step import Source, after_study
from gridgames.experiments.commands.options import (
    NOT_CONVERGED,
    ForceOption,
    OutOption,
    ScenarioArgument,
    SetOption,
    WorkersOption,
)

DampingOption = Annotated[
    list[float] | None,
    typer.Option(
        "--damping",
        metavar="FACTOR",
        help="A factor for the damped rule. May be repeated. "
        "Default: 0.2, 0.4, 0.7 and the scenario's own.",
    ),
]
RuleOption = Annotated[
    list[str] | None,
    typer.Option("--rule", metavar="NAME", help="A rule to play. May be repeated. Default: all."),
]
StartsOption = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="Random starts, besides the game's own opening. Default: 3, and none on a map.",
    ),
]
VaryOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=VALUES",
        help="Also map where each rule settles, over a list or a range as in `sweep`: "
        "mechanism.damping=0.1..1:0.1. May be given twice.",
    ),
]


def converge(
    scenario: ScenarioArgument,
    assignments: SetOption = None,
    rules: RuleOption = None,
    dampings: DampingOption = None,
    starts: StartsOption = None,
    vary: VaryOption = None,
    out: OutOption = None,
    workers: WorkersOption = None,
    force: ForceOption = False,
) -> None:
    """Play one game under every update rule, and find out why it settles or not."""
    from gridgames.experiments import terminal
    from gridgames.experiments.convergence import study
    from gridgames.experiments.convergence.display import finding_rows, rule_table
    from gridgames.experiments.convergence.folder import PAGE
    from gridgames.experiments.convergence.journal import journal_files
    from gridgames.experiments.scenarios.overrides import parse_assignments
    from gridgames.experiments.storage.atomic import new_folder_name
    from gridgames.experiments.sweeps.axes import parse_axes

    folder = out or new_folder_name("convergence")
    try:
        with terminal.progress_display() as progress:
            found = study.converge(
                scenario,
                folder,
                overrides=parse_assignments(assignments or []),
                rules=rules,
                dampings=dampings,
                starts=starts,
                vary=parse_axes(vary or []),
                workers=workers,
                force=force,
                progress=progress,
            )
    except (KeyboardInterrupt, SystemExit):
        if journal_files(folder):
            how = f"with --out {folder}" + ", and without --force" * force
            terminal.warn(f"the finished runs are kept. To resume, repeat the command {how}.")
        raise
    for warning in found.all_warnings:
        terminal.warn(warning)
    terminal.say(found.title, "bold")
    terminal.say_table(*rule_table(found))
    terminal.say_rows(
        {
            **finding_rows(found),
            "Saved in": str(folder),
            "Page": str(folder / PAGE),
            **after_study(found, Source(scenario, assignments or ())),
        }
    )
    if not found.has_settled:
        raise typer.Exit(NOT_CONVERGED)
