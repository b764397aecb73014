"""Writes a folder or a file so that it appears whole or not at all, and costs nobody a file."""

import os
import re
import secrets
import shutil
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from gridgames.environment.errors import InputError, abridge


def new_folder_name(stem: str) -> Path:
    """An unused name under `runs/`. `stem` must be the program's own word, not a user's text."""
    name = f"{stem}-{datetime.now():%Y%m%d-%H%M%S}"
    candidates = (Path("runs", name if n == 1 else f"{name}-{n}") for n in count(1))
    return next(path for path in candidates if not path.exists())


@dataclass(frozen=True)
class Written:
    """The files that gridgames itself wrote in a folder, by their paths within it."""

    files: Sequence[str] = ()
    """The first marks the folder as results. It goes first and comes last."""
    edited: Collection[str] = ()
    """Those that may hold someone's work since. They are set aside, and not deleted."""


Finder = Callable[[Path], Written | None]
"""Gives None for a folder that holds no results of its kind."""


def require_free(folder: Path, find: Finder, force: bool, names: Iterable[str] = ()) -> Written:
    """What `force` may replace there. `names` are the files that are about to be written."""
    if not folder.exists() or (folder.is_dir() and all(map(is_draft, folder.iterdir()))):
        return Written()
    if not folder.is_dir() or (written := find(folder)) is None:
        held = sorted(entry.name for entry in folder.iterdir()) if folder.is_dir() else []
        cause = "this exists and holds something other than earlier results"
        cause += f": {abridge(held)}" if held else ""
        raise InputError(str(folder), cause, "Choose a new or empty folder.")
    if not force:
        cause = "this folder holds earlier results"
        raise InputError(
            str(folder),
            cause,
            "Choose another, or pass --force to replace them (in Python, force=True).",
        )
    require_clear(folder, written, names)
    return written


def require_clear(folder: Path, written: Written, names: Iterable[str]) -> None:
    """Refuses to write any of `names` over a file that is not ours, or through a link."""
    own, in_the_way = set(written.files), set()
    for name in names:
        if name not in own and os.path.lexists(folder / name):
            in_the_way.add(name)
        for parent in Path(name).parents[:-1]:
            if (folder / parent).is_symlink() or (folder / parent).is_file():
                in_the_way.add(parent.as_posix())
    if in_the_way:
        cause = f"gridgames did not write {abridge(sorted(in_the_way))}, and will not replace it"
        raise InputError(str(folder), cause, "Move it away, or choose another folder.")


def plain_files(folder: Path, names: Iterable[str]) -> list[str]:
    """Those that are files there. gridgames makes no links, so none of ours lies behind one."""
    root = folder.resolve()
    return [n for n in names if (root / n).is_file() and (root / n).resolve() == root / n]


def is_draft(path: Path) -> bool:
    return bool(re.fullmatch(r"\.partial-([0-9a-f]{12}|runs)", path.name))


@contextmanager
def atomic_folder(
    folder: Path,
    find: Finder,
    force: bool = False,
    *,
    last: str,
    warn: Callable[[str], None] = warnings.warn,
) -> Iterator[Path]:
    """Gives a hidden folder to fill, whose files go into `folder` if nothing went wrong.

    A folder that exists stays in place, with every file that `find` does not list. The file `last`
    marks it as whole.
    """
    require_free(folder, find, force)
    target = folder.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = _hidden_in(target if target.is_dir() else target.parent, "partial")
    try:
        draft.mkdir()
        yield draft
        files = sorted(f.relative_to(draft).as_posix() for f in draft.rglob("*") if f.is_file())
        for name in files:
            _flush(draft / name)
        written = require_free(folder, find, force, files)
        if target.exists():
            _exchange(folder, written, draft, sorted(files, key=last.__eq__), warn)
        else:
            draft.rename(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def remove(folder: Path, written: Written, warn: Callable[[str], None] = warnings.warn) -> None:
    _exchange(folder, written, folder, [], warn)


def set_aside(file: Path, warn: Callable[[str], None]) -> None:
    warn(_kept_as(file, file.rename(_spare_name(file))))


def _kept_as(file: Path, spare: Path) -> str:
    return f"{file} may have been edited, so it is kept as {spare.name}."


def _spare_name(file: Path) -> Path:
    names = (f"{file.name}.bak{n if n > 1 else ''}" for n in count(1))
    return next(path for path in map(file.with_name, names) if not os.path.lexists(path))


def _exchange(
    folder: Path, old: Written, draft: Path, new: Sequence[str], warn: Callable[[str], None]
) -> None:
    """Moves the old files out and the new ones in. Any failure moves all of them back."""
    earlier = _hidden_in(folder, "replaced")
    kept = {name: _spare_name(folder / name) for name in old.files if name in old.edited}
    moves = [(folder / name, kept.get(name, earlier / name)) for name in old.files]
    moves += [(draft / name, folder / name) for name in new]
    begun = []
    try:
        for source, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, destination))
            source.rename(destination)
    except BaseException:
        for source, destination in reversed(begun):
            if not source.exists():
                destination.rename(source)
        shutil.rmtree(earlier, ignore_errors=True)
        raise
    shutil.rmtree(earlier, ignore_errors=True)
    parents = {parent for name in old.files for parent in Path(name).parents[:-1]}
    for parent in sorted(parents, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()
    for name, spare in kept.items():
        warn(_kept_as(folder / name, spare))


@contextmanager
def atomic_file(file: Path) -> Iterator[Path]:
    """Gives a hidden path to write, which replaces `file` if nothing went wrong."""
    draft = _hidden_in(file.parent, "partial")
    try:
        yield draft
        _flush(draft)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def _hidden_in(folder: Path, purpose: str) -> Path:
    return folder / f".{purpose}-{secrets.token_hex(6)}"


def _flush(file: Path) -> None:
    """A full disk may only show when the data reach it, and that must be before the rename."""
    with file.open("rb+") as handle:
        os.fsync(handle.fileno())
