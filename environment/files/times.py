"""Reads the start and end of each row as the file writes them, and finds the file's zone."""

from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.dates import days_of, find_order, looks_swapped, swapped
from gridgames.environment.files.layout import Kind
from gridgames.environment.files.notes import counted, quoted, setting
from gridgames.environment.files.stamps import Stamps, parse_stamps
from gridgames.environment.files.synonyms import is_called, means
from gridgames.environment.files.table import Cells, Table
from gridgames.environment.files.texts import Texts
from gridgames.environment.files.time_columns import Moment, stamps_of
from gridgames.environment.files.values import read_values
from gridgames.environment.files.zones import (
    ABBREVIATIONS,
    DAY,
    HOUR,
    iso,
    offsets_of_wall,
    winter_offset,
    zone_named_in,
)

_MOST_ZONES = 600
ANY_DAY = 11_323
"""1 January 2001, on which rows with no date are put."""


@dataclass(frozen=True)
class Times:
    wall: Floats
    offset_s: Floats
    """NaN where the file gives none."""

    def only(self, rows: Bools | Ints) -> "Times":
        return Times(self.wall[rows], self.offset_s[rows])


@dataclass(frozen=True)
class RowTimes:
    start: Times
    end: Times | None
    midnight: Floats
    """Of each start's date."""
    dated: bool
    swapped: bool
    """Whether days and months look swapped, and were left so."""


def columns_for(table: Table, *moments: Moment | None) -> list[int]:
    """What `read_times` needs loaded."""
    used = [at for moment in moments if moment for at in (*moment.columns, moment.zone)]
    return [at for at in (*used, minute_column(table)) if at is not None]


def minute_column(table: Table) -> int | None:
    numeric = table.of_kind(Kind.NUMBER)
    hours = any(is_called(table.names[at], "hour") for at in numeric)
    return next((at for at in numeric if hours and is_called(table.names[at], "minute")), None)


def stamps_have_offsets(table: Table, moment: Moment) -> bool:
    if moment.date is None:
        return False
    return bool(np.isfinite(stamps_of(table.sample[moment.date], moment.scale).offset_s).any())


def read_times(
    table: Table, cells: Cells, start: Moment, end: Moment | None, *, daily: bool
) -> RowTimes:
    first = _stamps(table, cells, start)
    last = _stamps(table, cells, end) if end else first.until
    order = table.options.date_order or find_order(
        [first, last] if last else [first], cells.lines, table.notes, daily=daily
    )
    if order:
        table.notes.read_as["date_order"] = order
    swap = bool(table.options.swap_dates)
    dated = start.date is not None or bool(start.parts)
    days = days_of(first, order, swap=swap) if dated else np.full(len(cells), float(ANY_DAY))
    if np.isnan(days + first.clock_s).all():
        example = " ".join(cells[at][0] for at in start.columns)
        cause = f"no time in {quoted(start.label(table))} is a real one, such as {quoted(example)}"
        raise InputError("", cause, f"Check the column, and {setting('date_order')}.")
    if swap:
        table.notes.read_as["swap_dates"] = True
    damaged = table.options.swap_dates is None and _name_swap(table, cells, days)
    starts = _times(days + first.clock_s / DAY, first, cells, start)
    if last is None:
        return RowTimes(starts, None, days * DAY, dated, damaged)
    end_days = days_of(last, order, swap=swap)
    if np.isnan(last.year).all():
        end_days = days + (last.clock_s < first.clock_s)
    ends = _times(end_days + last.clock_s / DAY, last, cells, end or start)
    return RowTimes(starts, ends, days * DAY, dated, damaged)


def _stamps(table: Table, cells: Cells, moment: Moment) -> Stamps:
    dates = None if moment.date is None else stamps_of(cells[moment.date], moment.scale)
    stamps = dates or Stamps.blank(len(cells))
    if moment.scale:
        table.notes.read_as["times_count"] = moment.scale
    if moment.parts:
        year, month, day = (read_values(table, cells, at).numbers for at in moment.parts)
        stamps.year, stamps.month, stamps.day = year, month, day
    if moment.clock is None:
        # Spreadsheets write midnight as the date alone.
        for part in filter(None, (stamps, stamps.until)):
            part.clock_s = np.nan_to_num(part.clock_s)
        return stamps
    clock = _clock(table, cells, moment.clock)
    stamps.clock_s, stamps.until = clock.clock_s, clock.until
    stamps.offset_s = np.where(np.isnan(clock.offset_s), stamps.offset_s, clock.offset_s)
    return stamps


def _clock(table: Table, cells: Cells, column: int) -> Stamps:
    texts = cells[column]
    if table.kinds[column] is Kind.TIME:
        return parse_stamps(texts)
    if "." in "".join(table.sample[column]):
        return parse_stamps(Texts.of([text.replace(".", ":") for text in texts]))
    counts = read_values(table, cells, column).numbers
    clock = Stamps.blank(len(cells))
    first = 0 if (counts == 0).any() else 1
    last, counts_hours = np.nanmax(counts), not is_called(table.names[column], "period")
    per_day = next((n for n in (24, 48, 96, 288) if n - n // 24 <= last <= n + n // 24), None)
    if per_day is None and not (counts_hours and last <= 25):
        cause = f"{quoted(table.names[column])} counts to {last:g}, which does not make a day"
        raise InputError("", cause, "Give each row its date and clock time.")
    clock.clock_s = (counts - first) * DAY / (per_day or 24)
    if (minutes := minute_column(table)) is not None:
        clock.clock_s += 60 * read_values(table, cells, minutes).numbers
    table.notes.read_as["midnight_is"] = f"{table.names[column]} {first}"
    return clock


def _name_swap(table: Table, cells: Cells, days: Floats) -> bool:
    mended = swapped(days)
    if not looks_swapped(days, mended):
        return False
    rows = np.flatnonzero(np.abs(days - mended) > 0)
    written, meant = (iso(day[rows[0]] * DAY)[:10] for day in (days, mended))
    table.notes.warn(
        f"Day and month appear swapped wherever the day is 12 or less, in "
        f"{counted(len(rows), 'row')}: {written} in {table.notes.at(cells.lines[rows[:1]])} fits "
        f"as {meant}. A run swaps them back, as {setting('swap_dates', True)} does; "
        f"{setting('swap_dates', False)} keeps them as written."
    )
    return True


def _times(days: Floats, stamps: Stamps, cells: Cells, moment: Moment) -> Times:
    wall, offset_s = np.rint(days * DAY), stamps.offset_s
    offset_s = np.where(np.abs(offset_s) <= 14 * HOUR, offset_s, np.nan)
    if moment.zone is not None and np.isnan(offset_s[np.isfinite(wall)]).any():
        offset_s = np.where(np.isnan(offset_s), _row_offsets(wall, cells[moment.zone]), offset_s)
    return Times(wall, offset_s)


def _row_offsets(wall: Floats, zones: Texts) -> Floats:
    offset_s = np.full(len(wall), np.nan)
    numbers = {name: number for number, name in enumerate(sorted(set(zones)))}
    number_of_row = np.fromiter(map(numbers.__getitem__, zones), dtype=int)
    for name in list(numbers)[:_MOST_ZONES]:
        rows = number_of_row == numbers[name]
        if name.upper() in ABBREVIATIONS:
            offset_s[rows] = ABBREVIATIONS[name.upper()].hours * HOUR
        elif zone := zone_named_in(name):
            offset_s[rows] = offsets_of_wall(wall[rows], zone)
    return offset_s


def zone_in_column(cells: Cells, moment: Moment, rows: Bools) -> str | None:
    """The one zone that a column of zones names, unless that is only UTC."""
    names = set() if moment.zone is None else set(cells[moment.zone].only(rows))
    zones = {zone_named_in(name) for name in sorted(names)[:_MOST_ZONES]} - {None, "UTC"}
    return zones.pop() if len(zones) == 1 else None


def stated_zone(table: Table, moment: Moment) -> str | None:
    """The zone of times with no offset: the one that the file names, else the user's for it."""
    given = table.options.zone
    remarks = [text for text in table.remarks if means(text, "zone") or "times" in text.lower()]
    for text in (moment.label(table), *remarks):
        if zone := zone_named_in(text):
            # CET may be Oslo's clock or a fixed UTC+1, which only the user can tell.
            if given and "UTC" not in zone and winter_offset(given) == winter_offset(zone):
                return given
            if given and given != zone:
                table.notes.warn(f"The times are in {zone}, not {given}: it says {quoted(text)}.")
            return zone
    return given
