"""A time series: values on slots of real time, in the file's unit."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.files.cells import Kind, Unit
from gridgames.environment.files.column_values import filter_columns, wanted_rows
from gridgames.environment.files.formats import Cells, Table
from gridgames.environment.files.notes import counted, quoted, setting
from gridgames.environment.files.outliers import stray_times
from gridgames.environment.files.series.columns import (
    name_unread_columns,
    named_columns,
    the_column,
    time_columns,
    value_columns,
    without_total,
)
from gridgames.environment.files.series.description import describe, note_resolutions, unit_name
from gridgames.environment.files.series.slots import (
    closing_midnights,
    counted_from_midnight,
    find_slots,
    is_newest_first,
    tariff_ends,
)
from gridgames.environment.files.series.timing import (
    in_standard_time,
    is_typical_year,
    marks_ends,
    zone_shown,
)
from gridgames.environment.files.series.units import doubt_about
from gridgames.environment.files.series.values import (
    Columns,
    as_irradiance,
    blank_false_values,
    from_readings,
    read_columns,
    with_numbers,
)
from gridgames.environment.files.times import (
    Clock,
    Times,
    columns_for,
    find_clock,
    read_times,
    reshaped,
    stated_zone,
    zone_in_column,
)
from gridgames.environment.files.unit_columns import unit_columns
from gridgames.environment.sources import Measure, SeriesFile

Repeats = Literal["daily", "yearly"]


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
    chosen = candidates = value_columns(table, timed, named=source.column is not None)
    if source.column is not None:
        chosen = named_columns(table, candidates, source.column, many=many)
    others = columns_for(table, first, last) + filter_columns(table) + unit_columns(table)
    cells = table.load(chosen + others)
    wanted = wanted_rows(table, cells)
    count = int(wanted.sum()) + sum(notes.skipped.values())
    times = read_times(table, cells, first, last, daily=True)
    rows = _rows_in_order(table, cells, wanted, times.start)
    chosen = with_numbers(table, cells, chosen, rows)
    if not many:
        chosen = [the_column(table, chosen, candidates, measure)]
    columns = read_columns(table, cells, chosen, candidates, rows)
    if many and source.column is None:
        name_unread_columns(table, [*timed, *chosen, *others])
        columns = columns.only(without_total(table, chosen, columns.values))
    starts, ends = times.start.only(rows), times.end and times.end.only(rows)
    starts = starts if ends else closing_midnights(starts)
    mark_ends = ends is None and marks_ends(table, source, first, starts, site_zone)
    if not (times.dated or ends or mark_ends):
        ends = tariff_ends(starts)
    notes.read_as["stamps"] = "end" if mark_ends else "start"
    yearless = len(first.parts) == 2
    yearly = table.typical_year or yearless or is_typical_year(starts.wall - mark_ends)
    clock = Clock(None, None, anchored=False)
    if times.dated:
        stated = stated_zone(table, first, last)
        if stated is None and np.isnan(starts.offset_s).all() and not mark_ends:
            stated = zone_shown(table, starts.wall, columns.values, site_zone)
        clock = find_clock(starts, stated, zone_in_column(cells, first, wanted), site_zone, table)
        # Rows with no year may be a load on the local clock, which `zone` can say.
        if yearly and not (yearless and source.zone):
            clock = in_standard_time(clock, starts, notes)
    numbered = "midnight_is" in notes.read_as
    if clock.written_in and numbered:
        starts = counted_from_midnight(starts, times.midnight[rows], clock.written_in)
    slots = find_slots(
        starts, ends, columns.values, columns.lines, clock, table, mark_ends=mark_ends
    )
    # A reading that stands for a slot, and not for an instant, is taken when the slot ends.
    at_ends = mark_ends or (source.stamps is None and (times.end is not None or numbered))
    columns, slots = from_readings(
        table, source, columns.on(slots), slots, measure, at_ends=at_ends
    )
    columns = as_irradiance(columns, slots)
    blank_false_values(table, source, columns, slots, measure, dated=times.dated)
    clock = clock.for_rows(starts.only(slots.rows), slots.start)
    note_resolutions(slots, clock, notes, stated=ends is not None)
    repeats: Repeats | None = ("yearly" if yearly else None) if times.dated else "daily"
    notes.read_as["column"] = columns.names if many else columns.names[0]
    reading: dict[str, Any] = {"kind": "series", "rows": count}
    reading |= describe(slots, columns.values, columns.units, clock, repeats)
    reading["unit"] = unit_name(columns.units[0], columns.values, columns.names[0])
    reading["columns"] = [table.names[at] for at in candidates if table.kinds[at] is Kind.NUMBER]
    _name_doubts(table, columns, reading, measure)
    return TimeSeries(
        slots.start,
        slots.end,
        columns.values,
        columns.names,
        columns.units,
        clock,
        repeats,
        times.swapped,
        reading | notes.report(),
    )


def _rows_in_order(table: Table, cells: Cells, wanted: Bools, starts: Times) -> Ints:
    """The rows that have a time, from old to new."""
    table.notes.skip("time_missing_or_invalid", cells.lines[wanted & np.isnan(starts.wall)])
    rows = np.flatnonzero(wanted & np.isfinite(starts.wall))
    wall = starts.wall[rows]
    if not (table.typical_year or is_typical_year(wall) or is_typical_year(wall - 1)):
        stray = stray_times(table, cells.lines[rows], wall)
        table.notes.skip("date_far_from_the_others", cells.lines[rows[stray]])
        rows, wall = rows[~stray], wall[~stray]
    return rows[::-1] if is_newest_first(wall) else rows


def _name_doubts(
    table: Table, columns: Columns, reading: dict[str, Any], measure: Measure | None
) -> None:
    notes = table.notes
    for unit, name, values in zip(columns.units, columns.names, columns.values.T, strict=True):
        for doubt in doubt_about(unit, values, name) if unit else ():
            notes.warn(doubt)
    if columns.units[0] is None and measure is None:
        notes.warn(f"{quoted(columns.names[0])} states no unit. Give it as {setting('unit')}.")
    if reading["missing"]:
        notes.warn(f"No value for {reading['missing']:,} of {counted(reading['slots'], 'slot')}.")
