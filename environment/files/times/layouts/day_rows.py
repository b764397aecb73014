"""Gives each slot a row with its time, where the slots of a day run across the columns.

The rows of one day, and its sets of slot columns, become columns of values beside each other.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gridgames.environment.arrays import Bools, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import Kind, find_unit, kind_of
from gridgames.environment.files.column_values import filter_columns, wanted_rows
from gridgames.environment.files.formats import LINES, Block, Cells, Row, Table
from gridgames.environment.files.lookup import matching
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.times.layouts.row_labels import (
    RowLabels,
    label_columns,
    label_rows,
    numbered,
)
from gridgames.environment.files.times.slot_columns import Slot, SlotColumns, slot_columns
from gridgames.environment.files.times.slot_words import is_slot_word, words_in

_MOST_SERIES = 500
_BLOCK_CELLS = 50_000
_SLOTS = replace(
    LINES,
    of="lines, with a line for each slot",
    remedy=f"Pick fewer rows with {setting('where')}, or export a shorter period.",
)


@dataclass(frozen=True)
class _Series:
    name: str
    label: int
    slots: list[Slot]


class DayRows:
    """The rows that `where` keeps, sorted into days and series."""

    def __init__(self, table: Table, sets: list[SlotColumns], dates: list[int]) -> None:
        self._table, self._slots, self._timed = table, sets[0].slots, sets[0].timed
        across = {at for found in slot_columns(table) for at in found.columns}
        # Between the slots stand their flags.
        across |= set(range(min(across), max(across))) if len(across) > 1 else set()
        free = [at for at in range(len(table.names)) if at not in across and at not in dates]
        candidates = label_columns(table, free)
        values = [at for found in sets for at in found.columns]
        whole = table.load([*dates, *candidates, *filter_columns(table), *values])
        kept = wanted_rows(table, whole)
        self.cells = Cells(
            whole.lines[kept], {at: it.only(kept) for at, it in whole.columns.items()}
        )
        self._dates = [_filled_down(list(whole[at]), kept) for at in dates]
        self._days = numbered(zip(*self._dates, [0] * len(self.cells), strict=True))
        self._rows = label_rows(table, self.cells, self._days, candidates)
        self.dated = bool(dates)
        if not dates and len(self.cells) > 1.5 * len(self._rows.labels):
            raise InputError(
                "",
                "its columns are the slots of a day, but nothing tells its rows apart",
                "Add a column that says which day or which quantity each row is.",
            )
        self._series = list(_named(self._rows, sets))
        self._same = [it.stem for it in sets] + [self.cells[at][0] for at in candidates]

    @property
    def names(self) -> list[str]:
        return [series.name for series in self._series]

    def fitting(self, column: str) -> list[int]:
        """The series that a name means. A lone one also goes by its stem and its rows' text."""
        found = matching(column, self.names)
        return found or ([0] if len(self._series) == 1 and matching(column, self._same) else [])

    def narrow(self, chosen: list[int]) -> list[int]:
        """Leaves out the others where they are many, and says where the chosen then are."""
        cells = len(self._series) * len(self._slots) * (self._days.max() + 1)
        if chosen and (cells > _BLOCK_CELLS or len(self._series) > _MOST_SERIES):
            self._series = [self._series[at] for at in chosen]
            chosen = list(range(len(chosen)))
        if len(self._series) > _MOST_SERIES:
            first = [
                f"{quoted(self._table.names[at])}, such as {quoted(self.cells[at][0])}"
                for at in self._rows.columns
            ]
            raise InputError(
                "",
                f"its rows are of {len(self._series):,} different series",
                f"Pick one, as with {setting('column', self.names[0])}. Or pick some with "
                f"{setting('where')}, by {' or by '.join(first)}.",
            )
        return chosen

    def blocks(self, fixed: Row, shown: int) -> Iterator[Block]:
        """Rows of `fixed`, dates, slot and values. Their lines are those of the series `shown`."""
        grid, padded, trim = self._grid(), self._spare_zeros(), self._has_a_whole_day()
        own = grid[:, shown]
        leading = np.where(own < 0, grid.max(axis=1), own)
        step = max(1, _BLOCK_CELLS // (len(self._series) * len(self._slots)))
        for first in range(0, len(grid), step):
            values = self._values(grid[first : first + step])
            for row, day in zip(leading[first : first + step], values, strict=True):
                dates = [*fixed, *(column[row] for column in self._dates)]
                rows = [
                    [*dates, *slot]
                    for slot in _day(self._slots, day, spare_zeros=padded, trim=trim)
                ]
                if rows:
                    yield np.full(len(rows), self.cells.lines[row]), rows

    def _grid(self) -> Ints:
        """Days × series: the row of each, or -1. A day that is written twice counts twice."""
        labels = [series.label for series in self._series]
        rows = np.flatnonzero(np.isin(self._rows.series, labels))
        seen: Counter[tuple[int, int]] = Counter()
        copies = []
        for key in zip(self._days[rows].tolist(), self._rows.series[rows].tolist(), strict=True):
            seen[key] += 1
            copies.append((key[0], seen[key]))
        days = numbered(copies)
        _SLOTS.check((days.max() + 1) * len(labels) * len(self._slots))
        used, column = np.unique(labels, return_inverse=True)
        grid = np.full((days.max() + 1, len(used)), -1)
        grid[days, np.searchsorted(used, self._rows.series[rows])] = rows
        return grid[:, column]

    def _values(self, grid: Ints) -> list[list[Row]]:
        """Days × slots × series."""
        values = np.full((len(grid), len(self._slots), len(self._series)), "", dtype=object)
        sets = numbered(series.slots[0].column for series in self._series)
        for number in range(sets.max() + 1):
            days, series = np.nonzero((grid >= 0) & (sets == number))
            slots = self._series[int(np.argmax(sets == number))].slots
            for at, slot in enumerate(slots):
                values[days, at, series] = list(self.cells[slot.column].only(grid[days, series]))
        return values.tolist()

    def _has_a_whole_day(self) -> bool:
        """If none has, only the blanks at its end show how many numbered slots make a day."""
        usual = [slot for slot in self._series[0].slots if not slot.spare]
        late = (cell for slot in usual[-1 - len(usual) // 24 :] for cell in self.cells[slot.column])
        return self._timed or any(kind_of(cell) is not Kind.BLANK for cell in late)

    def _spare_zeros(self) -> bool:
        """Whether zeros stand in the spare columns on the days that have no use for them."""
        spare = [slot.column for slot in self._series[0].slots if slot.spare]
        zeros = [_is_zero(cell) for at in spare for cell in self.cells[at]]
        return 2 * sum(zeros) > len(zeros) and self._days.max() > 0


def _filled_down(dates: list[str], kept: Bools) -> list[str]:
    """Where a date is written once for the rows of its day, as merged cells leave it."""
    written = np.array(list(map(bool, dates)))
    rows = np.arange(len(dates))
    rows = np.maximum.accumulate(rows * written) if written.mean() <= 0.5 else rows
    return [dates[row] for row in rows[kept]]


def _named(rows: RowLabels, sets: list[SlotColumns]) -> Iterator[_Series]:
    stems = [found.stem for found in sets]
    for label, text in enumerate(rows.labels):
        for number, found in enumerate(sets):
            stem = found.stem if len(set(stems)) > 1 else _beyond_slots(found.stem)
            # The row's own unit beats that of the header.
            name = text if find_unit(text) and len(sets) == 1 else f"{text} {stem}".strip()
            name = f"value {name}".strip() if name[:1] in ("", "(", "[") else name
            again = stems[:number].count(found.stem)
            yield _Series(f"{name} no. {again + 1}" if again else name, label, found.slots)


def _beyond_slots(stem: str) -> str:
    """What a stem says of the values: nothing in 'Hour' or 'p', and the unit in 'H (kW)'."""
    words = re.split(r"[(\[]", stem)[0]
    if all(is_slot_word(word) or len(word) == 1 for word in words_in(words)):
        return stem.removeprefix(words)
    return stem


def _day(slots: list[Slot], values: list[Row], *, spare_zeros: bool, trim: bool) -> list[Row]:
    """Blanks at the end are the spare columns for longer days, or else gaps like any other."""

    def filled(at: int) -> bool:
        return any(kind_of(cell) is not Kind.BLANK for cell in values[at])

    spare = [at for at, slot in enumerate(slots) if slot.spare]
    padded = spare_zeros and all(_is_zero(it) or not it for at in spare for it in values[at])
    unused = {at for at in spare if padded or not filled(at)}
    used = [at for at in range(len(slots)) if at not in unused]
    while trim and used and not filled(used[-1]):
        used.pop()
    return [[slots[at].label, *values[at]] for at in used]


def _is_zero(cell: str) -> bool:
    return "0" in cell and not cell.strip("0.,")
