"""`gridgames compare`."""

import math
from typing import TYPE_CHECKING

import typer

from gridgames.experiments.commands.options import (
    BAD_INPUT,
    NOT_CONVERGED,
    ForceOption,
    NoReportOption,
    OutOption,
    ScenarioArgument,
    SetOption,
)

if TYPE_CHECKING:
    from gridgames.experiments.comparison.findings import Comparison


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
    _print_table(found)
    terminal.say_rows({"Finding": found.verdict, "Page": str(folder / comparing.PAGE)})
    if statuses := set(found.table["status"]) - {"equilibrium"}:
        raise typer.Exit(BAD_INPUT if "bad-input" in statuses else NOT_CONVERGED)


def _print_table(found: "Comparison") -> None:
    from gridgames.experiments.terminal import say, say_table

    heads = {
        "total_cost": (f"total cost ({found.currency})", "z,.2f"),
        "above_least": ("above the least", "z,.2f"),
        "participants_cost": ("participants pay", "z,.2f"),
        "peak_kw": ("peak (kW)", ",.1f"),
        "overload_kw": ("overload (kW)", ",.1f"),
    }
    if found.has_feeder:
        del heads["participants_cost"], heads["peak_kw"]
        heads["overload_kw"] = "over market limit (kW)", ",.1f"
        heads |= {"max_loading": ("loading", ",.1%"), "min_voltage_pu": ("least voltage", ".3f")}
    rows = [
        [row["mechanism"], row["status"]]
        + [
            "" if math.isnan(row[key]) else format(row[key], form)
            for key, (_, form) in heads.items()
        ]
        for row in found.table.to_dict("records")
    ]
    say(found.title or "Mechanisms compared", "bold")
    say_table(["mechanism", "status", *(head for head, _ in heads.values())], rows, text_columns=2)
