"""The files that stand in for DataFrames, so that runs and workers copy them like any other."""

import atexit
import hashlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

_MARK = "gridgames.DataFrame"


def is_pandas_like(value: Any) -> bool:
    """A Series or DataFrame, or another library's table that can become one. Imports nothing."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(value, pandas.Series | pandas.DataFrame):
        return True
    return hasattr(type(value), "to_pandas")


def stand_in_with(content: bytes) -> Path:
    """A file that lasts as long as the process. Equal content gives the same file."""
    digest = hashlib.sha256(content).hexdigest()[:12]
    # A folder each, as the reader of feeders suggests the files beside the one that it reads.
    file = _folder() / digest / f"DataFrame-{digest}.csv"
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=file.parent, delete=False) as draft:
            draft.write(content)
        Path(draft.name).replace(file)
    return file


def is_stand_in(path: Any) -> bool:
    """By its name, which a worker's copy keeps and a saved run's does not."""
    return isinstance(path, Path) and bool(re.fullmatch(r"DataFrame-[0-9a-f]{12}\.csv", path.name))


def mark_of(facts: Mapping[str, str]) -> str:
    """What CSV cannot hold, as the name of a last and empty column. Any reader can skip that."""
    return " ".join([_MARK, *(f"{key}={value}" for key, value in sorted(facts.items()))])


def facts_in(first_line: bytes) -> dict[str, str] | None:
    """None unless the line ends with a mark."""
    found = re.search(rf',"{re.escape(_MARK)}((?: \w+=[\w/+-]+)*)"\r?\n'.encode(), first_line)
    return found and dict(fact.split("=") for fact in found[1].decode().split())


@cache
def _folder() -> Path:
    folder, owner = Path(tempfile.mkdtemp(prefix="gridgames-")).resolve(), os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == owner:  # A forked process leaves the files to its parent.
            shutil.rmtree(folder, ignore_errors=True)

    return folder
