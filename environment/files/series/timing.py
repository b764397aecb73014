"""What a series' times leave unsaid: whether they end slots, their zone, and a typical year."""

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.files.cells import DAY, HOUR
from gridgames.environment.files.formats import Table
from gridgames.environment.files.notes import setting
from gridgames.environment.files.series.resolution import slot_lengths
from gridgames.environment.files.series.slots import zone_by_clock_changes
from gridgames.environment.files.times import Moment, Times, role_of, stated_zone, winter_offset
from gridgames.environment.sources import SeriesFile


def marks_ends(
    table: Table, source: SeriesFile, moment: Moment, times: Times, site_zone: str | None
) -> bool:
    if source.stamps:
        return source.stamps == "end"
    if "midnight_is" in table.notes.read_as:
        return False
    if role := role_of(moment.label(table)):
        return role == "end"
    if is_typical_year(times.wall - 1) and not is_typical_year(times.wall):
        return True
    step = slot_lengths(np.unique(times.wall))[0]
    if not (step < DAY and times.wall.min() % DAY == step and times.wall.max() % DAY == 0):
        return False
    # An hour east of the European market, its day starts at 01:00.
    zone = stated_zone(table, moment) or site_zone
    east = step == HOUR and zone is not None and winter_offset(zone) == 2 * HOUR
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


def is_typical_year(wall: Floats) -> bool:
    """January to December once, with the months taken from different years."""
    months = np.unique(wall.astype("M8[s]").astype("M8[M]").astype(int))
    return len(months) == 12 == len(set(months % 12)) and int((np.diff(months) > 1).sum()) > 1
