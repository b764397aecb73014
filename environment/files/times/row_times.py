"""Reads the start and end of each row as the file writes them, and finds the file's zone."""

import re
from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import (
    ABBREVIATIONS,
    DAY,
    HOUR,
    Kind,
    Stamps,
    Texts,
    parse_stamps,
    zone_named_in,
)
from gridgames.environment.files.column_values import read_values
from gridgames.environment.files.formats import Cells, Table
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.synonyms import means
from gridgames.environment.files.times.counted_clocks import finer_column, read_counted_clock
from gridgames.environment.files.times.dates import days_of, find_order
from gridgames.environment.files.times.swaps import name_swap_of_all, with_few_swapped_back
from gridgames.environment.files.times.time_columns import Moment, stamps_of
from gridgames.environment.files.times.zones import offsets_of_wall, winter_offset

_MOST_ZONES = 600
_ON_TIMES = re.compile(r"times|time (reference|standard)", re.I)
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
    return [at for at in (*used, finer_column(table)) if at is not None]


def stamps_have_offsets(table: Table, moment: Moment) -> bool:
    if moment.date is None:
        return False
    return bool(np.isfinite(stamps_of(table.sample[moment.date], moment.scale).offset_s).any())


def read_times(
    table: Table, cells: Cells, start: Moment, end: Moment | None, *, daily: bool
) -> RowTimes:
    first = _stamps(table, cells, start, fill_down=daily, labels_slots=daily and end is None)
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
    end_days = days_of(last, order, swap=swap) if last and np.isfinite(last.year).any() else None
    damaged = False
    if table.options.swap_dates is None and dated:
        damaged = name_swap_of_all(days, end_days, cells.lines, table.notes, stays=not daily)
        if not damaged:
            days, end_days = with_few_swapped_back(days, end_days, cells.lines, table.notes)
    starts = _times(days + first.clock_s / DAY, first, table, cells, start)
    if last is None:
        return RowTimes(starts, None, days * DAY, dated, damaged)
    if end_days is None:
        end_days = days + (last.clock_s < first.clock_s)
    ends = _times(end_days + last.clock_s / DAY, last, table, cells, end or start)
    zones = _own_zones(table, start, end or start)
    if zones[0] and zones[1] and zones[0] != zones[1]:
        ends = _in_zone(ends, zones[1])
        if not zone_named_in(start.label(table)):
            starts = _in_zone(starts, zones[0])
    return RowTimes(starts, ends, days * DAY, dated, damaged)


def _own_zones(table: Table, *moments: Moment) -> list[str | None]:
    """Each column's zone, by its name. Beside one that names a zone, 'local' is the user's."""
    labels = [moment.label(table) for moment in moments]
    zones = [zone_named_in(label) for label in labels]
    for at, (moment, label) in enumerate(zip(moments, labels, strict=True)):
        unplaced = not zones[at] and moment.zone is None and not stamps_have_offsets(table, moment)
        if unplaced and any(zones) and means(label, "local"):
            if table.options.zone is None:
                cause = f"{quoted(label)} is in local time, but the column beside it is not"
                raise InputError("", cause, f"Give {setting('zone', 'Europe/Oslo')}, or yours.")
            zones[at] = table.options.zone
    return zones


def _in_zone(times: Times, zone: str) -> Times:
    own = offsets_of_wall(times.wall, zone)
    return Times(times.wall, np.where(np.isnan(times.offset_s), own, times.offset_s))


def _stamps(
    table: Table,
    cells: Cells,
    moment: Moment,
    *,
    fill_down: bool = False,
    labels_slots: bool = False,
) -> Stamps:
    dates = None if moment.date is None else stamps_of(cells[moment.date], moment.scale)
    stamps = dates or Stamps.blank(len(cells))
    if dates and moment.clock is not None and fill_down:
        _fill_down(dates, cells[moment.columns[0]])
    if moment.scale:
        table.notes.read_as["times_count"] = moment.scale
    if moment.parts:
        *years, month, day = (read_values(table, cells, at).numbers for at in moment.parts)
        leaps = ((month == 2) & (day == 29)).any()
        stamps.year = years[0] if years else np.full(len(cells), 2004.0 if leaps else 2001.0)
        stamps.month, stamps.day = month, day
    if moment.clock is None:
        # Spreadsheets write midnight as the date alone.
        for part in filter(None, (stamps, stamps.until)):
            part.clock_s = np.nan_to_num(part.clock_s)
        return stamps
    if table.kinds[moment.clock] is not Kind.TIME:
        days = (stamps.year * 32 + stamps.month) * 32 + stamps.day
        stamps.clock_s = read_counted_clock(
            table, cells, moment.clock, days, labels_slots=labels_slots
        )
        return stamps
    clock = parse_stamps(cells[moment.clock])
    stamps.clock_s, stamps.until = clock.clock_s, clock.until
    stamps.offset_s = np.where(np.isnan(clock.offset_s), stamps.offset_s, clock.offset_s)
    return stamps


def _fill_down(dates: Stamps, texts: Texts) -> None:
    """Where most dates are blank, each is written once for its day, as merged cells leave it."""
    written = texts.ends > texts.starts
    if written.mean() < 0.5:
        above = np.maximum.accumulate(np.arange(len(texts)) * written)
        for part in (dates.year, dates.month, dates.day, dates.open):
            part[:] = part[above]


def _times(days: Floats, stamps: Stamps, table: Table, cells: Cells, moment: Moment) -> Times:
    wall, offset_s = np.rint(days * DAY), stamps.offset_s
    offset_s = np.where(np.abs(offset_s) <= 14 * HOUR, offset_s, np.nan)
    # Beside times headed UTC, a column of zones only says where the site is.
    by_row = zone_named_in(moment.label(table)) != "UTC" and np.isnan(offset_s[wall > 0]).any()
    if moment.zone is not None and by_row:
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
        elif zone := zone_named_in(f"UTC{name}" if name.startswith(("+", "-")) else name):
            offset_s[rows] = offsets_of_wall(wall[rows], zone)
    return offset_s


def zone_in_column(cells: Cells, moment: Moment, rows: Bools) -> str | None:
    """The one zone that a column of zones names, unless that is only UTC."""
    names = set() if moment.zone is None else set(cells[moment.zone].only(rows))
    zones = {zone_named_in(name) for name in sorted(names)[:_MOST_ZONES]} - {None, "UTC"}
    return zones.pop() if len(zones) == 1 else None


def stated_zone(table: Table, start: Moment, end: Moment | None = None) -> str | None:
    """The zone of times with no offset: the one that the file names, else the user's for it."""
    given = table.options.zone
    remarks = [text for text in table.remarks if means(text, "zone") or _ON_TIMES.search(text)]
    label = start.label(table)
    # A legend may give each column its zone: 'time in UTC, local_time in Europe/Oslo'.
    legend = re.findall(rf"\b{re.escape(label)}(?: in|:) \S+", " ".join(table.remarks))
    for text in (label, *legend, end.label(table) if end else "", *remarks):
        if zone := zone_named_in(text):
            # CET may be Oslo's clock or a fixed UTC+1, which only the user can tell.
            if given and "UTC" not in zone and winter_offset(given) == winter_offset(zone):
                return given
            if given and re.search(r"\bCST\b", text) and winter_offset(given) == 8 * HOUR:
                return given  # China Standard Time
            if not given and re.search(r"\b(?:A?E|[CMP]|NZ)ST\b", text) and "DT" not in text:
                table.notes.warn(
                    f"{quoted(text)} was read as the clock of {zone}, with its summer time. "
                    f"For another place, or standard time all year, give {setting('zone')}."
                )
            if given and given != zone:
                table.notes.warn(f"The times are in {zone}, not {given}: it says {quoted(text)}.")
            return zone
    return given
