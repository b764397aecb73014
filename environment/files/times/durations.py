"""A column of durations: written out, or numbers with a unit."""

import re
from functools import partial

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import SECONDS, Kind, parse_lengths
from gridgames.environment.files.column_values import read_values
from gridgames.environment.files.formats import Cells, Table
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.synonyms import means

_USUAL_STAY_S = 3 * SECONDS["h"]


def length_unit(table: Table, column: int, given: str | None) -> str | None:
    """The unit of a column of numbers, if known. Other durations are `written` with theirs."""
    if table.kinds[column] is not Kind.NUMBER:
        return "written"
    return given or next((key for key in SECONDS if means(table.names[column], key)), None)


def read_durations(table: Table, cells: Cells, column: int, unit: str | None) -> Floats:
    """Seconds; NaN where a cell is no duration."""
    name = table.names[column]
    unit = length_unit(table, column, unit)
    if unit == "written":
        return parse_lengths(cells[column], partial(_clock_fields, table, name))
    lengths = read_values(table, cells, column).numbers
    if unit is None:
        median = float(np.median(lengths[lengths > 0])) if (lengths > 0).any() else 1.0
        likeliest = min(SECONDS, key=lambda key: abs(np.log(median * SECONDS[key] / _USUAL_STAY_S)))
        if re.search(r"(?i)h:mm", name) and (lengths % 1 > 0).any():
            likeliest = "d"  # A spreadsheet keeps a time as a fraction of a day.
        others = ", ".join(key for key in SECONDS if key != likeliest)
        raise InputError(
            "",
            f"{quoted(name)} has no unit, and its median is {median:g}",
            f"Give {setting('duration_unit', likeliest)}, which makes that "
            f"{median * SECONDS[likeliest] / SECONDS['h']:.3g} hours; or {others}.",
        )
    table.notes.read_as["duration_unit"] = unit
    return np.rint(lengths * SECONDS[unit])


def _clock_fields(table: Table, name: str, shapes: list[str]) -> dict[int, tuple[str, ...]]:
    """What the fields of a clock such as 45:30 count, by how many there are."""
    fields: dict[int, tuple[str, ...]] = {2: ("h", "min"), 3: ("h", "min", "s")}
    if re.search(r"(?i)\bd+.h+.mm\b(?!.s)", name):
        fields[3] = ("d", "h", "min")
    elif re.search(r"(?i)(?<!h.)mm.ss", name):
        fields[2] = ("min", "s")
    elif {"00:00", "0:00:00"} <= set(shapes) and "0:00" not in shapes:
        # A stopwatch shows its hours only once there are any.
        fields[2] = ("min", "s")
        table.notes.warn(
            f"In {quoted(name)}, 45:30 beside 1:02:03 was read as minutes and seconds."
        )
    elif {1, 2} <= {shape.count(":") for shape in shapes}:
        table.notes.warn(
            f"In {quoted(name)}, 45:30 beside 1:02:03 was read as hours and minutes. If it is "
            "minutes and seconds, add (mm:ss) to the column's name."
        )
    return fields
