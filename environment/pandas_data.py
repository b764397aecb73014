"""A pandas Series or DataFrame as what a scenario file would hold: a file, or a list."""

import datetime as dt
import re
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridgames.environment.errors import InputError
from gridgames.environment.pandas_cells import cells_of, plain_column, quote
from gridgames.environment.stand_ins import mark_of, stand_in_with

DAILY, YEARLY = "daily_start", "yearly_start"
"""Names of an index whose times serve any day, or any year."""
SETTLED = "gridgames"
"""The entry of `DataFrame.attrs` with what a first reading has settled, for the second."""
_TIME_IN_TEXT = re.compile(r"\d:\d\d|\d{4}-\d\d|\d[./]\d\d?[./]\d\d")
_SOME_MIDNIGHT = pd.Timestamp("2001-01-01")


def as_setting(key: str, given: Any) -> Any:
    """A file, or a list for a Series with no times."""
    data = _in_pandas(key, given)
    name, times = key.rpartition(".")[2], _times(data.index)
    if name == "file":
        return as_file(data, key)
    if name != "daily" and (times is not None or isinstance(data, pd.DataFrame)):
        return {"file": as_file(data, key)}
    if isinstance(data, pd.DataFrame):
        remedy = "Give one of its columns, or the DataFrame itself in place of { daily = ... }."
        raise InputError(key, "a DataFrame is not a list of values", remedy)
    if times is not None and not _covers_one_day(times):
        cause = "the times of this Series do not cover one day evenly, from midnight"
        raise InputError(key, cause, "Give the Series itself, in place of { daily = ... }.")
    if pd.api.types.is_numeric_dtype(data.index) and not data.index.is_monotonic_increasing:
        remedy = "Call .sort_index(), or .tolist() if the values are in the order of the slots."
        raise InputError(key, "the index of this Series is not in order", remedy)
    return data.tolist()


def as_file(given: Any, key: str = "") -> Path:
    """A CSV file of the index and the columns, which can be read back in only one way."""
    data = _in_pandas(key, given)
    if data.empty:
        cause = f"this {type(data).__name__} has no {'columns' if len(data) else 'rows'}"
        raise InputError(key, cause, "Check the filter that made it.")
    facts = _settled(data)
    if isinstance(data, pd.Series):
        data = data.to_frame(_name(data.name) if isinstance(data.name, str | tuple) else "value")
    named = [(_name(name), column) for name, column in data.items()]
    named = _index_columns(data.index, [name for name, _ in named]) + named
    columns = [plain_column(column) for _, column in named]
    zones = {_zone_name(it.dt.tz) for it in columns if isinstance(it.dtype, pd.DatetimeTZDtype)}
    if len(zones) == 1 and (zone := zones.pop()):
        facts["zone"] = zone
    if data.index.name == YEARLY:
        facts["repeats"] = "yearly"
    header = ",".join(map(quote, [*(name for name, _ in named), mark_of(facts)]))
    rows = map(",".join, zip(*map(cells_of, columns), strict=True))
    return stand_in_with((f"{header}\n" + ",\n".join(rows) + ",\n").encode(errors="replace"))


def _in_pandas(key: str, data: Any) -> pd.Series | pd.DataFrame:
    if isinstance(data, pd.Series | pd.DataFrame):
        return data
    try:
        return data.to_pandas()
    except (ImportError, ValueError) as error:
        cause = f"this {type(data).__name__} cannot become a pandas DataFrame ({error})"
        raise InputError(key, cause, "Convert it yourself, or save it as CSV.") from None


def _settled(data: pd.Series | pd.DataFrame) -> dict[str, str]:
    settled = data.attrs.get(SETTLED)
    pairs = settled.items() if isinstance(settled, dict) else ()
    return {key: it for key, it in pairs if re.fullmatch(r"\w+=\w+", f"{key}={it}", re.ASCII)}


def _name(label: Any) -> str:
    """The levels of a name make one, so that ('price', 'EUR/MWh') states its unit."""
    parts = map(str, label if isinstance(label, tuple) else [label])
    return " ".join(" ".join(it for it in parts if not it.startswith("Unnamed: ")).split())


def _zone_name(zone: dt.tzinfo) -> str | None:
    # dateutil knows its zones only by their files.
    name = str(getattr(zone, "_filename", zone)).rpartition("zoneinfo/")[2]
    try:
        return ZoneInfo("UTC" if name == "tzutc()" else name).key
    except (KeyError, ValueError, OSError):
        return None


def _index_columns(index: pd.Index, taken: list[str]) -> list[tuple[str, pd.Series]]:
    """Row numbers are left out, and so is a level that is also a column."""
    if isinstance(index, pd.IntervalIndex) and isinstance(index.left, pd.DatetimeIndex):
        return [("start", pd.Series(index.left)), ("end", pd.Series(index.right))]
    columns = []
    for level in map(index.get_level_values, range(index.nlevels)):
        times, name = _times(level), "" if level.name is None else _name(level.name)
        if name in taken or (not name and pd.api.types.is_numeric_dtype(level)):
            continue
        if name == DAILY and isinstance(times, pd.DatetimeIndex):
            times = pd.Index(times.time)
        values = level if times is None else times
        columns.append((name or ("id" if times is None else "time"), pd.Series(values)))
    return columns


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
    first = next(iter(index[:1000].dropna()), None)
    in_text = isinstance(first, str) and _TIME_IN_TEXT.search(first)
    return index if in_text or isinstance(first, dt.date | dt.time) else None


def _covers_one_day(times: pd.Index) -> bool:
    clocks = [re.search(r"(\d\d?):(\d\d)", str(time)) for time in times]
    minutes = [60 * int(clock[1]) + int(clock[2]) if clock else -1 for clock in clocks]
    return np.array_equal(minutes, np.arange(len(times)) * 1440 / len(times))
