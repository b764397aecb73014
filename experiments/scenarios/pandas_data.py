"""A pandas Series with times in its index, read as a file with those times would be.

It is written to a file, so that a saved run or a worker gets a copy as it does of any other.
"""

import atexit
import datetime as dt
import hashlib
import re
import shutil
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridgames.environment.errors import InputError

_TIME_IN_TEXT = re.compile(r"\d:\d\d|\d{4}-\d\d|\d[./]\d\d?[./]\d\d")
_SOME_MIDNIGHT = pd.Timestamp("2001-01-01")


def as_setting(key: str, data: pd.Series | pd.DataFrame) -> Any:
    """What a scenario file would hold under the key: a file, or a list if there are no times."""
    name, times = key.rpartition(".")[2], _times(data.index)
    if name == "file":
        return _written(data, times)
    if times is not None and name != "daily":
        return {"file": _written(data, times)}
    if isinstance(data, pd.DataFrame):
        remedy = "Give one of its columns, or put the times in its index."
        raise InputError(key, "this DataFrame has no times in its index", remedy)
    if times is not None and not _covers_one_day(times):
        cause = "the times of this Series do not cover one day evenly, from midnight"
        raise InputError(key, cause, "Give the Series itself, in place of { daily = ... }.")
    if pd.api.types.is_numeric_dtype(data.index) and not data.index.is_monotonic_increasing:
        remedy = "Call .sort_index(), or .tolist() if the values are in the order of the slots."
        raise InputError(key, "the index of this Series is not in order", remedy)
    return data.tolist()


def is_stand_in(path: Path) -> bool:
    return bool(_folder.cache_info().currsize) and path.parent == _folder()


def _times(index: pd.Index) -> pd.Index | None:
    if isinstance(index, pd.MultiIndex):
        timed = any(_times(level) is not None for level in index.levels)
        return index if timed else None
    if isinstance(index, pd.IntervalIndex):
        return _times(index.left)
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.TimedeltaIndex):
        stamps = _SOME_MIDNIGHT + index
        return pd.Index(stamps.time) if index.max() < pd.Timedelta(days=1) else stamps
    first = next(iter(index), None)
    in_text = isinstance(first, str) and _TIME_IN_TEXT.search(first)
    return index if in_text or isinstance(first, dt.date | dt.time) else None


def _covers_one_day(times: pd.Index) -> bool:
    clocks = [re.search(r"(\d\d?):(\d\d)", str(time)) for time in times]
    minutes = [60 * int(clock[1]) + int(clock[2]) if clock else -1 for clock in clocks]
    return np.array_equal(minutes, np.arange(len(times)) * 1440 / len(times))


def _written(data: pd.Series | pd.DataFrame, times: pd.Index | None) -> Path:
    if isinstance(data, pd.Series):
        data = data.to_frame(data.name if isinstance(data.name, str) else "value")
    if times is not None:
        data = data.set_axis(
            times if any(times.names) or times.nlevels > 1 else times.rename("time")
        )
    content = data.to_csv(index=times is not None, lineterminator="\n").encode()
    file = _folder() / f"pandas-{hashlib.sha256(content).hexdigest()[:12]}.csv"
    if not file.exists():
        file.write_bytes(content)
    return file


@cache
def _folder() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="gridgames-")).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
