"""A table's numbers, with the decimal mark and the unit that the file shows them to have."""

import re
from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.cells import Kind, Numbers, Unit, find_unit, parse_numbers
from gridgames.environment.files.formats import Cells, Table
from gridgames.environment.files.lookup import choose, folded, matching
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.synonyms import words_of

_MOST_COMPARED = 5000


@dataclass(frozen=True)
class Values:
    numbers: Floats
    """NaN where a cell is not a number."""
    written_unit: str
    """The unit that the cells themselves carry, if any."""


def read_values(table: Table, cells: Cells, column: int) -> Values:
    parsed = parse_numbers(cells[column])
    if len({find_unit(unit) or unit for unit in parsed.units}) > 1:
        seen = [
            f"{quoted(unit)} in {table.notes.at([cells.lines[row]])}"
            for unit, row in parsed.units.items()
        ]
        cause = f"{quoted(table.names[column])} mixes units: {abridge(seen)}"
        raise InputError("", cause, "Convert the column to one unit.")
    decimal = table.options.decimal or _decimal(table, cells, column, parsed)
    if decimal is None:
        numbers = np.fmax(parsed.with_point, parsed.with_comma)
    else:
        numbers = parsed.under(decimal)
        table.notes.read_as.setdefault("decimal", decimal)
    return Values(numbers, next(iter(parsed.units), ""))


def _decimal(table: Table, cells: Cells, column: int, parsed: Numbers) -> str | None:
    """The column's decimal mark; None if every cell can be read in only one way."""
    proven = parsed.proven
    if len(proven) == 1:
        return proven[0]
    if not (doubtful := parsed.doubtful):
        return None
    cell = cells[column][doubtful[0]]
    mark = "." if "." in cell else ","
    separator = table.notes.read_as.get("separator")
    beside = {
        m for at in table.of_kind(Kind.NUMBER) for m in parse_numbers(table.sample[at]).proven
    }
    if not proven and len(beside) == 1:
        return beside.pop()
    if not proven and (mark, separator) in ((".", ","), (".", None)):
        return mark
    place = f"{quoted(cell)} in {table.notes.at([cells.lines[doubtful[0]]])}"
    has_whole_numbers = (parsed.with_point == parsed.with_comma)[parsed.with_point != 0].any()
    if not (proven or has_whole_numbers) and (mark, separator) in ((",", ";"), (".", "tab")):
        other = setting("decimal", "," if mark == "." else ".")
        table.notes.warn(f"{place} was read as a decimal. If it means thousands, give {other}.")
        return mark
    raise InputError(
        "",
        f"{place} may have a decimal mark or a thousands mark",
        f"Give {setting('decimal', '.')} or {setting('decimal', ',')}.",
    )


def given_unit(text: str) -> Unit:
    marked = re.sub(r"^\s*(?=10+\s*[^\d.,])", "×", text)
    unit = find_unit(marked) or find_unit(f"°{text}")
    if unit is None or (re.match(r"\s*[\d.,]", text) and not re.match(r"[\d×]", unit.name)):
        raise InputError(
            "",
            f"{quoted(text)} is not a known unit",
            "Use one such as Wh, kWh, MWh, W, kW, MW, EUR/MWh, ct/kWh, p/kWh, degC, W/m2 or pu.",
        )
    return unit


def filter_columns(table: Table) -> list[int]:
    return [choose(name, table.names) for name in table.options.where or {}]


def wanted_rows(table: Table, cells: Cells) -> Bools:
    """The rows that `where` keeps. A value is matched like a column's name; a number, exactly."""
    keep = np.ones(len(cells), dtype=bool)
    for name, wanted in (table.options.where or {}).items():
        column = choose(name, table.names)
        texts = list(cells[column])
        present = sorted(set(texts))
        chosen: set[str] = set()
        for value in map(str, wanted if isinstance(wanted, list) else [wanted]):
            found = [present[at] for at in matching(value, present)]
            found = [text for text in found if text == value or not value.isdecimal()]
            if len(set(map(folded, found))) != 1:
                fits = "several values" if found else "no value"
                known = abridge([quoted(text) for text in found or present], most=30)
                cause = f"{quoted(value)} fits {fits} of {quoted(table.names[column])}"
                raise InputError("", cause, f"Choose from {known}.")
            chosen.update(text for text in present if folded(text) == folded(found[0]))
        _name_near_misses(table, column, chosen, present)
        keep &= np.fromiter(map(chosen.__contains__, texts), dtype=bool)
        table.notes.read_as.setdefault("where", {})[table.names[column]] = sorted(chosen)
    if not keep.any():
        raise InputError("", "no row meets every condition", f"Loosen {setting('where')}.")
    table.notes.ignore("filtered_out", cells.lines[~keep])
    return keep


def _name_near_misses(table: Table, column: int, chosen: set[str], present: list[str]) -> None:
    """'Depot-1' beside 'Depot 1' is most likely the same place, typed in another way."""
    wanted = {words_of(text).replace(" ", "") for text in chosen if not text[:1].isdecimal()}
    others = (text for text in present[:_MOST_COMPARED] if text not in chosen)
    if near := [quoted(text) for text in others if words_of(text).replace(" ", "") in wanted]:
        table.notes.warn(
            f"Rows whose {quoted(table.names[column])} is {abridge(near)} were left out. "
            f"To keep them, add that to {setting('where')}."
        )
