"""Decides which of a series' columns hold its times and its values."""

import re

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.cells import Kind, find_money, find_unit, zone_named_in
from gridgames.environment.files.formats import Table
from gridgames.environment.files.lookup import choose, folded, listed
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.series.units import fits, unit_in_file
from gridgames.environment.files.synonyms import is_called, means, without, words_of
from gridgames.environment.files.times import (
    Moment,
    chosen_moment,
    find_moments,
    finer_column,
    role_of,
    stamps_have_offsets,
)
from gridgames.environment.files.unit_columns import first_said, unit_columns_of
from gridgames.environment.sources import Measure, SeriesFile

_CALENDAR = ("year", "month", "day", "hour", "period")
_MEASURED = ("price", "power", "energy", "temperature", "irradiance", "speed")


def time_columns(table: Table, source: SeriesFile) -> tuple[Moment, Moment | None, set[int]]:
    """The rows' starts, their ends if the file has both, and every column that holds a time."""
    moments = find_moments(table)
    if source.time_column is not None:
        start = chosen_moment(table, moments, source.time_column)
    elif moments:
        start = max(moments, key=lambda moment: _merit(table, moment))
    else:
        raise InputError(
            "",
            f"no column holds times: {listed(table.names, range(len(table.names)))}",
            f"Give {setting('time_column')}, with times such as 2024-01-15 18:30. Values with no "
            "times can stand in the scenario as a list.",
        )
    label = start.label(table)
    ends = [
        moment
        for moment in moments
        if role_of(moment.label(table)) == "end" != role_of(label)
        and zone_named_in(moment.label(table)) in (None, zone_named_in(label))
    ]
    ends.sort(key=lambda moment: zone_named_in(moment.label(table)) != zone_named_in(label))
    timed = {at for moment in (*moments, start) for at in moment.columns}
    return start, None if start.is_range else next(iter(ends), None), timed


def _merit(table: Table, moment: Moment) -> tuple[bool, ...]:
    label = moment.label(table)
    return (
        not means(label, "not_the_stay"),
        moment.date is not None or bool(moment.parts),
        moment.has_clock,
        role_of(label) != "end",
        stamps_have_offsets(table, moment) or zone_named_in(label) == "UTC",
    )


def value_columns(table: Table, timed: set[int], *, named: bool) -> list[int]:
    """The columns that may hold values. One that starts blank may have them further down."""
    free = [at for at in table.of_kind(Kind.NUMBER, Kind.BLANK) if at not in timed]
    free = [at for at in free if at != finer_column(table)]
    proper = [at for at in free if not _only_counts(table, at)]
    if proper or named or not free:
        return proper or free
    if not (counts := [at for at in free if not _identifies(table, at)]):
        texts = first_texts(table)
        raise InputError(
            "",
            f"its only numbers are IDs, in {listed(table.names, free)}"
            + f"; {abridge(texts)}" * bool(texts),
            f"Export the values as plain numbers. If these are they, give {setting('column')}.",
        )
    table.notes.warn(
        f"The only numbers are in {listed(table.names, counts)}, which seems to count the rows."
    )
    return counts


def first_texts(table: Table) -> list[str]:
    """For a message: values that were not understood are among the columns of text."""
    columns = table.of_kind(Kind.TEXT)
    return [f"{quoted(table.names[at])} has {quoted(table.sample[at][0])}" for at in columns]


def _identifies(table: Table, at: int) -> bool:
    """Whether a column numbers a meter, a node or a customer."""
    name, cells = table.names[at], set(table.sample[at]) - {""}
    if not cells or find_unit(name) or find_money(name):
        return False
    # A spreadsheet writes the longest as 8.71E+17.
    if not all(re.fullmatch(r"\d+(\.0)?|\d[.,]\d+E\+[12]\d", cell, re.I) for cell in cells):
        return False
    last_word = "".join(words_of(name).split()[-1:])
    if is_called(last_word, "identifier") or (means(name, "identifier") and len(cells) == 1):
        return True
    if means(name, "price", "power", "energy", "readings", "value", "temperature"):
        return False
    constant = len(cells) == 1 and len(table.sample) > 2
    labels = (
        (is_called(last_word, "id") and name != "NO")
        or is_called(name, "meter")
        or means(name, "site", "code")
    )
    digits = min(len(cell.removesuffix(".0")) for cell in cells)
    return digits >= 10 or (constant and (digits >= 6 or labels))


def _only_counts(table: Table, at: int) -> bool:
    name, cells = table.names[at], list(table.sample[at])
    if any(is_called(without(name, "of_the_market"), word) for word in _CALENDAR):
        return True
    if _identifies(table, at):
        return True
    if not all(map(str.isdecimal, cells)):
        return False
    # 'NO' may number the rows, or hold Norway's prices.
    numbers_rows = is_called(name, "id") or (at == 0 and not table.named[at])
    counts_up = bool((np.abs(np.diff(np.array(cells, float))) == 1).all())
    if not (find_unit(name) or means(name, *_MEASURED, "value")):
        numbers_rows |= len(cells) > 3 and (len(cells[0]) > 3 or words_of(name).endswith(" no"))
        words = [word for word in words_of(name).split() if not word.isdecimal()]
        if is_called("".join(words[-1:]), "flag"):
            return True
        if means(name, "slot_length") and len(set(cells)) <= 2:
            return True
    return numbers_rows and counts_up


def named_columns(
    table: Table, candidates: list[int], wanted: str | int, *, many: bool
) -> list[int]:
    if many and isinstance(wanted, str):
        found = [at for at in candidates if folded(wanted) in folded(table.names[at])]
        if found:
            return found
    return [choose(wanted, table.names)]


def name_unread_columns(table: Table, read: list[int]) -> None:
    """Where every column counts, as every tenant's does, none is left out in silence."""
    unread = [at for at, named in enumerate(table.named) if named and at not in read]
    if unread := [at for at in unread if not _only_counts(table, at)]:
        table.notes.warn(f"Left out {listed(table.names, unread)}, for holding too few numbers.")


def without_total(table: Table, columns: list[int], values: Floats) -> list[int]:
    """The positions among `columns` that are parts. A sum of the others would count them twice."""
    parts, whole = list(range(len(columns))), np.nansum(values, axis=1)
    for place, at in enumerate(columns if len(columns) > 1 else []):
        is_sum = np.allclose(2 * np.nan_to_num(values[:, place]), whole, rtol=0.01)
        is_named = means(table.names[at], "total")
        if is_sum and is_named:
            table.notes.warn(f"Left out {quoted(table.names[at])}, the sum of the other columns.")
            return parts[:place] + parts[place + 1 :]
        if is_named or (is_sum and len(columns) > 2):
            table.notes.warn(
                f"{quoted(table.names[at])} counts like any other column. If it is a total, "
                "remove it from the file."
            )
    return parts


def the_column(
    table: Table, filled: list[int], candidates: list[int], measure: Measure | None
) -> int:
    """The one column that can be meant. With no measure to go by, the likeliest, and a warning."""
    if len(filled) == 1:
        return filled[0]
    names = table.names
    units = {
        at: unit_in_file(
            table, at, beside=first_said(table, unit_columns_of(table, at, candidates))
        )
        for at in filled
    }
    fitting = [at for at in filled if measure and fits(units[at], names[at], measure)]
    fitting = fitting or [at for at in filled if is_called(names[at], "value")] or filled
    if len(fitting) == 1:
        return fitting[0]
    several = f"{len(fitting)} columns hold values: {listed(names, fitting)}"
    remedy = f"Give {setting('column')}: a name, a part of one, or a position."
    if measure:
        raise InputError("", several, remedy)
    shown = next((at for at in fitting if units[at] or means(names[at], *_MEASURED)), fitting[0])
    which = "the first, " * (shown == fitting[0]) + quoted(names[shown])
    table.notes.warn(f"{several}. Shown is {which}. {remedy}")
    return shown
