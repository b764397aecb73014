"""`gridgames init`."""

from pathlib import Path
from typing import Annotated

import typer

from gridgames.experiments.commands.options import ForceOption


def init(
    name: Annotated[str, typer.Argument(help="A bundled scenario; see `gridgames list`.")],
    file: Annotated[Path | None, typer.Argument(help="Default: NAME.toml.")] = None,
    force: ForceOption = False,
) -> None:
    """Write a commented copy of a bundled scenario to edit."""
    from gridgames.environment.errors import InputError
    from gridgames.experiments.scenarios.bundled import bundled_file, bundled_tables
    from gridgames.experiments.storage.atomic import atomic_file, set_aside
    from gridgames.experiments.terminal import say, warn

    original = bundled_file(name)
    target = file or Path(original.name)
    tables = {
        copy: table
        for table in bundled_tables(name)
        for copy in [target.parent / table.name]
        if not (copy.is_file() and copy.read_bytes() == table.read_bytes())
    }
    for copy in (target, *tables):
        if copy.exists() and not force:
            raise InputError(
                str(copy), "this exists", "Name another file or folder, or pass --force."
            )
    target.parent.mkdir(parents=True, exist_ok=True)
    for copy, source in {**tables, target: original}.items():
        with atomic_file(copy) as draft:
            draft.write_bytes(source.read_bytes())
            if copy.is_file() and copy.read_bytes() != source.read_bytes():
                set_aside(copy, warn)
    for copy in tables:
        say(f"Wrote {copy}, which the scenario reads.")
    say(f"Wrote {target}. Edit it, then: gridgames run {target}")
