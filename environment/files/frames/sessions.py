"""A log's usable stays as a DataFrame."""

from typing import Any

import numpy as np
import pandas as pd

from gridgames.environment.files.cells import HOUR, Kind, Texts, kind_of
from gridgames.environment.files.frames.times import datetimes, zone_for
from gridgames.environment.files.logs import Log


def sessions_frame(log: Log, power_kw: float | None) -> pd.DataFrame:
    """With no `power_kw`, a stay with no power of its own is left to that of the scenario."""
    zone = zone_for(log.clock, log.start) if log.dated else None
    shift = 0 if log.dated else log.clock.offset_s
    start, end = (datetimes(times + shift, zone) for times in (log.start, log.end))
    columns: dict[str, Any] = {"start": start, "end": end}
    if not log.dated:
        columns = {"start": start.time, "end": end.time, "duration": end - start}
    power = np.where(log.power_kw > 0, log.power_kw, power_kw or np.nan)
    columns["energy_kwh"] = log.energy_kwh
    columns["power_kw"] = np.maximum(power, log.energy_kwh / ((log.end - log.start) / HOUR))
    if log.names is not None:
        columns["name"] = [name or None for name in log.names]
    for name, texts in {"driver": log.drivers, "bus": log.buses}.items():
        if texts is not None:
            columns[name] = _labels(texts)
    return pd.DataFrame(columns | {"line": log.lines}, copy=True)


def _labels(texts: Texts) -> list[str | None]:
    cells = list(texts)
    blank = {cell for cell in set(cells) if kind_of(cell) is Kind.BLANK}
    return [None if cell in blank else cell for cell in cells]
