"""`gridgames run`."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from gridgames.experiments.commands.next_step import Source, after_run
from gridgames.experiments.commands.options import (
    NOT_CONVERGED,
    FiguresOption,
    ForceOption,
    JsonOption,
    NoReportOption,
    OutOption,
    ScenarioArgument,
    SetOption,
)
from gridgames.experiments.figures.painter import standing_by

if TYPE_CHECKING:
    from gridgames.mechanisms import Result, Scenario


def run(
    context: typer.Context,
    scenario: ScenarioArgument,
    assignments: SetOption = None,
    out: OutOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
    no_report: NoReportOption = False,
    figures: FiguresOption = None,
) -> None:
    """Play a scenario, certify the result and save it."""
    context.with_resource(standing_by(not no_report))
    from gridgames.experiments.scenarios.loading import load_scenario
    from gridgames.experiments.scenarios.overrides import parse_assignments

    settings = load_scenario(scenario, parse_assignments(assignments or []))
    _warn_of_own_agents(Path(scenario))
    play_and_save(
        settings,
        out,
        force=force,
        as_json=as_json,
        report=not no_report,
        figures=figures,
        source=Source(scenario, assignments or ()),
    )


def play_and_save(
    scenario: "Scenario",
    out: Path | None,
    *,
    force: bool,
    as_json: bool,
    report: bool = True,
    figures: Sequence[str] | None = None,
    reword: Callable[[str], str] = str,
    source: Source | None = None,
    assumed: Mapping[str, str] | None = None,
) -> None:
    """Without a `source`, the next command names the saved scenario."""
    from gridgames.environment.errors import InputError
    from gridgames.experiments import terminal
    from gridgames.experiments.runs import running
    from gridgames.experiments.runs.run_folder import save_run
    from gridgames.experiments.storage.atomic import require_free
    from gridgames.experiments.storage.manifest import REPORT, run_files
    from gridgames.experiments.storage.strict_json import to_json

    if figures and not report:
        raise InputError("--figures", "--no-report skips the figures", "Leave out one of the two.")
    faults: list[str] = []
    if out is not None:
        require_free(out, run_files, force, [REPORT] * report)
    with terminal.progress_display() as progress:
        result = running.run(scenario, progress=progress)
        progress("saving")
        folder = save_run(
            result, out, force=force, report=report, figures=figures or (), warn=faults.append
        )
    for warning in (*result.warnings, *faults):
        terminal.warn(reword(warning))
    if result.status == "not-converged":
        terminal.warn(f"not converged. {result.verdict}")
    if as_json:
        print(to_json(result.summary()))
    else:
        next_step = after_run(scenario, result, source or Source.saved_in(folder), folder)
        _print_summary(result, folder, reword, assumed or {}, next_step)
    if result.status == "not-converged":
        raise typer.Exit(NOT_CONVERGED)


def _warn_of_own_agents(source: Path) -> None:
    """A saved run's scenario does not hold the classes that played it."""
    from gridgames.environment.errors import InputError
    from gridgames.experiments.runs.run_folder import read_agents
    from gridgames.experiments.storage.manifest import SCENARIO
    from gridgames.experiments.terminal import warn
    from gridgames.mechanisms.core.agent_classes import in_words

    with suppress(InputError):
        if own := in_words(read_agents(source.parent if source.name == SCENARIO else source)):
            warn(
                f"that run was played with {own}, and this one is played with the built-in agents. "
                "To repeat it, call run(scenario, agents={...}) in Python."
            )


def _print_summary(
    result: "Result",
    folder: Path,
    reword: Callable[[str], str],
    assumed: Mapping[str, str],
    next_step: Mapping[str, str],
) -> None:
    from gridgames.experiments.presentation.headline import headline_rows, title_of
    from gridgames.experiments.storage.manifest import REPORT
    from gridgames.experiments.terminal import say, say_rows

    rows = {label: reword(line) for label, line in headline_rows(result).items()}
    where = {"Saved in": str(folder)}
    if (folder / REPORT).is_file():
        where["Report"] = str(folder / REPORT)
    say(title_of(result), "bold")
    if assumed:
        say_rows(rows)
        say("Assumed", "bold")
        say_rows(assumed)
        say("Results", "bold")
        rows = {}
    say_rows({**rows, **where, **next_step})
