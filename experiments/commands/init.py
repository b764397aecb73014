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
    from gridgames.experiments.scenarios.bundled import bundled_file
    from gridgames.experiments.storage.atomic import atomic_file, set_aside
    from gridgames.experiments.terminal import say, warn

    original = bundled_file(name)
    target = file or Path(original.name)
    if target.exists() and not force:
        raise InputError(str(target), "this exists", "Name another file, or pass --force.")
    target.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(target) as draft:
        draft.write_bytes(original.read_bytes())
        if target.is_file() and target.read_bytes() != original.read_bytes():
            set_aside(target, warn)
    say(f"Wrote {target}. Edit it, then: gridgames run {target}")
