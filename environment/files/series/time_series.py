"""A time series: values on slots of real time, in the file's unit."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.cells import DAY, HOUR, Kind, Unit, kind_of
from gridgames.environment.files.column_values import (
    filter_columns,
    read_values,
    sole_value,
    unit_columns,
    wanted_rows,
)
from gridgames.environment.files.formats import Cells, Table
from gridgames.environment.files.notes import Notes, counted, quoted, setting
from gridgames.environment.files.series.columns import (
    name_unread_columns,
    named_columns,
    the_column,
    time_columns,
    value_columns,
    without_total,
)
from gridgames.environment.files.series.slots import (
    Slots,
    closing_midnights,
    counted_from_midnight,
    find_slots,
    is_newest_first,
    tariff_ends,
    usual_step,
    zone_by_clock_changes,
)
from gridgames.environment.files.series.units import doubt_about, unit_of
from gridgames.environment.files.synonyms import means
from gridgames.environment.files.times import (
    Clock,
    Moment,
    Times,
    columns_for,
    find_clock,
    iso,
    read_times,
    reshaped,
    role_of,
    stated_zone,
    winter_offset,
    zone_in_column,
)
from gridgames.environment.sources import Measure, SeriesFile

Repeats = Literal["daily", "yearly"]
_PLACEHOLDERS = (-999, -999.9, -9999, -9999.9, -99999)


@dataclass(frozen=True)
class TimeSeries:
    start: Floats
    """Seconds since 1970, in order: UTC, or wall time if the clock is not anchored."""
    end: Floats
    values: Floats
    """Slots × columns; NaN where there is none."""
    names: list[str]
    units: list[Unit | None]
    clock: Clock
    repeats: Repeats | None
    """Set for a typical day or year, which serves any date."""
    swapped: bool
    reading: dict[str, Any]


def read_series(
    table: Table, source: SeriesFile, site_zone: str | None, measure: Measure | None, *, many: bool
) -> TimeSeries:
    notes = table.notes
    table, source = reshaped(table, source, many=many)
    first, last, timed = time_columns(table, source)
    notes.read_as["time_column"] = first.label(table)
    candidates = value_columns(table, timed)
    columns = candidates
    if source.column is not None:
        columns = named_columns(table, candidates, source.column, many=many)
    cells = table.load(
        columns + columns_for(table, first, last) + filter_columns(table) + unit_columns(table)
    )
    wanted = wanted_rows(table, cells)
    count = int(wanted.sum()) + sum(notes.skipped.values())
    times = read_times(table, cells, first, last, daily=True)
    notes.skip("time_missing_or_invalid", cells.lines[wanted & np.isnan(times.start.wall)])
    rows = np.flatnonzero(wanted & np.isfinite(times.start.wall))
    rows = rows[::-1] if is_newest_first(times.start.wall[rows]) else rows
    columns = _filled(table, cells, columns, rows)
    if not many:
        columns = [the_column(table, columns, measure)]
    values, units = _values(table, cells, columns, rows)
    if many and source.column is None:
        name_unread_columns(table, [*timed, *columns, *filter_columns(table), *unit_columns(table)])
        parts = without_total(table, columns, values)
        columns, units = [columns[at] for at in parts], [units[at] for at in parts]
        values = values[:, parts]
    starts, ends = times.start.only(rows), times.end and times.end.only(rows)
    starts = starts if ends else closing_midnights(starts)
    mark_ends = ends is None and _marks_ends(table, source, first, starts, site_zone)
    if not (times.dated or ends or mark_ends):
        ends = tariff_ends(starts)
    notes.read_as["stamps"] = "end" if mark_ends else "start"
    clock = Clock(None, None, anchored=False)
    if times.dated:
        stated = stated_zone(table, first, last)
        if stated is None and np.isnan(starts.offset_s).all() and not mark_ends:
            stated = _zone_shown(table, starts.wall, values, site_zone)
        clock = find_clock(starts, stated, zone_in_column(cells, first, wanted), site_zone, table)
    if clock.written_in and "midnight_is" in notes.read_as:
        starts = counted_from_midnight(starts, times.midnight[rows], clock.written_in)
    slots = find_slots(starts, ends, values, cells.lines[rows], clock, table, mark_ends=mark_ends)
    values = np.where(slots.disputed[:, None], np.nan, values[slots.rows])
    repeats: Repeats | None = "yearly" if _is_typical_year(starts.wall) else None
    names = [table.names[at] for at in columns]
    notes.read_as["column"] = names if many else names[0]
    for unit, name, column in zip(units, names, values.T, strict=True):
        for doubt in doubt_about(unit, column, name) if unit else ():
            notes.warn(doubt)
    clock = clock.for_rows(starts.only(slots.rows), slots.start)
    repeats = repeats if times.dated else "daily"
    reading = {"kind": "series", "rows": count, **_describe(slots, values, clock, repeats)}
    reading["unit"] = _unit_name(units[0], values, names[0])
    reading["columns"] = [table.names[at] for at in candidates if table.kinds[at] is Kind.NUMBER]
    if units[0] is None and measure is None:
        notes.warn(f"{quoted(names[0])} states no unit. Give it as {setting('unit')}.")
    if reading["missing"]:
        notes.warn(f"No value for {reading['missing']:,} of {counted(reading['slots'], 'slot')}.")
    reading |= notes.report()
    return TimeSeries(
        slots.start, slots.end, values, names, units, clock, repeats, times.swapped, reading
    )


def _filled(table: Table, cells: Cells, columns: list[int], rows: Ints) -> list[int]:
    def has_numbers(at: int) -> bool:
        return any(kind_of(cell) is Kind.NUMBER for cell in cells[at].only(rows))

    filled = [at for at in columns if has_numbers(at)]
    if not filled:
        names = abridge([quoted(table.names[at]) for at in columns]) or "any column"
        remedy = f"Give another {setting('column')}, or check {setting('separator')}."
        raise InputError("", f"there are no numbers in {names}", remedy)
    return filled


def _values(
    table: Table, cells: Cells, columns: list[int], rows: Ints
) -> tuple[Floats, list[Unit | None]]:
    read = [read_values(table, cells, at) for at in columns]
    values = np.column_stack([column.numbers[rows] for column in read])
    filled = rows[np.isfinite(values).any(axis=1)]
    beside = [sole_value(table, cells, at, filled) for at in unit_columns(table)]
    for at, column in zip(columns, values.T, strict=True):
        unread = (
            row for row in rows[np.isnan(column)] if kind_of(cells[at][row]) is not Kind.BLANK
        )
        if (row := next(unread, None)) is not None:
            table.notes.warn(
                f"Cells that are not numbers count as gaps, such as {quoted(cells[at][row])} in "
                f"{table.notes.at([cells.lines[row]])}."
            )
        _blank_placeholders(column, cells.lines[rows], table.notes)
    units = [
        unit_of(table, at, column.numbers[rows], column.written_unit, " ".join(beside))
        for at, column in zip(columns, read, strict=True)
    ]
    return values, units


def _blank_placeholders(values: Floats, lines: Ints, notes: Notes) -> None:
    """Weather services write -999 for no value. A real value is not so far from all the others."""
    marked = np.isin(values, _PLACEHOLDERS)
    if marked.any() and not (values[~marked] < values[marked].max() / 5).any():
        notes.warn(f"Values of {values[marked][0]:g} count as gaps ({notes.at(lines[marked])}).")
        values[marked] = np.nan


def _marks_ends(
    table: Table, source: SeriesFile, moment: Moment, times: Times, site_zone: str | None
) -> bool:
    if source.stamps:
        return source.stamps == "end"
    if "midnight_is" in table.notes.read_as:
        return False
    if role := role_of(moment.label(table)):
        return role == "end"
    step = usual_step(times.wall)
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


def _zone_shown(table: Table, wall: Floats, values: Floats, site_zone: str | None) -> str | None:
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


def _is_typical_year(wall: Floats) -> bool:
    """January to December once, with the months taken from different years."""
    months = np.unique(wall.astype("M8[s]").astype("M8[M]").astype(int))
    return len(months) == 12 == len(set(months % 12)) and int((np.diff(months) > 1).sum()) > 1


def _describe(
    slots: Slots, values: Floats, clock: Clock, repeats: Repeats | None
) -> dict[str, Any]:
    lengths, counts = np.unique(slots.end - slots.start, return_counts=True)
    step = lengths[np.argmax(counts)]
    absent = 0 if repeats == "yearly" else int(((slots.start[1:] - slots.end[:-1]) // step).sum())
    ends = [np.argmin(slots.rows), np.argmax(slots.rows)] if repeats == "yearly" else [0, -1]
    utc = [iso(slots.start[at]) + "Z" if clock.anchored else None for at in ends]
    local = [iso(slots.start[at] + clock.offset_s[at])[11 * (repeats == "daily") :] for at in ends]
    known = values[np.isfinite(values)]
    if not len(known):
        raise InputError("", "no slot has a value", f"Check {setting('decimal')}.")
    return {
        "slots": len(values) + absent,
        "minutes": int(step // 60) if step % 60 == 0 else float(step / 60),
        "first_utc": utc[0],
        "last_utc": utc[1],
        "first_local": local[0],
        "last_local": local[1],
        "zone": clock.zone,
        "repeats": repeats,
        "missing": int(np.isnan(values).any(axis=1).sum()) + absent,
        "mean": float((known / len(known)).sum()),
        "min": float(known.min()),
        "max": float(known.max()),
    }


def _unit_name(unit: Unit | None, values: Floats, name: str) -> str | None:
    if unit:
        return f"{unit.name} per slot" if unit.quantity == "energy" else unit.name
    if means(name, "temperature") and np.nanmax(values) < 50:
        return "degC"
    return "per unit" if np.nanmax(np.abs(values)) <= 1.5 and not means(name, "price") else None
