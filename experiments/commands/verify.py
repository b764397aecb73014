"""`gridgames verify`."""

import typer

from gridgames.experiments.commands.options import FAILED_VERIFY, RunFolderArgument

MOST_PROBLEMS_SHOWN = 20


def verify(folder: RunFolderArgument) -> None:
    """Recompute a saved run's certificate from its inputs and strategies."""
    from gridgames.experiments import verification
    from gridgames.experiments.terminal import say, say_rows

    found = verification.verify(folder)
    if not found.passed or found.certificate is None:
        say(f"{folder} failed verification:", "bold red")
        for problem in found.problems[:MOST_PROBLEMS_SHOWN]:
            say(f"  {problem}")
        if len(found.problems) > MOST_PROBLEMS_SHOWN:
            say(f"  and {len(found.problems) - MOST_PROBLEMS_SHOWN} more")
        raise typer.Exit(FAILED_VERIFY)
    certificate = found.certificate
    say(f"{folder} is verified: its results follow from its inputs and strategies.", "bold")
    say_rows(
        {
            "Status": found.status,
            "Largest regret": f"{certificate.max_regret:.4%}, of {certificate.worst_agent} "
            f"(scope {certificate.scope}, tolerance {100 * certificate.tolerance:g}%)",
            "Checks": f"all {len(certificate.checks)} passed",
        }
    )
