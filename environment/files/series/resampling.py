"""Puts a series on a horizon's slots. Means are weighted by time, which conserves energy."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import DAY
from gridgames.environment.files.notes import setting
from gridgames.environment.files.series.time_series import TimeSeries
from gridgames.environment.files.times import (
    SITE_ZONE,
    check_no_clock_change,
    offsets_of_utc,
    readable,
)
from gridgames.environment.horizon import Horizon


@dataclass(frozen=True)
class Steps:
    """A step function of time, in seconds."""

    start: Floats
    end: Floats
    value: Floats


def resample(
    series: TimeSeries, values: Floats, horizon: Horizon, fill: str | None, weeks: int = 0
) -> tuple[Floats, list[str]]:
    """`values` are rates, one per slot of the series. Gives one per slot of the horizon, once the
    series is moved by `weeks`."""
    if weeks and horizon.day:
        then = replace(horizon, day=horizon.day - dt.timedelta(weeks=weeks))
        means, filled = resample(series, values, then, fill)
        moved = f"Moved by {weeks:+} weeks: {horizon.day} has the values of {then.day}."
        return means[_at_same_clock_time(then, horizon, weeks)], [moved, *filled]
    shift = series.clock.shift_for(horizon, series.start)
    known = np.isfinite(values)
    steps = Steps((series.start + shift)[known], (series.end + shift)[known], values[known])
    if horizon.cyclic or series.repeats == "daily":
        return _typical_day(steps, horizon, fill)
    edges = horizon.edges.astype(np.int64).astype(float)
    if series.repeats == "yearly":
        steps = _in_years_of(steps, (series.clock.offset_s - shift)[known], edges)
    else:
        inside = (series.start + shift < edges[-1]) & (series.end + shift > edges[0])
        check_no_clock_change(horizon, shift[inside])
    _check_covers(series, steps, edges, horizon, fill)
    covered = _means(steps, edges)[1]
    gaps = covered < np.diff(edges)
    if not gaps.any():
        return _means(steps, edges)[0], []
    where = f"{horizon.describe(gaps)} on {horizon.day}"
    if fill is None:
        zone = f" If the clocks change then, give {SITE_ZONE}." * (not series.clock.anchored)
        raise InputError("", f"there is no value for {where}", _HOW_TO_FILL + zone + _zeros(series))
    return _means(_filled(steps, edges, fill), edges)[0], [f"Filled {where} ({fill})."]


def _at_same_clock_time(then: Horizon, now: Horizon, weeks: int) -> Ints:
    """The clocks change on other dates. An hour that is missing takes the slot before it."""
    order = np.argsort(then.wall_starts, kind="stable")
    wanted = now.wall_starts - np.timedelta64(weeks, "W")
    return order[np.maximum(np.searchsorted(then.wall_starts[order], wanted, "right") - 1, 0)]


_HOW_TO_FILL = f"Mend the file, or give {setting('fill', 'linear')}, or previous or zero."


def _check_covers(
    series: TimeSeries, steps: Steps, edges: Floats, horizon: Horizon, fill: str | None
) -> None:
    first, last = steps.start.min(), steps.end.max()
    outside = last <= edges[0] or first >= edges[-1]
    if outside or (fill is None and (first > edges[0] or last < edges[-1])):
        span = np.array([first, last, edges[0], edges[-1]])
        if horizon.zone and series.clock.anchored:
            span += offsets_of_utc(span, horizon.zone)
        since, until, start, end = map(readable, span)
        raise InputError(
            "",
            f"it has values from {since} to {until}, which does not cover {start} to {end}",
            f"Give a {setting('time.day')} within that, or none for the file's typical day."
            + _zeros(series),
        )


def _zeros(series: TimeSeries) -> str:
    as_gaps = series.reading["read_as"].get("zeros") == "gaps"
    return (
        f" Its zeros count as gaps; if they are real, give {setting('zeros', 'values')}." * as_gaps
    )


def _pieces(steps: Steps, origin: float, slot_s: float) -> tuple[Ints, Ints, Floats]:
    """The steps cut at the slots' edges: each piece's step, slot and seconds."""
    first = np.floor((steps.start - origin) / slot_s).astype(np.int64)
    counts = np.ceil((steps.end - origin) / slot_s).astype(np.int64) - first
    step = np.repeat(np.arange(len(first)), counts)
    slot = first[step] + np.arange(len(step)) - (np.cumsum(counts) - counts)[step]
    begins = origin + slot * slot_s
    return (
        step,
        slot,
        np.minimum(steps.end[step], begins + slot_s) - np.maximum(steps.start[step], begins),
    )


def _weighted(values: Floats, slot: Ints, seconds: Floats, slots: int) -> tuple[Floats, Floats]:
    covered = np.bincount(slot, seconds, slots).astype(float)
    return np.bincount(slot, values * (seconds / covered[slot]), slots).astype(float), covered


def _means(steps: Steps, edges: Floats) -> tuple[Floats, Floats]:
    """Each slot's mean, and the seconds of it that have a value."""
    inside = (steps.end > edges[0]) & (steps.start < edges[-1])
    start, end = np.clip([steps.start[inside], steps.end[inside]], edges[0], edges[-1])
    step, slot, seconds = _pieces(Steps(start, end, steps.value), edges[0], edges[1] - edges[0])
    return _weighted(steps.value[inside][step], slot, seconds, len(edges) - 1)


def _typical_day(steps: Steps, horizon: Horizon, fill: str | None) -> tuple[Floats, list[str]]:
    """The mean by clock time, for each of the horizon's slots."""
    slot_s = horizon.slot_minutes * 60
    origin, per_day = horizon.starts_at_minutes * 60, DAY // slot_s
    # Whole days weigh alike on every slot, so a long step needs cutting for one day only.
    days = (steps.end - steps.start) // DAY
    step, slot, seconds = _pieces(
        Steps(steps.start, steps.end - days * DAY, steps.value), origin, slot_s
    )
    means, covered = _weighted(steps.value[step], slot % per_day, seconds, per_day)
    if days.any():
        means = (means * covered + slot_s * days @ steps.value) / (covered + slot_s * days.sum())
        covered = covered + slot_s * days.sum()
    slots = (np.rint(horizon.clock_h * 3600 - origin).astype(int) % DAY) // slot_s
    gaps = covered < slot_s
    if not gaps.any():
        return means[slots], []
    where = horizon.describe(gaps[slots])
    if fill is None:
        raise InputError("", f"no day has a value for {where}", _HOW_TO_FILL)
    known = np.flatnonzero(covered)
    start = np.concatenate([known - per_day, known, known + per_day]) * 1.0
    edges = np.arange(per_day + 1.0)
    filled = _filled(Steps(start, start + 1, np.tile(means[known], 3)), edges, fill)
    return _means(filled, edges)[0][slots], [f"Filled {where} ({fill})."]


def _filled(steps: Steps, edges: Floats, fill: str) -> Steps:
    """The function on all of the horizon. A line joins the middles of the steps around a gap."""
    cuts = np.unique(np.clip(np.concatenate([edges, steps.start, steps.end]), edges[0], edges[-1]))
    middle = (cuts[:-1] + cuts[1:]) / 2
    order = np.argsort(steps.start)
    start, end, value = steps.start[order], steps.end[order], steps.value[order]
    before = np.maximum(np.searchsorted(start, middle) - 1, 0)
    fills = {
        "previous": value[before],
        "linear": np.interp(middle, (start + end) / 2, value),
        "zero": np.zeros(len(middle)),
    }
    inside = (middle > start[before]) & (middle < end[before])
    return Steps(cuts[:-1], cuts[1:], np.where(inside, value[before], fills[fill]))


def _in_years_of(steps: Steps, offset_s: Floats, edges: Floats) -> Steps:
    """A typical year laid over the horizon's years. 29 February repeats the 28th."""
    # The months were joined on the file's own clock.
    wall = steps.start + offset_s
    month = wall.astype("M8[s]").astype("M8[M]")
    into_month = wall - month.astype("M8[s]").astype(float)
    number = month.astype(int) % 12
    common = np.flatnonzero((number != 1) | (into_month < 28 * DAY))
    last_of_february = common[(number[common] == 1) & (into_month[common] >= 27 * DAY)]
    first, last = (edges[[0, -1]] + [-DAY, DAY]).astype("M8[s]").astype("M8[Y]").astype(int)
    rows, starts = [], []
    for year in range(first, last + 1):
        months = (12 * year + np.arange(12)).astype("M8[M]").astype("M8[s]").astype(float)
        start = months[number] + into_month - offset_s
        leap_day = last_of_february if months[2] - months[1] > 28 * DAY else common[:0]
        rows += [common, leap_day]
        starts += [start[common], start[leap_day] + DAY]
    row, start = np.concatenate(rows), np.concatenate(starts)
    return Steps(start, start + (steps.end - steps.start)[row], steps.value[row])
