"""Puts a log's stays on a horizon: those of its day, or all of them as one typical day."""

from collections import Counter

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import DAY, HOUR, Kind, kind_of
from gridgames.environment.files.logs.log import Log
from gridgames.environment.files.notes import printable, setting
from gridgames.environment.files.times import check_no_clock_change, iso
from gridgames.environment.horizon import Horizon
from gridgames.environment.stays import Stays

_LONG_PAUSE_DAYS = 30
_KEEP_STRAYS = (
    f" Stays far from those dates were left out; to keep them, give {setting('outliers', 'keep')}."
)


def place(log: Log, horizon: Horizon, power_kw: float) -> tuple[Stays, list[str]]:
    shift = log.clock.shift_for(horizon, log.start)
    hours = (log.end - log.start) / HOUR
    power = np.maximum(np.where(log.power_kw > 0, log.power_kw, power_kw), log.energy_kwh / hours)
    if horizon.cyclic:
        return _typical_day(log, log.start + shift, hours, power, horizon)
    return _one_day(log, shift, power, horizon)


def _one_day(log: Log, shift: Floats, power: Floats, horizon: Horizon) -> tuple[Stays, list[str]]:
    first, last = horizon.edges[[0, -1]].astype(np.int64)
    start, end = log.start + shift, log.end + shift
    if not log.dated:
        raise InputError("", "its stays have no dates", f"Leave out {setting('time.day')}.")
    since, until = log.reading["first_start"][:10], log.reading["last_start"][:10]
    rows = np.flatnonzero((end > first) & (start < last))
    if last <= start.min() or (first > start.max() and until < str(horizon.day)):
        raise InputError(
            "",
            f"its stays start from {since} to {until}, which does not cover {horizon.day}",
            f"Give a {setting('time.day')} within that, or none for the log's typical day."
            + _KEEP_STRAYS * ("date_far_from_the_others" in log.reading["skipped"]),
        )
    check_no_clock_change(horizon, shift[rows[start[rows] >= first]])
    arrival, departure = np.maximum(start[rows], first), np.minimum(end[rows], last)
    stays = Stays(
        (arrival - first) / HOUR,
        (departure - first) / HOUR,
        log.energy_kwh[rows] * ((departure - arrival) / (end - start)[rows]),
        power[rows],
        np.ones(len(rows)),
        _names(log, rows),
        drivers=None if log.drivers is None else list(map(_label, log.drivers.only(rows))),
        carried_over=start[rows] < first,
        buses=None if log.buses is None else list(map(_label, log.buses.only(rows))),
    )
    warnings = [] if len(rows) else [f"No stay falls on {horizon.day}."]
    if horizon.labels[-1][:10] > until or horizon.labels[0][:10] < since:
        warnings.append(f"Its stays start from {since} to {until}: part of the horizon.")
    return stays, warnings


def _typical_day(
    log: Log, wall: Floats, hours: Floats, power: Floats, horizon: Horizon
) -> tuple[Stays, list[str]]:
    """A stay longer than the horizon becomes several of its length, which keeps its energy."""
    days = np.unique(wall // DAY)
    covered = days[-1] - days[0] + 1
    own_day, arrival_s = np.divmod(wall - horizon.starts_at_minutes * 60, DAY)
    laps = np.maximum(hours / horizon.hours, 1)
    names = _names(log, np.arange(len(wall)))
    each_day = range(horizon.days)
    arrival = np.concatenate([arrival_s / HOUR + 24 * day for day in each_day])
    first_day = np.concatenate([own_day - day for day in each_day])
    stays = Stays(
        arrival,
        arrival + np.tile(np.minimum(hours, horizon.hours), horizon.days),
        np.tile(log.energy_kwh / laps, horizon.days),
        np.tile(power, horizon.days),
        np.tile(laps / covered, horizon.days),
        names if horizon.days == 1 else [f"{n} day {day + 1}" for day in each_day for n in names],
        np.tile(laps, horizon.days),
        np.where(first_day % horizon.days, np.nan, first_day)
        if log.dated and covered > 1
        else None,
        buses=None if log.buses is None else list(map(_label, log.buses)) * horizon.days,
    )
    pauses = np.diff(days, append=days[-1] + 1) - 1
    if pauses.max() < _LONG_PAUSE_DAYS:
        return stays, []
    return stays, [
        f"The typical day is the mean of {covered:,.0f} days, though no stay starts in the "
        f"{pauses.max():,.0f} days after {iso(days[np.argmax(pauses)] * DAY)[:10]}."
    ]


def _label(cell: str) -> str:
    return "" if kind_of(cell) is Kind.BLANK else printable(cell)


def _names(log: Log, rows: Ints) -> list[str]:
    """The log's own names where they tell its rows apart, else the rows' lines."""
    lines = log.lines[rows].tolist()
    if log.names is None:
        return [f"{log.place} {line}" for line in lines]
    names = [name if name.isprintable() else printable(name) for name in log.names.only(rows)]
    uses = Counter(names)
    return [
        name
        if name and uses[name] == 1 and f"{log.place} " not in name
        else f"{name} {log.place} {line}".lstrip()
        for name, line in zip(names, lines, strict=True)
    ]
