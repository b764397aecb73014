"""Offsets from UTC as text, and the zones that are named by one."""

import datetime as dt
from zoneinfo import ZoneInfo


def offset_text(offset_s: int) -> str:
    hours, minutes = divmod(abs(offset_s) // 60, 60)
    return f"{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}"


def fixed_zone(offset_s: int) -> str:
    return f"UTC{offset_text(offset_s)}"


def zone_info(zone: str) -> dt.tzinfo:
    """Of a zone such as Europe/Oslo or UTC+01:00."""
    if zone.startswith(("UTC+", "UTC-")):
        return dt.datetime.strptime(zone[3:], "%z").tzinfo or dt.UTC
    return ZoneInfo(zone)
