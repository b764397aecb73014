"""A file's times as pandas has them."""

from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from gridgames.environment.arrays import Floats
from gridgames.environment.files.cells import ABBREVIATIONS
from gridgames.environment.files.times import Clock, offsets_of_utc
from gridgames.environment.utc_offsets import fixed_zone, zone_info

_PROBES = 20


def zone_for(clock: Clock, start: Floats) -> str | None:
    """None for local clock times. A column in pandas has one zone, so for times that have only
    offsets it is one with the same offsets, and failing that UTC."""
    if not clock.anchored or clock.zone:
        return clock.zone if clock.anchored else None
    if not np.ptp(clock.offset_s):
        offset_s = int(clock.offset_s[0]) // 60 * 60
        return fixed_zone(offset_s) if offset_s else "UTC"
    some = slice(None, None, max(len(start) // _PROBES, 1))
    for zone in (*(it.zone for it in ABBREVIATIONS.values()), *sorted(available_timezones())):
        if all(
            (offsets_of_utc(start[rows], zone) == clock.offset_s[rows]).all()
            for rows in (slice(1), some, slice(None))
        ):
            return zone
    return "UTC"


def datetimes(seconds: Floats, zone: str | None) -> pd.DatetimeIndex:
    # In microseconds, so that any edit of a time fits.
    times = pd.DatetimeIndex(np.rint(seconds).astype("M8[s]").astype("M8[us]"))
    if zone is None:
        return times
    return times.tz_localize("UTC").tz_convert(zone_info(zone))
