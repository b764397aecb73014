"""Relates a file's times to UTC, to the clock on its site's wall, and to a horizon."""

from dataclasses import dataclass, field, replace

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.files.formats import Table
from gridgames.environment.files.notes import setting
from gridgames.environment.files.times.row_times import Times
from gridgames.environment.files.times.zones import offsets_of_utc, offsets_of_wall
from gridgames.environment.horizon import Horizon

SITE_ZONE = setting("time.zone")


@dataclass(frozen=True)
class Clock:
    written_in: str | None
    """The zone of times with no offset. If there are such times and it is None, they are kept as
    wall times."""
    zone: str | None
    """The zone of the place that the file is about, as far as is known."""
    anchored: bool
    """Whether the times are known in UTC."""
    offset_s: Floats = field(default_factory=lambda: np.zeros(0))
    """For each row kept, how far the file's own clock is ahead of its time."""

    def instants(self, times: Times, *, fold: int = 0) -> Floats:
        if not self.anchored:
            return times.wall.copy()
        offset_s = times.offset_s.copy()
        if self.written_in:
            naive = np.isnan(offset_s)
            offset_s[naive] = offsets_of_wall(times.wall[naive], self.written_in, fold=fold)
        return times.wall - offset_s

    def for_rows(self, times: Times, instants: Floats) -> "Clock":
        if self.zone and self.anchored:
            return replace(self, offset_s=offsets_of_utc(instants, self.zone))
        return replace(self, offset_s=np.nan_to_num(times.offset_s) * self.anchored)

    @property
    def only_utc(self) -> bool:
        """Whether the times are UTC, with no hint of the local clock."""
        return self.anchored and self.zone in (None, "UTC") and not self.offset_s.any()

    def shift_for(self, horizon: Horizon, start: Floats) -> Floats:
        """What to add to each row's times to have them on the same clock as the horizon's."""
        if horizon.zone is None or not self.anchored:
            return self.offset_s
        return offsets_of_utc(start, horizon.zone) if horizon.cyclic else np.zeros(len(start))

    def caveat(self, horizon: Horizon) -> list[str]:
        if horizon.zone or not self.anchored:
            return []
        clock = "UTC" if self.only_utc else self.zone or "its own offsets"
        return [f"Clock times are in {clock}, as in the file. For another zone give {SITE_ZONE}."]


def check_no_clock_change(horizon: Horizon, shifts: Floats) -> None:
    """A horizon with no zone has 24 hours a day, which a day of 23 or 25 does not fit."""
    if horizon.zone is None and len(shifts) and np.ptp(shifts):
        raise InputError("", f"the clocks change around {horizon.day}", f"Give {SITE_ZONE}.")


def find_clock(
    times: Times, stated: str | None, in_rows: str | None, site_zone: str | None, table: Table
) -> Clock:
    """`stated` is by the header or the user, `in_rows` by a column, `site_zone` the scenario's."""
    notes, given = table.notes, table.options.zone
    naive = np.isnan(times.offset_s[np.isfinite(times.wall)])
    written_in = stated or in_rows or site_zone
    if not naive.any():
        notes.read_as["zone"] = "each time's own offset"
        if in_rows and not times.offset_s[np.isfinite(times.wall)].any():
            notes.warn(f"The times are marked as UTC and read so; the site is in {in_rows}.")
        return Clock(written_in, given or in_rows, anchored=True)
    notes.read_as["zone"] = written_in
    if written_in is None and not naive.all():
        cause = f"{naive.sum():,} of {len(naive):,} times have no offset, and the others have one"
        raise InputError("", cause, f"Give {setting('zone')}.")
    if written_in is None:
        notes.warn(
            "The times name no zone, so they stand as local clock times, not as UTC. "
            f"To place them and their clock changes, give {SITE_ZONE}."
        )
    return Clock(written_in, given or in_rows or written_in, anchored=written_in is not None)
