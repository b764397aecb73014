"""Finds where a table starts, and what its columns are called, from the kinds of its cells."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import (
    Kind,
    Texts,
    find_unit,
    is_unit,
    kind_of,
    parse_stamps,
)
from gridgames.environment.files.formats.grid import Row
from gridgames.environment.files.notes import printable, setting

_MOST_TITLES = 40
_FEWEST_SLOTS = 23


@dataclass(frozen=True)
class Layout:
    header: int | None
    """Index of the row of names."""
    first: int
    """Index of the first row of data."""
    names: list[str]
    anchors: dict[int, Kind]
    """The columns by which a row of data is told from a footer: its times, if it has any."""

    def holds_data(self, row: Row) -> bool:
        return any(at < len(row) and kind_of(row[at]) is kind for at, kind in self.anchors.items())


def find_layout(rows: list[Row], header: int | None, *, headless: bool = False) -> Layout:
    """The layout of a file's first rows. `header` and `headless` are the user's word on it."""
    kinds = [[kind_of(cell) for cell in row] for row in rows]
    ruler = None if headless else _ruler(rows, kinds)
    header = ruler if header is None else header
    below = 0 if header is None else header + 1
    typed, typical = _typical(kinds, below)
    anchors: dict[int, Kind] = {at: kind for at, kind in typed.items() if kind is Kind.TIME}
    # Under a day's slots, any one value may be missing.
    anchors = anchors or (
        typed if ruler is not None and 0 not in typed else dict([next(iter(typed.items()))])
    )
    bare = Layout(None, 0, [], anchors)
    if header is None and not headless:
        above = [at for at in range(typical) if not bare.holds_data(rows[at])]
        header = _header(rows, kinds, above, typed)
    if header is None:
        first = next(at for at, row in enumerate(rows) if bare.holds_data(row))
        width = Counter(len(row) for row in rows[first:] if bare.holds_data(row)).most_common(1)
        dated = _date_parts(rows[typical], rows[typical + 1 : typical + 2])
        return Layout(None, first, dated + [""] * (width[0][0] - len(dated)), anchors)
    names, first = (
        [printable(cell).lstrip("# ") or printable(cell) for cell in rows[header]],
        header,
    )
    while _is_units(rows[first := first + 1]) and not bare.holds_data(rows[first]):
        for at, unit in enumerate(rows[first][: len(names)]):
            names[at] += f" [{printable(unit).strip('[]')}]" if kind_of(unit) is Kind.TEXT else ""
    return Layout(header, first, names, anchors | _undated(kinds[first:], typed))


def _undated(kinds: list[list[Kind]], typed: dict[int, Kind]) -> dict[int, Kind]:
    """One more anchor, where only the first of a day's rows has its date."""
    numbers = [at for at, kind in typed.items() if kind is Kind.NUMBER]
    if len(typed) != len(numbers) + 1 or len(numbers) < 2:
        return {}
    (date,), middle = set(typed) - set(numbers), numbers[len(numbers) // 2]
    dates = [
        row[date] for row in kinds if len(row) > max(date, middle) and row[middle] is Kind.NUMBER
    ]
    merged = dates.count(Kind.BLANK) >= max(2, dates.count(Kind.TIME))
    return {middle: Kind.NUMBER} if merged else {}


def _ruler(rows: list[Row], kinds: list[list[Kind]]) -> int | None:
    """A header that looks like data: the hours of a day, or dates, over columns of numbers."""
    for at, row in enumerate(rows[:-1][:_MOST_TITLES]):
        below = at + 1 + (at + 2 < len(rows) and _is_units(rows[at + 1]))
        own, beneath = kinds[at], kinds[below]
        typed = [column for column, kind in enumerate(own) if kind in (Kind.TIME, Kind.NUMBER)]
        if own[0] is Kind.TIME and Kind.TIME not in beneath:
            del typed[0]  # The corner may hold the table's date.
        over_numbers = sum(beneath[column : column + 1] == [Kind.NUMBER] for column in typed)
        cells = [row[column].strip() for column in typed]
        spans = 2 * over_numbers > len(typed) > 1 and 4 * over_numbers > beneath.count(Kind.NUMBER)
        if spans and _are_labels(cells, rows[below]):
            return at
        # A wide row of names or values comes first, unlike one that only repeats 'Hour'.
        if len(set(row)) >= _FEWEST_SLOTS or len(typed) >= _FEWEST_SLOTS:
            return None
    return None


def _are_labels(cells: list[str], beneath: Row) -> bool:
    if all(kind_of(cell) is Kind.TIME for cell in cells):
        # Above rows that have dates, a few times are a title: from, to.
        undated = np.isnan(parse_stamps(Texts.of(beneath)).year).all()
        return len(set(cells)) >= (2 if undated else _FEWEST_SLOTS)
    if len(cells) < _FEWEST_SLOTS or not all(cell.isdecimal() and len(cell) < 4 for cell in cells):
        return False
    steps = [int(after) - int(cell) for cell, after in pairwise(cells)]
    return min(map(int, cells)) <= 1 and steps.count(1) >= len(steps) - 2


def _date_parts(row: Row, after: list[Row]) -> list[str]:
    """Names for the first columns of a table that has none, if they are as in 2024;1;15;3."""
    parts = r"(?:19|20)\d\d (?:0?[1-9]|1[0-2]) (?:0?[1-9]|[12]\d|3[01]) (?:(\d{1,3})|\S+)"
    dated = re.fullmatch(parts, " ".join(cell.strip() for cell in row[:4]))
    if dated and len(row) - 3 in (24, 48, 96) and all(it[:3] != row[:3] for it in after):
        return ["year", "month", "day"]
    return ["year", "month", "day", "hour"] if dated and dated[1] and len(row) > 4 else []


def _typical(kinds: list[list[Kind]], below: int) -> tuple[dict[int, Kind], int]:
    """The commonest pattern of times and numbers, and the first row that has it."""
    patterns: list[tuple[tuple[int, Kind], ...]] = [
        tuple((at, kind) for at, kind in enumerate(row) if kind in (Kind.TIME, Kind.NUMBER))
        for row in kinds[below:]
    ]
    counts = Counter(filter(None, reversed(patterns)))
    if not counts:
        raise InputError(
            "",
            "it has no rows with times or numbers",
            f"Check that the export is not empty. If its cells run together, give "
            f"{setting('separator')}. JSON must start with a bracket.",
        )

    def weight(pattern: tuple[tuple[int, Kind], ...]) -> int:
        timed = len(pattern) > 1 and any(kind is Kind.TIME for _, kind in pattern)
        return counts[pattern] * len(pattern) * (20 if timed else 1)

    best = max(counts, key=weight)
    return dict(best), below + patterns.index(best)


def _header(
    rows: list[Row], kinds: list[list[Kind]], above: list[int], typed: dict[int, Kind]
) -> int | None:
    """The row that best puts words over the times and numbers; of equals, the lowest."""
    scores = {}
    for at in above:
        over = [kinds[at][column] for column in typed if column < len(kinds[at])]
        words, filled = over.count(Kind.TEXT), len(over) - over.count(Kind.BLANK)
        unnamed_index = len(over) > 1 and not rows[at][0].strip()
        if words and 2 * (filled + unnamed_index) > len(typed):
            units = at - 1 in scores and _is_units(rows[at]) and not _is_units(rows[at - 1])
            scores[at] = 0 if units else words + filled + unnamed_index * 2
    return max(reversed(scores), key=scores.__getitem__, default=None)


def _is_units(row: Row) -> bool:
    cells = [cell.strip() for cell in row if kind_of(cell) is not Kind.BLANK]
    written = r"[\[(].*[\])]|[dmyjths]{2,4}([-./: ]+[dmyjths]{2,4})+|units?|utc|h|min|s"
    # Beneath a time column's name there may be nothing, and beneath the others 'Price (EUR/MWh)'.
    return all(
        is_unit(cell)
        or re.fullmatch(written, cell, re.I)
        or (not row[0].strip() and find_unit(cell))
        for cell in cells
    )
