"""A charging log or a time series as a DataFrame, which a scenario takes back as its `file`."""

import datetime as dt
import os
from contextlib import suppress
from copy import deepcopy
from typing import Any, NamedTuple, TypeAlias

import pandas as pd
from pydantic import ValidationError

from gridgames.environment.errors import InputError
from gridgames.environment.files.frames.series import series_frame
from gridgames.environment.files.frames.sessions import sessions_frame
from gridgames.environment.files.notes import setting
from gridgames.environment.files.reader import Source, explained, log_in, mended, series_in
from gridgames.environment.files.series import TimeSeries
from gridgames.environment.files.times import Clock
from gridgames.environment.pandas_data import SETTLED
from gridgames.environment.sources import DriversLog, LogSource, PlacedLog, SeriesFile
from gridgames.environment.validation import explain

Data: TypeAlias = str | os.PathLike[str] | pd.DataFrame | pd.Series
"""The path of a file, or a table that is already in pandas."""

_NEEDS = {
    "sheet": "sheets or lists",
    "separator": "separator",
    "encoding": "encoding",
    "header_row": "choice of header",
    "end_column": "use for an end beside its duration",
    "duration_unit": "durations that are plain numbers",
    "power_unit": "column of power",
}
"""Keys that only some files have a use for, and what the others lack."""
_IN_UTC = (
    "No one zone has all the offsets of these times, so the DataFrame has them in UTC. "
    f"For local clock times, give {setting('zone')}."
)


class FrameAndReading(NamedTuple):
    """What `read_sessions` and `read_series` return. It unpacks as a pair."""

    frame: pd.DataFrame
    """The rows that were read."""
    reading: dict[str, Any]
    """How the file was understood, as `gridgames inspect --json` prints it."""


def read_sessions(file: Data, **keys: Any) -> FrameAndReading:
    """A charging log, with a row per usable stay. `keys` are those of a log in a scenario.

    The columns are `start`, `end`, `energy_kwh` and `power_kw`, then `name` and `driver` where the
    log has them, and `line`. A stay with no power of its own has NaN, unless `power_kw` is given.
    """
    source: LogSource = _validated(PlacedLog if "bus_column" in keys else DriversLog, file, keys)
    assert source.file is not None
    with explained(source.file):
        reading = _reading(source, log_in(source, None).reading)
        log, _ = mended(source, lambda source: log_in(source, None))
    if "driver_column" not in keys:
        reading["read_as"].pop("driver_column", None)
    frame = sessions_frame(log, source.power_kw if "power_kw" in keys else None)
    if log.dated and _lost_offsets(frame["start"].dt.tz, log.clock):
        reading["warnings"].append(_IN_UTC)
    return _with_settled(frame, reading, place=log.place)


def read_series(file: Data, **keys: Any) -> FrameAndReading:
    """A time series, with a row per slot. `keys` are those of a series file in a scenario.

    The index has the slots' starts. Each column of values keeps the file's unit, and names it. A
    gap is a row of NaN. Where slots differ in length, a last column `end` says when each ends.
    """
    source = _validated(SeriesFile, file, keys)
    with explained(source.file):
        reading = _reading(source, series_in(source, None, None).reading)
        several = source.column is None and len(reading["columns"]) > 1
        parts = _every_column(source, reading["columns"]) if several else [_series(source)]
        frame, doubts = series_frame(parts, source)
    if _lost_offsets(frame.index.tz, parts[0].clock):
        doubts.append(_IN_UTC)
    reading["warnings"] += doubts
    zeros = "values" if source.fill == "zero" or source.scale == 0 else source.zeros
    return _with_settled(frame, reading, cumulative="false", **({"zeros": zeros} if zeros else {}))


def _validated(section: type[Source], file: Data, keys: dict[str, Any]) -> Source:
    if file is None:
        raise InputError("file", "no file is given", "Give a path or a DataFrame.")
    try:
        return section.model_validate({"file": file, **keys})
    except ValidationError as error:
        raise explain(error.errors()[0]) from None


def _reading(source: LogSource | SeriesFile, reading: dict[str, Any]) -> dict[str, Any]:
    """The caller's own copy, once it shows that every key had an effect."""
    for key, need in _NEEDS.items():
        if getattr(source, key, None) is not None and key not in reading["read_as"]:
            cause = f"it has no {need}, so {setting(key)} cannot be applied"
            raise InputError("", cause, "Leave it out.")
    return deepcopy(reading)


def _series(source: SeriesFile, *, many: bool = False) -> TimeSeries:
    return mended(source, lambda source: series_in(source, None, None, many=many))[0]


def _every_column(source: SeriesFile, names: list[str]) -> list[TimeSeries]:
    """A total is left out where all columns are read as parts, but is a column like any here."""
    parts = [_series(source, many=True)]
    for name in names:
        if name not in parts[0].names:
            with suppress(InputError):  # A column with no numbers in the rows that are wanted.
                parts.append(_series(source.model_copy(update={"column": name})))
    return parts


def _lost_offsets(zone: dt.tzinfo | None, clock: Clock) -> bool:
    return str(zone) == "UTC" and bool(clock.offset_s.any())


def _with_settled(frame: pd.DataFrame, reading: dict[str, Any], **settled: str) -> FrameAndReading:
    frame.attrs[SETTLED] = {"swap_dates": "false", "outliers": "keep", **settled}
    return FrameAndReading(frame, reading)
