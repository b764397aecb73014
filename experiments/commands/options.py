"""Arguments, options and exit statuses that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gridgames.experiments.commands.completion import scenario_names

FAILED_VERIFY = 1
BAD_INPUT = 2
NOT_CONVERGED = 3


class FigureFormat(StrEnum):
    PNG = "png"
    SVG = "svg"
    PDF = "pdf"


ScenarioArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A bundled scenario's name, or a TOML file.",
        autocompletion=scenario_names,
    ),
]
RunFolderArgument = Annotated[Path, typer.Argument(metavar="RUN_DIR", help="A saved run.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a scenario key, as in fleet.group.0.count=80. May be repeated.",
    ),
]
OutOption = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Where to write. Default: a new folder in runs/."),
]
ForceOption = Annotated[
    bool, typer.Option("--force", help="Replace what gridgames wrote there, and keep all else.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]
NoReportOption = Annotated[
    bool, typer.Option("--no-report", help="Skip the figures and report.html.")
]
FiguresOption = Annotated[
    list[FigureFormat] | None,
    typer.Option(
        "--figures",
        case_sensitive=False,
        help="Write the figures in this format as well as PNG. May be repeated.",
    ),
]
WorkersOption = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", help="Local processes. Default: one per core."),
]
