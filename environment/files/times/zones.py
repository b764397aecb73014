"""The offsets of time zones, for whole columns at once.

Times are seconds since 1970 as floats, NaN where missing. A wall time counts as if it were UTC.
"""

import datetime as dt
from collections.abc import Callable

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.files.cells import DAY
from gridgames.environment.utc_offsets import zone_info

_EPOCH = dt.datetime(1970, 1, 1)


def offsets_of_wall(wall: Floats, zone: str, *, fold: int = 0) -> Floats:
    """Offsets from UTC. In an hour that is skipped or repeated, `fold=1` gives the later one."""
    info = zone_info(zone)
    return _daily(wall, lambda at: at.replace(tzinfo=info, fold=fold).utcoffset())


def offsets_of_utc(utc: Floats, zone: str) -> Floats:
    info = zone_info(zone)
    return _daily(utc, lambda at: at.replace(tzinfo=dt.UTC).astimezone(info).utcoffset())


def winter_offset(zone: str) -> float:
    """The offset without summer time, in seconds."""
    return offsets_of_utc(np.array([19_737.0, 19_919.0]) * DAY, zone).min()


def _daily(times: Floats, offset_at: Callable[[dt.datetime], dt.timedelta | None]) -> Floats:
    """Asks once for each day, and for each minute only on days when the clocks change."""

    def ask(moments: Floats) -> Floats:
        offsets = (offset_at(_EPOCH + dt.timedelta(seconds=at)) for at in moments.tolist())
        return np.array([(offset or dt.timedelta()).total_seconds() for offset in offsets])

    offsets = np.full(len(times), np.nan)
    known = np.flatnonzero(np.isfinite(times))
    if len(known):
        day = np.floor(times[known] / DAY).astype(np.int64)
        first = day.min()
        day -= first
        used = np.flatnonzero(np.bincount(day))
        daily = np.zeros(used[-1] + 1)
        morning, night = ask((first + used) * 1.0 * DAY), ask((first + used + 1.0) * DAY - 1)
        daily[used] = np.where(morning == night, morning, np.nan)
        offsets[known] = daily[day]
        changing = known[np.isnan(offsets[known])]
        minutes, index = np.unique(times[changing] // 60 * 60, return_inverse=True)
        offsets[changing] = ask(minutes)[index]
    return offsets


def iso(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s"))


def readable(seconds: float) -> str:
    return iso(seconds)[:16].replace("T", " ")
