"""Finds where a table starts, and what its columns are called, from the kinds of its cells."""

import re
from collections import Counter
from dataclasses import dataclass

from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import (
    Kind,
    find_unit,
    is_unit,
    kind_of,
)
from gridgames.environment.files.formats.grid import Row
from gridgames.environment.files.notes import printable, setting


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
    below = 0 if header is None else header + 1
    typed, typical = _typical(kinds, below)
    anchors: dict[int, Kind] = {at: kind for at, kind in typed.items() if kind is Kind.TIME}
    anchors = anchors or dict([next(iter(typed.items()))])
    bare = Layout(None, 0, [], anchors)
    if header is None and not headless:
        above = [at for at in range(typical) if not bare.holds_data(rows[at])]
        header = _header(rows, kinds, above, typed)
    if header is None:
        first = next(at for at, row in enumerate(rows) if bare.holds_data(row))
        width = Counter(len(row) for row in rows[first:] if bare.holds_data(row)).most_common(1)
        dated = _date_parts(rows[typical])
        return Layout(None, first, dated + [""] * (width[0][0] - len(dated)), anchors)
    names, first = (
        [printable(cell).lstrip("# ") or printable(cell) for cell in rows[header]],
        header,
    )
    while _is_units(rows[first := first + 1]) and not bare.holds_data(rows[first]):
        for at, unit in enumerate(rows[first][: len(names)]):
            names[at] += f" [{printable(unit).strip('[]')}]" if kind_of(unit) is Kind.TEXT else ""
    return Layout(header, first, names, anchors)


def _date_parts(row: Row) -> list[str]:
    """Names for the first columns of a table that has none, if they are as in 2024;1;15;3."""
    parts = r"(19|20)\d\d (0?[1-9]|1[0-2]) (0?[1-9]|[12]\d|3[01]) \d{1,3}"
    dated = re.fullmatch(parts, " ".join(cell.strip() for cell in row[:4]))
    return ["year", "month", "day", "hour"] if dated and len(row) > 4 else []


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
