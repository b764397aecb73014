"""`gridgames compare`."""

import typer

from gridgames.experiments.commands.next_step import Source, after_comparison
from gridgames.experiments.commands.options import (
    BAD_INPUT,
    NOT_CONVERGED,
    ForceOption,
    NoReportOption,
    OutOption,
    ScenarioArgument,
    SetOption,
)


def compare(
    scenario: ScenarioArgument,
    assignments: SetOption = None,
    out: OutOption = None,
    force: ForceOption = False,
    no_report: NoReportOption = False,
) -> None:
    """Play one cast under every general mechanism, and see who wins."""
    from gridgames.experiments import terminal
    from gridgames.experiments.comparison import comparing
    from gridgames.experiments.scenarios.overrides import parse_assignments
    from gridgames.experiments.storage.atomic import new_folder_name

    folder = out or new_folder_name("comparison")
    with terminal.progress_display() as progress:
        found = comparing.compare(
            scenario,
            folder,
            overrides=parse_assignments(assignments or []),
            force=force,
            report=not no_report,
            progress=progress,
            warn=terminal.warn,
        )
    warned: dict[str, list[str]] = {}
    for name, result in found.results.items():
        unsettled = [f"not converged. {result.verdict}"] * (result.status == "not-converged")
        for warning in (*result.warnings, *unsettled):
            warned.setdefault(warning, []).append(name)
    for warning, names in warned.items():
        terminal.warn(f"{', '.join(names)}: {warning}")
    for name, refusal in found.refusals.items():
        terminal.complain(f"{name} gave no result. {refusal}")
    terminal.say(found.heading, "bold")
    terminal.say_table(*found.text_table())
    next_step = after_comparison(found, Source(scenario, assignments or ()), folder)
    terminal.say_rows({**found.finding_rows(), "Page": str(folder / comparing.PAGE), **next_step})
    if statuses := set(found.table["status"]) - {"equilibrium"}:
        raise typer.Exit(BAD_INPUT if "bad-input" in statuses else NOT_CONVERGED)
