"""Makes a series' rows into slots that follow each other, through clock changes and gaps."""

from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import DAY, HOUR
from gridgames.environment.files.formats import Table
from gridgames.environment.files.notes import Notes, setting
from gridgames.environment.files.series.repeats import without_repeats
from gridgames.environment.files.series.resolution import (
    held_until,
    padding,
    slot_lengths,
    usual_step,
)
from gridgames.environment.files.times import Clock, Times, offsets_of_wall

_EUROPE = ("Europe/London", "Europe/Berlin", "Europe/Helsinki")
_MOST_TARIFF_STEPS = 12


@dataclass(frozen=True)
class Slots:
    rows: Ints
    """The row of each slot, in order of time."""
    start: Floats
    end: Floats
    disputed: Bools
    """Slots for which rows give different values."""


def is_newest_first(wall: Floats) -> bool:
    steps = np.diff(wall)
    return bool((steps < 0).sum() > (steps > 0).sum())


def _repeats(values: Floats) -> Bools:
    repeated = np.ones(len(values), dtype=bool)
    repeated[np.unique(values, return_index=True)[1]] = False
    return repeated


def closing_midnights(times: Times) -> Times:
    """A day's rows may end with 00:00 under the same date, which is then 24:00."""
    wall, step = times.wall, usual_step(times.wall)
    steps = np.diff(wall, prepend=np.nan)
    closes = (wall % DAY == 0) & (steps == step - DAY)
    closes &= (np.roll(steps, 1) == step) & (np.roll(steps, -1) != step)
    return Times(wall + DAY * closes, times.offset_s)


def tariff_ends(times: Times) -> Times | None:
    """In a day of a few uneven steps, each value holds until the next, and the last wraps round."""
    starts = np.unique(times.wall)
    if len(starts) > _MOST_TARIFF_STEPS:
        return None
    ends = np.append(starts[1:], starts[0] + DAY)
    return Times(ends[np.searchsorted(starts, times.wall)], times.offset_s)


def zone_by_clock_changes(wall: Floats) -> str | None:
    """The European zone whose skipped and repeated hours are just those of these times.

    All of Europe changes at 01:00 UTC, so the hour at which a file does so gives its zone away.
    """
    # Whole hours are common to every resolution that a file may change between.
    on_the_hour = wall[wall % HOUR == 0]
    wall = on_the_hour if usual_step(on_the_hour) == HOUR and len(on_the_hour) > 1 else wall
    step = usual_step(wall) if len(wall) else DAY
    if step > HOUR or np.ptp(wall) / step > 3 * len(wall):
        return None
    grid = np.arange(wall.min(), wall.max() + 1, step)
    rows = np.searchsorted(np.sort(wall), grid, "right") - np.searchsorted(np.sort(wall), grid)
    for zone in _EUROPE:
        change = np.sign(offsets_of_wall(grid, zone) - offsets_of_wall(grid, zone, fold=1))
        near = np.convolve(change != 0, np.ones(3))[1:-1] > 0
        if near.any() and (rows == 1 + change)[near].all():
            return zone
    return None


def counted_from_midnight(times: Times, midnight: Floats, zone: str) -> Times:
    """Hours numbered 1 to 23 or 25 on a day of that length run on through its clock change."""
    early, late = offsets_of_wall(midnight, zone), offsets_of_wall(midnight + DAY, zone)
    wall, offset_s = times.wall.copy(), times.offset_s.copy()
    for day in np.unique(midnight[early != late]):
        rows = np.flatnonzero(midnight == day)
        step = usual_step(times.wall[rows])
        if times.wall[rows].max() + step == day + DAY + (early - late)[rows][0]:
            offset_s[rows] = early[rows]
            continue
        # In 1, 3, 4 the second hour is numbered by the clock at its end.
        skipped = rows[
            offsets_of_wall(wall[rows], zone, fold=1) > offsets_of_wall(wall[rows], zone)
        ]
        if not np.isin(wall[skipped] - HOUR, wall[rows]).any():
            wall[skipped] -= HOUR
    return Times(wall, offset_s)


def _place(times: Times, clock: Clock) -> Floats:
    """Instants. Of a repeated hour the first is summer time; a skipped hour is NaN."""
    early, late = clock.instants(times), clock.instants(times, fold=1)
    second = (late > early) & _repeats(np.where(late > early, times.wall, 0))
    return np.where(late < early, np.nan, np.where(second, late, early))


def _place_ends(times: Times, clock: Clock) -> Floats:
    """Around a clock change, an end is either the clock's reading or the start's plus a step."""
    step = usual_step(times.wall)
    readings = [
        _place(times, clock),
        _place(Times(times.wall - step, times.offset_s), clock) + step,
    ]
    return min(readings, key=lambda ends: int((np.diff(ends[np.isfinite(ends)]) != step).sum()))


def find_slots(
    starts: Times,
    ends: Times | None,
    values: Floats,
    lines: Ints,
    clock: Clock,
    table: Table,
    *,
    mark_ends: bool,
) -> Slots:
    """`values` are rows × columns. Rows must run from old to new wherever a time is repeated."""
    step = usual_step(starts.wall)
    if step >= DAY and ends is None and not np.ptp(starts.wall % DAY):
        earlier = step * mark_ends
        ends = Times(starts.wall + step - earlier, starts.offset_s)
        starts, mark_ends = Times(starts.wall - earlier, starts.offset_s), False
    instants = _place_ends(starts, clock) if mark_ends else _place(starts, clock)
    _skip_lost_hour(np.isnan(instants), values, lines, clock, table.notes)
    rows = np.argsort(instants, kind="stable")[: np.isfinite(instants).sum()]
    rows, disputed = without_repeats(rows, instants, starts.wall, values, lines, table)
    if ends is None:
        return _inferred(rows, instants, starts.wall, values, disputed, table.notes, mark_ends)
    at = instants[rows]
    both = np.array([clock.instants(ends, fold=fold)[rows] for fold in (0, 1)])
    # 23:59 and 23:59:59 are ways to write the end of the day.
    both = np.where((both + 1) % 60 == 0, both + 1, both)
    both = np.where((both + 60) % 300 == 0, both + 60 * (step >= 300), both)
    stated = np.where(both > at, both, np.inf).min(axis=0)
    end = np.where(np.isfinite(stated), stated, at + slot_lengths(at))
    return Slots(rows, at, np.minimum(end, np.append(at[1:], np.inf)), disputed)


def _inferred(
    rows: Ints,
    instants: Floats,
    wall: Floats,
    values: Floats,
    disputed: Bools,
    notes: Notes,
    mark_ends: bool,
) -> Slots:
    """Slots from one time each. Ends are starts with time running backwards."""
    way = -1 if mark_ends else 1
    rows, disputed = rows[::way], disputed[::way]
    kept = ~padding(way * instants[rows], np.isfinite(values[rows]).sum(axis=1) > 0)
    rows, disputed = rows[kept], disputed[kept]
    at = way * instants[rows]
    if (other := held_until(at, way * wall[rows])) is not None:
        notes.warn("The times are uneven, so each slot was taken to last from one row to the next.")
    else:
        other = at + slot_lengths(at)
    start, end = (-other[::-1], -at[::-1]) if mark_ends else (at, other)
    return Slots(rows[::way], start, end, disputed[::way])


def _skip_lost_hour(lost: Bools, values: Floats, lines: Ints, clock: Clock, notes: Notes) -> None:
    filled = lost & (np.nan_to_num(values) != 0).any(axis=1)
    # Among the zeros of a night, one more zero is a value like the others.
    zero = (values == 0).sum(axis=1) == values.shape[1]
    if lost.any() and zero[np.convolve(lost, np.ones(3))[1:-1] > 0].all():
        filled = lost
    notes.ignore("placeholder_for_skipped_hour", lines[lost & ~filled])
    notes.skip("in_the_hour_that_clocks_skip", lines[filled])
    if lost.all():
        raise InputError("", f"its times do not exist in {clock.written_in}", "Check the zone.")
    if filled.any():
        notes.warn(
            f"There are values in an hour that {clock.written_in} skips "
            f"({notes.at(lines[filled])}), so the file may be in another zone, or ignore summer "
            f"time. If so, give {setting('zone')}, such as UTC or Etc/GMT-1 (which is UTC+1)."
        )
