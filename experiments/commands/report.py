"""`gridgames report`."""

import typer

from gridgames.experiments.commands.options import BAD_INPUT, FiguresOption, RunFolderArgument
from gridgames.experiments.figures.painter import standing_by


def report(
    context: typer.Context, folder: RunFolderArgument, figures: FiguresOption = None
) -> None:
    """Rebuild a saved run's figures and report.html."""
    context.with_resource(standing_by())
    from gridgames.environment.errors import InputError, abridge
    from gridgames.experiments import terminal
    from gridgames.experiments.report.writing import PendingReport
    from gridgames.experiments.runs.run_folder import load_run
    from gridgames.experiments.storage.manifest import CONTENTS, FIGURES, REPORT, Manifest

    result = load_run(folder)
    # The report vouches for its numbers with a certificate, so they must be the certified ones.
    manifest = Manifest.of(folder)
    if damaged := list(manifest.faults()) if manifest else [CONTENTS]:
        cause = f"the run is damaged: {abridge(damaged)} changed, vanished or lost its checksum"
        remedy = "Restore the run folder from a copy, or run its scenario again."
        raise InputError(str(folder), cause, remedy)
    faults = PendingReport(result, figures or ()).write(folder, terminal.warn)
    for fault in faults:
        terminal.complain(fault)
    if faults:
        raise typer.Exit(BAD_INPUT)
    terminal.say_rows({"Report": str(folder / REPORT), "Figures": str(folder / FIGURES)})
