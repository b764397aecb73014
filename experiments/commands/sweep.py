"""`gridgames sweep`."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from gridgames.experiments.commands.next_step import Source, after_sweep
from gridgames.experiments.commands.options import (
    BAD_INPUT,
    NOT_CONVERGED,
    ScenarioArgument,
    SetOption,
    WorkersOption,
)

VaryOption = Annotated[
    list[str],
    typer.Option(
        metavar="KEY=VALUES",
        help="A list or a range: storage.capacity_kwh=6000,8000, seed=1..20, "
        "wind.caution=0..1:0.1, time.day=2020-01-02..2020-01-30. Repeat it for a grid.",
    ),
]
SweepFolderOption = Annotated[
    Path, typer.Option(metavar="DIR", help="Where to write. The same command resumes there.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
]
KeepRunsOption = Annotated[
    bool, typer.Option("--keep-runs", help="Also save each run's folder, for verify and report.")
]
AnewOption = Annotated[bool, typer.Option("--force", help="Start anew instead of resuming.")]


def sweep(
    scenario: ScenarioArgument,
    vary: VaryOption,
    out: SweepFolderOption,
    assignments: SetOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    keep_runs: KeepRunsOption = False,
    force: AnewOption = False,
) -> None:
    """Play a grid of scenarios in parallel, with a row per run in sweep.csv."""
    from gridgames.experiments import terminal
    from gridgames.experiments.scenarios.overrides import parse_assignments
    from gridgames.experiments.sweeps import sweeping
    from gridgames.experiments.sweeps.axes import parse_axes
    from gridgames.experiments.sweeps.jobs import solver_gave_up
    from gridgames.experiments.sweeps.rows import FAILED
    from gridgames.experiments.sweeps.wording import print_sweep

    with terminal.progress_display() as progress, warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: terminal.warn(str(message))
        table = sweeping.sweep(
            scenario,
            parse_axes(vary),
            out,
            overrides=parse_assignments(assignments or []),
            workers=workers,
            scheduler=scheduler,
            keep_runs=keep_runs,
            force=force,
            progress=progress,
        )
    print_sweep(table, out, after_sweep(table, Source(scenario, assignments or ())))
    if table["status"].isin(FAILED).all():
        terminal.complain("no run gave a result.")
        gave_up = any(map(solver_gave_up, table["cause"]))
        raise typer.Exit(NOT_CONVERGED if gave_up else BAD_INPUT)
