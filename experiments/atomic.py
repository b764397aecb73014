"""Writes a folder or a file so that it appears whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import count
from pathlib import Path

from gridgames.environment.errors import InputError


def new_folder_name(stem: str) -> Path:
    """An unused name under `runs/`. `stem` must be the program's own word, not a user's text."""
    name = f"{stem}-{datetime.now():%Y%m%d-%H%M%S}"
    candidates = (Path("runs", name if n == 1 else f"{name}-{n}") for n in count(1))
    return next(path for path in candidates if not path.exists())


def require_free(folder: Path, marker: str, force: bool) -> None:
    """Even `force` replaces only what we wrote ourselves, known by the file `marker`."""
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return
    if not (folder / marker).is_file():
        cause = "this exists and holds something other than earlier results"
        raise InputError(str(folder), cause, "Choose a new or empty folder.")
    if not force:
        cause = "this folder holds earlier results"
        raise InputError(str(folder), cause, "Choose another, or pass --force to replace them.")


@contextmanager
def atomic_folder(folder: Path, marker: str, force: bool = False) -> Iterator[Path]:
    """Gives a hidden folder to fill, which takes the place of `folder` if nothing went wrong."""
    require_free(folder, marker, force)
    target = folder.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft, earlier = _hidden_beside(target, "partial"), _hidden_beside(target, "replaced")
    try:
        draft.mkdir()
        yield draft
        for file in draft.rglob("*"):
            if file.is_file():
                _flush(file)
        require_free(folder, marker, force)
        if target.exists():
            target.rename(earlier)
        draft.rename(target)
    finally:
        if earlier.exists() and not target.exists():
            earlier.rename(target)
        shutil.rmtree(draft, ignore_errors=True)
        shutil.rmtree(earlier, ignore_errors=True)


@contextmanager
def atomic_file(file: Path) -> Iterator[Path]:
    """Gives a hidden path to write, which replaces `file` if nothing went wrong."""
    draft = _hidden_beside(file, "partial")
    try:
        yield draft
        _flush(draft)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def _hidden_beside(path: Path, purpose: str) -> Path:
    return path.with_name(f".{purpose}-{secrets.token_hex(6)}")


def _flush(file: Path) -> None:
    """A full disk may only show when the data reach it, and that must be before the rename."""
    with file.open("rb+") as handle:
        os.fsync(handle.fileno())
