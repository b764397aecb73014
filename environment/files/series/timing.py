"""What a series' times leave unsaid: whether they end slots, their zone, and a typical year."""

import re
from dataclasses import replace

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.files.cells import DAY, HOUR
from gridgames.environment.files.formats import Table
from gridgames.environment.files.notes import Notes, setting
from gridgames.environment.files.series.resolution import slot_lengths
from gridgames.environment.files.series.slots import zone_by_clock_changes
from gridgames.environment.files.tallies import distinct
from gridgames.environment.files.times import (
    Clock,
    Moment,
    Times,
    offsets_of_wall,
    role_of,
    stated_zone,
    winter_offset,
)
from gridgames.environment.sources import SeriesFile
from gridgames.environment.utc_offsets import fixed_zone

_SAYS_ENDS = re.compile(
    r"\bend of (the |each )?(period|interval)|\b(period|interval|hour).end", re.I
)


def marks_ends(
    table: Table, source: SeriesFile, moment: Moment, times: Times, site_zone: str | None
) -> bool:
    if source.stamps:
        return source.stamps == "end"
    if "midnight_is" in table.notes.read_as:
        return False
    if role := role_of(moment.label(table)):
        return role == "end"
    if any(map(_SAYS_ENDS.search, table.remarks)):
        return True
    if is_typical_year(times.wall - 1) and not is_typical_year(times.wall):
        return True
    step = slot_lengths(distinct(times.wall))[0]
    if not (step < DAY and times.wall.min() % DAY == step):
        return False
    # An hour east of the European market, its day starts at 01:00.
    zone = stated_zone(table, moment) or site_zone
    east = step == HOUR and zone is not None and winter_offset(zone) == 2 * HOUR
    if times.wall.max() % DAY:
        if not east and len(times.wall) > 3:
            table.notes.warn(
                "The times begin one slot after midnight, and were taken to mark the starts of "
                f"slots. If they mark the ends, give {setting('stamps', 'end')}."
            )
        return False
    taken, other = ("start", "end") if east else ("end", "start")
    table.notes.warn(
        "The times run from one slot after midnight to midnight, and were taken to mark the "
        f"{taken}s of slots. If they mark the {other}s, give {setting('stamps', other)}."
    )
    return not east


def zone_shown(table: Table, wall: Floats, values: Floats, site_zone: str | None) -> str | None:
    """The zone that the clock changes show. Far from the site, the file only stands in for local
    data, and is better read on the site's clock."""
    zone = zone_by_clock_changes(wall[np.isfinite(values).any(axis=1)])
    if zone is None:
        return None
    apart = abs(winter_offset(zone) - winter_offset(site_zone or zone))
    if site_zone not in (None, "UTC") and not 0 < apart <= 2 * HOUR:
        if apart:
            table.notes.warn(
                f"The times follow the clock changes of {zone}, but were read as local times in "
                f"{site_zone}. To move them, give {setting('zone', zone)}."
            )
        return None
    table.notes.warn(
        f"The times name no zone. They were read in {zone}, whose clock changes they follow. "
        f"If that is wrong, give {setting('zone')}."
    )
    return zone


def in_standard_time(clock: Clock, times: Times, notes: Notes) -> Clock:
    """A typical year of weather has no summer time, unless its rows show the clocks change."""
    zone = clock.written_in
    if (
        zone is None
        or np.isfinite(times.offset_s).all()
        or len(distinct(times.wall)) < len(times.wall)
    ):
        return clock
    winter_s = winter_offset(zone)
    if (offsets_of_wall(times.wall, zone) == winter_s).all():
        return clock
    notes.read_as["zone"] = fixed = fixed_zone(int(winter_s))
    notes.warn(f"A typical year has no summer time, so its times were read in {fixed} all year.")
    return replace(clock, written_in=fixed)


def is_typical_year(wall: Floats) -> bool:
    """January to December once, with the months taken from different years."""
    months = np.unique(distinct(np.floor(wall / DAY)).astype("M8[D]").astype("M8[M]").astype(int))
    return len(months) == 12 == len(set(months % 12)) and int((np.diff(months) > 1).sum()) > 1
