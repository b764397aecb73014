"""Arguments, options and exit statuses that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

FAILED_VERIFY = 1
BAD_INPUT = 2
NOT_CONVERGED = 3

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A bundled scenario's name, or a TOML file.")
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
ForceOption = Annotated[bool, typer.Option("--force", help="Replace what was written before.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]
