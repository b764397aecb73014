"""`gridgames verify`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import typer

from gridgames.experiments.commands.options import FAILED_VERIFY, RunFolderArgument

if TYPE_CHECKING:
    from gridgames.mechanisms import Certificate

MOST_PROBLEMS_SHOWN = 20
MOST_CHANGES_SHOWN = 4


def verify(folder: RunFolderArgument) -> None:
    """Recompute a saved run's certificate and results from its inputs and strategies."""
    from gridgames.experiments.runs import verifying
    from gridgames.experiments.terminal import say

    found = verifying.verify(folder)
    if not found.passed:
        say(f"{folder} failed verification:", "bold red")
        _list(found.problems, MOST_PROBLEMS_SHOWN, "  ")
        raise typer.Exit(FAILED_VERIFY)
    if found.unchecked:
        say(f"{folder} is intact, but could be checked only in part.", "bold yellow")
        say("It was played by classes that gridgames never loads from a run. Not checked:")
        _list(found.unchecked, MOST_PROBLEMS_SHOWN, "  ")
        say("To check all of it, call verify(folder, agents={...}) in Python with those classes.")
    elif found.corrections:
        say(f"{folder} is verified: it is intact, as gridgames {found.version} saved it.", "bold")
        say("This release corrects some of its results. Run it again to get the corrected ones.")
    else:
        say(f"{folder} is verified: its results follow from its inputs and strategies.", "bold")
    for correction, changes in found.corrections.items():
        say(f"  Correction: {correction}")
        _list(changes, MOST_CHANGES_SHOWN, "    ")
    if found.certificate:
        _print_certificate(found.status, found.certificate)


def _print_certificate(status: str, certificate: "Certificate") -> None:
    from gridgames.experiments.terminal import say_rows

    if status == "equilibrium" and not certificate.holds:
        status = "saved as equilibrium, which this release does not confirm"
    checks, failed = len(certificate.checks), len(certificate.failed_checks)
    rows = {
        "Status": status,
        "Largest regret": f"{certificate.max_regret:.4%}, of {certificate.worst_agent} "
        f"(scope {certificate.scope}, tolerance {100 * certificate.tolerance:g}%)",
        "Checks": f"{checks - failed} of {checks} passed" if failed else f"all {checks} passed",
    }
    if certificate.can_be_gamed:
        rows["Market power"] = (
            f"{certificate.strategic_agent} can gain {certificate.strategic_regret:.2%} "
            "by moving the prices"
        )
    say_rows(rows)


def _list(lines: Sequence[str], most: int, indent: str) -> None:
    from gridgames.experiments.terminal import say

    for line in lines[:most]:
        say(f"{indent}{line}")
    if len(lines) > most:
        say(f"{indent}and {len(lines) - most} more")
