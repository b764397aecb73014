"""Tells apart the rows that a day has for several quantities, areas or meters."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Ints
from gridgames.environment.files.cells import Kind, find_money, find_unit, is_unit
from gridgames.environment.files.formats import Cells, Table
from gridgames.environment.files.lookup import folded
from gridgames.environment.files.notes import printable
from gridgames.environment.files.synonyms import means
from gridgames.environment.files.times.slot_words import names_flags

_FEW_REPEATS = 0.2
"""Up to this share, rows for the same day are slips in one series."""


@dataclass(frozen=True)
class RowLabels:
    series: Ints
    """For each row, the index of its label."""
    labels: list[str]
    columns: list[int]
    """Those in which the rows of a day differ."""


def numbered(keys: Iterable[object]) -> Ints:
    """Equal keys get the same number, in the order in which they first appear."""
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=int)


def label_columns(table: Table, free: Sequence[int]) -> list[int]:
    """Those with text or with IDs, and not a day's total or peak."""

    def holds_ids(at: int) -> bool:
        name = table.names[at]
        summed = means(name, "total", "peak", "not_the_limit") or find_unit(name)
        return not summed and all(cell.isdecimal() for cell in table.sample[at] if cell)

    return [at for at in free if table.kinds[at] is Kind.TEXT or holds_ids(at)]


def label_rows(table: Table, cells: Cells, days: Ints, candidates: list[int]) -> RowLabels:
    """By as few columns as tell a day's rows apart, and by any that state the rows' units."""
    texts = {
        at: list(cells[at])
        for at in sorted(candidates, key=lambda at: names_flags(table.names[at]))
    }
    telling = _telling(days, texts) if _repeat(days) else []
    named = [at for at in candidates if at in telling or _states_unit(table, at, texts[at])]
    spelled = [[_spelled(table, at, cell) for cell in texts[at]] for at in named]
    labels = [" ".join(filter(None, parts)) for parts in zip(*spelled, strict=True)]
    labels = labels or [""] * len(days)
    # As for `where`, a label is the same in any case.
    series = numbered(folded(label).rstrip(".") for label in labels)
    firsts = np.unique(series, return_index=True)[1]
    return RowLabels(series, [labels[row] for row in firsts], telling)


def _repeat(keys: Ints) -> bool:
    return bool(keys.max() + 1 < (1 - _FEW_REPEATS) * len(keys))


def _telling(days: Ints, texts: dict[int, list[str]]) -> list[int]:
    telling: list[int] = []
    keys = days
    for at, column in texts.items():
        finer = numbered(zip(keys.tolist(), column, strict=True))
        # What numbers the rows, or sums up each, comes back on no other day.
        recurs = days.max() == 0 or len(set(column)) < 0.9 * len(column)
        if finer.max() > keys.max() and recurs and not _numbers_rows(column, texts):
            telling, keys = [*telling, at], finer
    # A flag may differ between two meters, whose names then say all.
    for at in telling[:-1]:
        others = [other for other in telling if other != at]
        if (
            numbered(zip(days.tolist(), *(texts[it] for it in others), strict=True)).max()
            == keys.max()
        ):
            telling = others
    return sorted(telling)


def _numbers_rows(column: list[str], texts: dict[int, list[str]]) -> bool:
    """Whether it only counts the rows, beside a column that names them."""
    counts = any(column == [str(first + n) for n in range(len(column))] for first in (0, 1))
    return counts and any(len(set(it)) == len(it) and it != column for it in texts.values())


def _states_unit(table: Table, at: int, cells: list[str]) -> bool:
    """The lone letter in 'Block W' is no unit."""
    named = means(table.names[at], "unit", "currency")
    return table.kinds[at] is Kind.TEXT and all(
        (named and (find_unit(cell) or find_money(cell)))
        or (find_unit(cell) and not re.search(r"(?<![^\s._-])[A-Za-z](?![^\s._-])", cell))
        for cell in set(cells) - {""}
    )


def _spelled(table: Table, at: int, cell: str) -> str:
    if table.kinds[at] is not Kind.TEXT:
        return printable(f"{table.names[at]} {cell}")
    if len(cell) > 1 and is_unit(cell) and (unit := find_unit(cell)):
        return f"({unit.name if unit.quantity in ('energy', 'power') else printable(cell)})"
    return printable(cell)
