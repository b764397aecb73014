"""`gridgames init`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from gridgames.experiments.commands.completion import example_names
from gridgames.experiments.commands.next_step import command
from gridgames.experiments.commands.options import ForceOption


def init(
    name: Annotated[
        str,
        typer.Argument(
            help="A bundled scenario; see `gridgames list`.", autocompletion=example_names
        ),
    ],
    file: Annotated[Path | None, typer.Argument(help="Default: NAME.toml.")] = None,
    force: ForceOption = False,
) -> None:
    """Write a commented copy of a bundled scenario to edit."""
    from gridgames.experiments.scenarios.bundled import bundled_file, bundled_tables
    from gridgames.experiments.terminal import say

    original = bundled_file(name)
    target = file or Path(original.name)
    tables = {
        copy: table.read_bytes()
        for table in bundled_tables(name)
        for copy in [target.parent / table.name]
        if not (copy.is_file() and copy.read_bytes() == table.read_bytes())
    }
    write_new({target: original.read_bytes(), **tables}, force)
    for copy in tables:
        say(f"Wrote {copy}, which the scenario reads.")
    say(f"Wrote {target}. Edit it, then: {command('run', str(target))}")


def write_new(contents: Mapping[Path, bytes], force: bool) -> None:
    """The first file is written last. With `force`, one that differs is kept as a backup."""
    from gridgames.environment.errors import InputError
    from gridgames.experiments.storage.atomic import atomic_file, set_aside
    from gridgames.experiments.terminal import warn

    for file in contents:
        if file.exists() and not force:
            remedy = "Name another file or folder, or pass --force."
            raise InputError(str(file), "this exists", remedy)
    for file, content in reversed(list(contents.items())):
        file.parent.mkdir(parents=True, exist_ok=True)
        with atomic_file(file) as draft:
            draft.write_bytes(content)
            if file.is_file() and file.read_bytes() != content:
                set_aside(file, warn)
