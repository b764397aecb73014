"""Columns that give each row's unit or currency, and the column of numbers that each is about."""

import re
from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.cells import (
    Kind,
    Texts,
    find_money,
    find_unit,
    is_unit,
    kind_of,
)
from gridgames.environment.files.formats import Cells, Table
from gridgames.environment.files.lookup import folded
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.per_table import once_per_table
from gridgames.environment.files.synonyms import means, without, words_of

_MOST_UNITS = 50


@dataclass(frozen=True)
class Beside:
    text: str = ""
    """The unit and the currency, as the rows write them."""
    factor: Floats | float = 1.0
    """For each row, what brings its number to that unit."""


@once_per_table
def unit_columns(table: Table) -> list[int]:
    def holds_units(at: int) -> bool:
        # Flags such as P or W are spelled like units too.
        written = _written(table.sample[at])
        bare = (re.sub(r"^.*[(\[](.+)[)\]]$", r"\1", text) for text in written)
        return bool(written) and all(len(text) > 1 and is_unit(text) for text in bare)

    named = [at for at, name in enumerate(table.names) if means(name, "unit", "currency")]
    late = [at for at in table.of_kind(Kind.BLANK) if at in named]
    return sorted(late + [at for at in table.of_kind(Kind.TEXT) if at in named or holds_units(at)])


def unit_columns_of(table: Table, column: int, numeric: list[int]) -> list[int]:
    """Those that are about `column`, where `numeric` are all columns that may have a unit."""
    if not (every := unit_columns(table)):
        return []
    numeric = sorted({*numeric, column})
    currencies = [at for at in every if _holds_currencies(table, at)]
    paid = [at for at in numeric if means(table.names[at], "price", "cost")] or numeric
    units = _about(table, column, numeric, [at for at in every if at not in currencies])
    return units + (_about(table, column, paid, currencies) if column in paid else [])


def _holds_currencies(table: Table, at: int) -> bool:
    written = " ".join(_written(table.sample[at]))
    return find_unit(written) is None and bool(
        find_money(written) or means(table.names[at], "currency")
    )


def _about(table: Table, column: int, numeric: list[int], units: list[int]) -> list[int]:
    """A unit goes with the column that its name names, or else with its neighbour. One unit
    before or after all the numbers goes with them all."""
    owners = {at: _named_by(table, at, numeric) for at in units}
    if named := [at for at in units if column in owners[at]]:
        return named[:1]
    if not (units := [at for at in units if not owners[at]]):
        return []
    if len(units) == 1 and not numeric[0] < units[0] < numeric[-1]:
        return units
    order = sorted([*numeric, *units])
    place = order.index(column) + (1 if numeric[0] < units[0] else -1)
    return [order[place]] if 0 <= place < len(order) and order[place] in units else []


def _named_by(table: Table, at: int, numeric: list[int]) -> list[int]:
    words = set(without(table.names[at], "unit", "currency").split())
    return [it for it in numeric if words and words <= set(words_of(table.names[it]).split())]


def first_said(table: Table, columns: list[int]) -> str:
    return " ".join(text for at in columns for text in _written(table.sample[at])[:1])


def read_beside(table: Table, cells: Cells, columns: list[int], rows: Bools | Ints) -> Beside:
    """What these columns of units say in the rows that have a number."""
    texts, factor = [], np.ones(len(cells))
    for at in columns:
        written = _written(cells[at].only(rows))[:_MOST_UNITS]
        if not any(find_unit(text) or find_money(text) for text in written):
            continue
        texts.append(written[0])
        if len({folded(text).rstrip(".") for text in written}) > 1:
            factor *= _to_first(table, cells, at, written)
    return Beside(" ".join(texts), factor)


def _to_first(table: Table, cells: Cells, at: int, written: list[str]) -> Floats:
    units = [unit for text in written if (unit := find_unit(text))]
    alike = {(unit.quantity, unit.offset, unit.currencies) for unit in units}
    if len(units) < len(written) or len(alike) > 1:
        cause = f"{quoted(table.names[at])} varies: {abridge(list(map(quoted, written)))}"
        raise InputError("", cause, f"Pick one with {setting('where')}.")
    if table.options.unit and len({unit.factor for unit in units}) > 1:
        table.notes.warn(f"The given unit stands for {quoted(written[0])} alone.")
    factors = {
        text: unit.factor / units[0].factor for text, unit in zip(written, units, strict=True)
    }
    return np.array([factors.get(text, np.nan) for text in cells[at]])


def _written(texts: Texts) -> list[str]:
    return [text for text in texts.distinct() if kind_of(text) is not Kind.BLANK]
