"""Brings a series to a row per slot, whichever way its table runs."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import Kind, kind_of, parse_stamps, zone_named_in
from gridgames.environment.files.formats import Block, Grid, Table
from gridgames.environment.files.lookup import choose, listed, matching
from gridgames.environment.files.notes import Notes, quoted, setting
from gridgames.environment.files.synonyms import means
from gridgames.environment.files.times.layouts.day_columns import date_columns, slot_column, turned
from gridgames.environment.files.times.layouts.day_rows import DayRows
from gridgames.environment.files.times.layouts.title_dates import (
    title_date,
    title_order,
    title_zones,
)
from gridgames.environment.files.times.layouts.wanted_column import (
    chosen_series,
    is_position,
    names_a_column,
    names_one,
    no_such_series,
)
from gridgames.environment.files.times.period_codes import period_column
from gridgames.environment.files.times.slot_columns import BRACKET, SlotColumns, of_values
from gridgames.environment.files.times.time_columns import (
    Moment,
    chosen_moment,
    find_moments,
    role_of,
)
from gridgames.environment.sources import FileOptions, SeriesFile

Reshaped = tuple[Table, SeriesFile]


def reshaped(table: Table, source: SeriesFile, *, many: bool) -> Reshaped:
    """The table, and the keys as they apply to it. A column that is named is read as it stands."""
    found = _from_day_columns(table, source) or _from_day_rows(table, source, many)
    if found or source.time_column is not None or find_moments(table):
        return found or (table, source)
    return _by_count(table, source) or (_with_times(table), source)


def _by_count(table: Table, source: SeriesFile) -> Reshaped | None:
    """A day with no date, one of whose columns counts its slots."""
    wanted = source.column or ""
    named = (
        [int(wanted) - 1]
        if is_position(wanted)
        else matching(str(wanted), table.names) * bool(wanted)
    )
    free = [at for at in table.of_kind(Kind.NUMBER, Kind.TEXT) if at not in named]
    if len(table.sample) not in (24, 48, 96) or (at := period_column(table, [], free)) is None:
        return None
    table.notes.warn(f"There are no times, so {quoted(table.names[at])} was read as a day's slots.")
    return table, source.model_copy(update={"time_column": at + 1})


def _with_times(table: Table) -> Table:
    """The table itself, unless it has no times and just the rows for a day."""
    if len(table.sample) not in (24, 48, 96) or table.of_kind(Kind.TEXT):
        return table
    cells = table.load(range(len(table.names)))
    rows = [
        [*(cells[at][row] for at in range(len(table.names))), str(row + 1)]
        for row in range(len(cells))
    ]
    table.notes.warn(f"There are no times, so the {len(rows)} rows were taken as a day from 00:00.")
    block = np.append(-1, cells.lines), [[*table.names, "period"], *rows]
    return _table_of(table, table.options, lambda: iter([block]), [])


def _table_of(
    table: Table, options: FileOptions, blocks: Callable[[], Iterator[Block]], remarks: list[str]
) -> Table:
    return Table(Grid(blocks, header_row=0, remarks=table.remarks + remarks), options, table.notes)


def _from_day_columns(table: Table, source: SeriesFile) -> Reshaped | None:
    dates = date_columns(table)
    if not dates or (source.column is not None and names_one(table, source.column)):
        return None
    if source.time_column is not None:
        slot: int | None = choose(source.time_column, table.names)
    else:
        slot = slot_column(table, dates)
    if slot is None:
        return None
    before, corner = deepcopy(table.notes), table.names[slot]
    block = np.array([0, *dates]) + 1, turned(table, dates, slot)
    rest = source.model_copy(update={"where": None, "time_column": None})
    if table.kinds[slot] is Kind.TIME and not parse_stamps(table.sample[slot]).until:
        rest = rest.model_copy(update={"stamps": source.stamps or role_of(corner)})
    remarks = [_about_times(corner), *BRACKET.findall(table.names[dates[0]])]
    wide = _table_of(table, rest, lambda: iter([block]), remarks)
    if not (sets := of_values(wide)):
        _undo(table, before)
        return None
    table.notes.place = "column"
    found = _by_slot(wide, rest, [replace(it, sure=True) for it in sets], [0], None)
    del table.notes.read_as["row_per_day"]
    table.notes.read_as["column_per_day"] = f"{table.names[dates[0]]} to {table.names[dates[-1]]}"
    return found


def _from_day_rows(table: Table, source: SeriesFile, many: bool) -> Reshaped | None:
    if not (sets := of_values(table)):
        return None
    sets = sorted(sets, key=lambda found: not found.sure)
    moments = find_moments(table)
    if sets[0].dated:
        return None if moments else _by_slot(table, source, sets, [], None, many=many)
    if not moments:
        return _under_a_title(table, source, sets, many)
    day = _day_of_rows(table, source, moments, sure=sets[0].sure)
    wanted = source.column
    if day is None and wanted is None and (sets[0].timed or (sets[0].sure and sets[0].stem)):
        _check_no_daily_clock(table, moments[0], sets[0])
    if day is None or (wanted is not None and names_a_column(table, wanted, sets, many)):
        return None
    return _by_slot(
        table,
        source,
        sets,
        [*day.columns, *([] if day.zone is None else [day.zone])],
        None,
        many=many,
    )


def _day_of_rows(
    table: Table, source: SeriesFile, moments: list[Moment], *, sure: bool
) -> Moment | None:
    """The rows' dates. Where rows have clock times, the columns are not slots."""
    if source.time_column is not None:
        chosen = chosen_moment(table, moments, source.time_column)
        return None if chosen.has_clock else chosen
    # A time of export may stand beside the date, but a clock time alone is the row's own.
    if any(it.has_clock and not (sure and it.clock is None) for it in moments):
        return None
    days = [moment for moment in moments if not moment.has_clock]
    return min(days, key=lambda it: means(it.label(table), "not_the_stay"), default=None)


def _check_no_daily_clock(table: Table, moment: Moment, found: SlotColumns) -> None:
    """At 23:00 a row may be for that date, or for a day that starts then in another zone."""
    if moment.date is None or moment.clock is not None:
        return
    texts = table.sample[moment.date]
    stamps = parse_stamps(texts)
    days = set(zip(stamps.year, stamps.month, stamps.day, strict=True))
    if not moment.scale and 1 < len(set(texts)) == len(days):
        first = table.names[found.slots[0].column]
        raise InputError(
            "",
            f"the columns {_span(table, found)} are the slots of a day, but the dates have clock "
            f"times of their own, as in {quoted(texts[0])}",
            f"Write the dates alone. Or read one column, as with {setting('column', first)}.",
        )


def _under_a_title(
    table: Table, source: SeriesFile, sets: list[SlotColumns], many: bool
) -> Reshaped | None:
    """With no date in the title either, the rows are days that repeat."""
    across = {at for found in sets for at in found.columns}
    titles = [*table.remarks, *(it for at, it in enumerate(table.names) if at not in across)]
    may_be_slots = len(table.sample) in (24, 48, 96) and not table.of_kind(Kind.TEXT)
    if may_be_slots and not (sets[0].timed or (sets[0].sure and sets[0].stem)):
        return None
    date = title_date(table, titles, source.time_column)
    if date is None and source.time_column is not None:
        return None
    order = title_order(table, titles, date) if date else None
    table.remarks += list(title_zones(titles))
    return _by_slot(
        table, source.model_copy(update={"date_order": order}), sets, [], date, many=many
    )


def _by_slot(
    table: Table,
    source: SeriesFile,
    sets: list[SlotColumns],
    dates: list[int],
    title: str | None,
    *,
    many: bool = False,
) -> Reshaped | None:
    before, wanted = deepcopy(table.notes), source.column
    sets = _alike(table, sets, wanted)
    found, rows = sets[0], DayRows(table, sets, dates)
    names = [f"{title} in the title"] if title else [table.names[at] for at in dates]
    names.append("time" if found.timed else "period")
    chosen = [] if wanted is None else chosen_series(rows, wanted, len(names), many)
    if wanted is not None and not chosen:
        if not (dates and is_position(wanted)):
            raise no_such_series(wanted, rows.names, len(names))
        _undo(table, before)
        return None
    chosen = rows.narrow(chosen)
    if len(chosen) == 1:
        wanted = len(names) + chosen[0] + 1
    _note(table, found, source, rows)
    header = np.array([-1]), [names + rows.names]
    keys = {"where": None, "time_column": 1, "column": wanted}
    keys["stamps"] = source.stamps or ("end" if found.marks_ends else None)
    source = source.model_copy(update=keys)
    body = partial(rows.blocks, [title] if title else [], chosen[0] if chosen else 0)
    remarks = [_about_times(found.stem)] if zone_named_in(found.stem) else []
    return _table_of(table, source, lambda: chain([header], body()), remarks), source


def _undo(table: Table, before: Notes) -> None:
    """The table will be read again, and its titles and footers counted again."""
    vars(table.notes).update(vars(before))


def _about_times(text: str) -> str:
    return f"times in {text}" if zone_named_in(text) else text


def _alike(table: Table, sets: list[SlotColumns], wanted: str | int | None) -> list[SlotColumns]:
    """The sets that have the same slots as the one that is wanted, or as the first."""
    named = matching(wanted, [it.stem for it in sets]) if isinstance(wanted, str) else []
    slots = [[slot.label for slot in it.slots] for it in sets]
    own = slots[named[0] if named else 0]
    for other in (
        it for it, labels in zip(sets, slots, strict=True) if labels != own and not named
    ):
        remedy = f" For them, give {setting('column', other.stem)}." * bool(other.stem)
        table.notes.warn(f"The columns {_span(table, other)} were left out.{remedy}")
    return [it for it, labels in zip(sets, slots, strict=True) if labels == own]


def _span(table: Table, found: SlotColumns) -> str:
    return " to ".join(quoted(table.names[found.slots[at].column]) for at in (0, -1))


def _note(table: Table, found: SlotColumns, source: SeriesFile, rows: DayRows) -> None:
    notes, span = table.notes, _span(table, found)
    first, last = (table.names[found.slots[at].column] for at in (0, -1))
    notes.read_as["row_per_day"] = f"{first} to {last}"
    if not found.sure:
        notes.warn(
            f"The columns {span} were taken for the slots of a day. If they are meters or "
            f"tenants, name one, as in {setting('column', first)}."
        )
    if found.marks_ends and source.stamps is None:
        notes.warn(
            f"The times {span} were taken to mark the ends of slots. If they mark the starts, "
            f"give {setting('stamps', 'start')}."
        )
    if any(kind_of(cell) is Kind.NUMBER for at in found.day_before for cell in rows.cells[at]):
        notes.warn(f"Left out {listed(table.names, found.day_before)}, of the day before.")
    if any(a.place > b.place and not b.spare for a, b in pairwise(found.slots)):
        notes.warn(
            f"The slots {span} run past midnight, and were all put on their row's date. If some "
            "belong to another day, give each slot a row with its date."
        )
