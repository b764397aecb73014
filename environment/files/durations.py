"""Lengths of time: 1:28:23, 1h 30m, PT1H30M, '2 days 03:00:00', or a number with a unit."""

import re

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.files.layout import Kind
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.shapes import Span, by_shape
from gridgames.environment.files.synonyms import means
from gridgames.environment.files.table import Cells, Table
from gridgames.environment.files.texts import LONGEST, Texts
from gridgames.environment.files.values import read_values

_SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": 3600, "d": 86400}
_CLOCK = re.compile(
    r"(?:(?P<d>0{1,4})(?:\s?d(?:ays?)?,?\s*|\.(?=00:00:)|:(?=00:00:)))?"
    r"(?P<h>0{1,5}):(?P<min>00)(?::(?P<s>00)(?:[.,]0+)?)?(?:\s?h)?"
)
_PART = re.compile(r"(0{1,9})(?:[.,](0{1,9}))?\s*([^\W\d]+)\.?[,\s]*")


def read_durations(table: Table, cells: Cells, column: int, unit: str | None) -> Floats:
    """Seconds; NaN where a cell is no duration."""
    name = table.names[column]
    if table.kinds[column] is not Kind.NUMBER:
        return _written_out(table, cells[column], name)
    unit = unit or next((key for key in _SECONDS if means(name, key)), None)
    if unit is None:
        raise InputError(
            "",
            f"{quoted(name)} has no unit, and starts with {quoted(cells[column][0])}",
            f"Give {setting('duration_unit', 'min')}, or ms, s, h or d.",
        )
    table.notes.read_as["duration_unit"] = unit
    return np.rint(read_values(table, cells, column).numbers * _SECONDS[unit])


def _written_out(table: Table, texts: Texts, name: str) -> Floats:
    seconds, groups = np.full(len(texts), np.nan), list(by_shape(texts))
    fields = _clock_fields(table, name, [group.shape for group in groups])
    for group in groups:
        if terms := _terms(group.shape, fields):
            seconds[group.rows] = sum(group.integer(span) * worth for span, worth in terms)
    return np.rint(seconds)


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


def _terms(shape: str, fields: dict[int, tuple[str, ...]]) -> list[tuple[Span, float]]:
    """Each run of digits in a shape, with the seconds that one of it is worth."""
    if len(shape) > LONGEST:
        return []
    if clock := _CLOCK.fullmatch(shape):
        written = [key for key, digits in clock.groupdict().items() if digits]
        units = written if clock["d"] else fields[len(written)]
        return [(clock.span(key), _SECONDS[unit]) for key, unit in zip(written, units, strict=True)]
    if re.fullmatch(r"P(0+D)?T.*", shape):
        shape = re.sub("[PT]", " ", shape)
    if _PART.sub("", shape).strip():
        return []
    terms: list[tuple[Span, float]] = []
    for part in _PART.finditer(shape):
        word = "min" if part[3].lower() == "m" else part[3]
        worth = next((worth for key, worth in _SECONDS.items() if means(word, key)), None)
        if worth is None:
            return []
        terms += [(part.span(1), worth), (part.span(2), worth / 10 ** len(part[2] or ""))]
    return terms
