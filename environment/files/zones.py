"""Time zones: what files call them, and their offsets for whole columns at once.

Times are seconds since 1970 as floats, NaN where missing. A wall time counts as if it were UTC.
"""

import datetime as dt
import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from gridgames.environment.arrays import Floats

HOUR, DAY = 3600, 86400
_EPOCH = dt.datetime(1970, 1, 1)


class Abbreviation(NamedTuple):
    hours: float
    zone: str


_REGIONS = {
    "UTC": {"Z": 0, "UTC": 0, "GMT": 0},
    "Europe/London": {"BST": 1},
    "Europe/Lisbon": {"WET": 0, "WEST": 1},
    "Europe/Berlin": {"CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2},
    "Europe/Helsinki": {"EET": 2, "EEST": 3},
    "America/New_York": {"EST": -5, "EDT": -4},
    "America/Chicago": {"CST": -6, "CDT": -5},
    "America/Denver": {"MST": -7, "MDT": -6},
    "America/Los_Angeles": {"PST": -8, "PDT": -7},
    "America/Anchorage": {"AKST": -9, "AKDT": -8},
    "Pacific/Honolulu": {"HST": -10},
    "Australia/Sydney": {"AEST": 10, "AEDT": 11},
    "Pacific/Auckland": {"NZST": 12, "NZDT": 13},
    "Asia/Tokyo": {"JST": 9},
    "Asia/Seoul": {"KST": 9},
}
ABBREVIATIONS = {
    name: Abbreviation(hours, zone)
    for zone, names in _REGIONS.items()
    for name, hours in names.items()
}


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def zone_named_in(text: str) -> str | None:
    """The zone in 'MTU (CET/CEST)', 'utc_timestamp', 'Time (UTC+01:00)' or 'Europe/Oslo'."""
    for name in re.findall(r"[A-Za-z]+(?:/[A-Za-z_-]+)+", text):
        if name.lower() in _zone_names():
            return _zone_names()[name.lower()]
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=UTC)(?=[A-Z])", " ", text).upper()
    if found := re.search(r"(?:UTC|GMT) ?([-+]\d\d?)(?::?([0-5]\d))?", spaced):
        return f"UTC{found[1][0]}{abs(int(found[1])) % 24:02}:{found[2] or '00'}"
    words = set(re.findall(r"[^\W\d_]{3,}", spaced)) - {"WEST", "WET"}
    zones = {ABBREVIATIONS[word].zone for word in words if word in ABBREVIATIONS}
    return min(zones, key=lambda zone: (zone == "UTC", zone), default=None)


def _info(zone: str) -> dt.tzinfo:
    if re.fullmatch(r"UTC[-+].*", zone):
        return dt.datetime.strptime(zone[3:], "%z").tzinfo or dt.UTC
    return ZoneInfo(zone)


def offsets_of_wall(wall: Floats, zone: str, *, fold: int = 0) -> Floats:
    """Offsets from UTC. In an hour that is skipped or repeated, `fold=1` gives the later one."""
    info = _info(zone)
    return _daily(wall, lambda at: at.replace(tzinfo=info, fold=fold).utcoffset())


def offsets_of_utc(utc: Floats, zone: str) -> Floats:
    info = _info(zone)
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
