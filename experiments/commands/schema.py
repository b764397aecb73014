"""`gridgames schema`."""

from pathlib import Path
from typing import Annotated

import typer

from gridgames.experiments.commands.options import ForceOption


def schema(
    mechanism: Annotated[
        str | None, typer.Argument(help="Only this mechanism's keys. Default: those of all.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write. Default: standard output.")
    ] = None,
    force: ForceOption = False,
) -> None:
    """Write the JSON Schema of the scenario keys, so that an editor completes them."""
    from gridgames.environment.errors import InputError
    from gridgames.experiments.commands.init import write_new
    from gridgames.experiments.scenarios.schema import scenario_schema
    from gridgames.experiments.storage.strict_json import to_json
    from gridgames.experiments.terminal import say, warn

    if force and out is None:
        raise InputError("--force", "there is no file to replace", "Add --out, or leave it out.")
    text = to_json(scenario_schema(mechanism, warn))
    if out is None:
        print(text)
        return
    write_new({out: f"{text}\n".encode()}, force)
    say(f"Wrote {out}. In a scenario file beside it, put this first: #:schema ./{out.name}")
