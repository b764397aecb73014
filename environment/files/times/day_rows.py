"""Gives each slot a row with its time, where a table has a row per day or no times at all."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from gridgames.environment.files.cells import Kind, Texts, find_unit, kind_of, parse_stamps
from gridgames.environment.files.formats import LINES, Block, Grid, Row, Table
from gridgames.environment.files.times.counted_clocks import count_in
from gridgames.environment.files.times.time_columns import find_moments
from gridgames.environment.sources import SeriesFile

_FEWEST_SLOTS = 23


@dataclass(frozen=True)
class _Slot:
    column: int
    label: str
    """A clock time, or the number of a period."""
    optional: bool = False
    """Set for the second of a repeated hour, which only one day in the year has."""


def reshaped(table: Table, source: SeriesFile, *, many: bool) -> tuple[Table, SeriesFile]:
    """A column that the user names is read as it stands."""
    if source.column is None:
        table = _with_a_row_per_slot(table)
    return _with_times(table) if source.time_column is None else table, source


def _with_times(table: Table) -> Table:
    """The table itself, unless it has no times and just the rows for a day."""
    if len(table.sample) not in (24, 48, 96) or table.of_kind(Kind.TEXT) or find_moments(table):
        return table
    cells = table.load(range(len(table.names)))
    rows = [
        [*(cells[at][row] for at in range(len(table.names))), str(row + 1)]
        for row in range(len(cells))
    ]
    table.notes.warn(f"There are no times, so the {len(rows)} rows were taken as a day from 00:00.")
    block = np.append(0, cells.lines), [[*table.names, "period"], *rows]
    return _table_of(table, lambda: iter([block]))


def _with_a_row_per_slot(table: Table) -> Table:
    """The table itself, unless its columns are the slots of a day."""
    timed, numbered = _timed(table.names), _numbered(table.names)
    slots = max(timed, numbered, key=len)
    moments = find_moments(table) if len(slots) >= _FEWEST_SLOTS else []
    if not moments or any(moment.has_clock for moment in moments):
        return table
    # What stands before the slots may be what `where` picks by; what follows are the day's totals.
    dates = moments[0].columns
    kept = [at for at in range(slots[0].column) if at not in dates] + dates
    unit = find_unit(table.names[slots[0].column])
    names = [table.names[at] for at in kept] + ["time" if slots is timed else "period"]
    names.append(f"value ({unit.name})" if unit else "value")
    cells = table.load([*kept, *(slot.column for slot in slots)])
    LINES.check(len(cells) * len(slots))

    def blocks() -> Iterator[Block]:
        yield np.zeros(1, dtype=int), [names]
        for row, line in enumerate(cells.lines):
            values = [cells[slot.column][row] for slot in slots]
            rows = _day([cells[at][row] for at in kept], slots, values)
            yield np.full(len(rows), line), rows

    first, last = (table.names[slots[at].column] for at in (0, -1))
    table.notes.read_as["row_per_day"] = f"{first} to {last}"
    return _table_of(table, blocks)


def _table_of(table: Table, blocks: Callable[[], Iterator[Block]]) -> Table:
    return Table(Grid(blocks, header_row=0, remarks=table.remarks), table.options, table.notes)


def _day(fixed: Row, slots: list[_Slot], values: Row) -> list[Row]:
    """Blanks at the end are the spare columns for longer days."""
    filled = [kind_of(value) is not Kind.BLANK for value in values]
    last = max((at for at, has in enumerate(filled) if has), default=-1)
    return [
        [*fixed, slot.label, values[at]]
        for at, slot in enumerate(slots[: last + 1])
        if filled[at] or not slot.optional
    ]


def _bare(name: str) -> str:
    return re.sub(r"\s*[(\[].*[)\]]$", "", name)


def _timed(names: list[str]) -> list[_Slot]:
    labels = list(map(_bare, names))
    stamps = parse_stamps(Texts.of(labels))
    columns = np.flatnonzero(np.isfinite(stamps.clock_s) & np.isnan(stamps.year)).tolist()
    return [_Slot(at, labels[at], labels[at] in labels[:at]) for at in columns]


def _numbered(names: list[str]) -> list[_Slot]:
    counts = [count_in(_bare(name)) for name in names]
    slots = [_Slot(at, f"{n:.0f}", n in counts[:at]) for at, n in enumerate(counts) if n >= 0]
    return slots if slots and slots[0].label in ("0", "1") else []
