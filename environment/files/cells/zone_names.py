"""What files call time zones."""

import re
from functools import cache
from typing import NamedTuple
from zoneinfo import available_timezones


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
    spaced = spaced.replace("UNIVERSAL TIME", "UTC")
    if found := re.search(r"(?:UTC|GMT) ?([-+]\d\d?)(?::?([0-5]\d))?", spaced):
        return f"UTC{found[1][0]}{abs(int(found[1])) % 24:02}:{found[2] or '00'}"
    words = set(re.findall(r"[^\W\d_]{3,}", spaced)) - {"WEST", "WET"}
    zones = {ABBREVIATIONS[word].zone for word in words if word in ABBREVIATIONS}
    return min(zones, key=lambda zone: (zone == "UTC", zone), default=None)
