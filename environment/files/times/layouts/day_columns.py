"""Turns a table with a column per date and a row per slot into one with a row per day."""

from collections import Counter

import numpy as np

from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.cells import Kind, Texts, find_unit, parse_stamps
from gridgames.environment.files.column_values import filter_columns, wanted_rows
from gridgames.environment.files.formats import Row, Table
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.times.period_codes import period_column
from gridgames.environment.files.times.slot_columns import BRACKET
from gridgames.environment.files.times.time_columns import find_moments


def date_columns(table: Table) -> list[int]:
    """The columns of values that are named by a date, if there are several in one unit."""
    stamps = parse_stamps(Texts.of([BRACKET.sub("", name) for name in table.names]))
    dated = (stamps.month >= 1) & (stamps.day >= 1) & (np.nan_to_num(stamps.clock_s) == 0)
    # Eight digits may as well be a meter's number.
    real = (stamps.year >= 1990) & (stamps.year <= 2100) & (stamps.month <= 12) & (stamps.day <= 31)
    columns = [at for at in table.of_kind(Kind.NUMBER, Kind.BLANK) if dated[at]]
    alike = len({find_unit(table.names[at]) for at in columns}) == 1
    return columns if len(columns) > 1 and alike and (real | stamps.open)[columns].all() else []


def slot_column(table: Table, dates: list[int]) -> int | None:
    """The one column that says which slot of each date a row is."""
    moments = find_moments(table)
    if any(moment.date is not None or moment.parts for moment in moments):
        return None
    clocks = [moment.clock for moment in moments if moment.clock not in dates]
    free = [at for at in range(len(table.names)) if at not in dates]
    return clocks[0] if clocks else period_column(table, [], free)


def turned(table: Table, dates: list[int], slot: int) -> list[Row]:
    """A row of the slots' labels, and then a row for each date."""
    texts = table.of_kind(Kind.TEXT)
    cells = table.load([slot, *dates, *texts, *filter_columns(table)])
    kept = wanted_rows(table, cells)
    labels = list(cells[slot].only(kept))
    if len(labels) > 1.2 * len(set(labels)):
        label, count = Counter(labels).most_common(1)[0]
        values = {at: sorted(set(cells[at].only(kept))) for at in texts if at != slot}
        choices = [
            f": {quoted(table.names[at])} has {abridge(list(map(quoted, found)))}"
            for at, found in values.items()
            if len(found) > 1
        ]
        raise InputError(
            "",
            f"it has a column per date, and {count:,} rows for the slot {quoted(label)}",
            f"Pick the rows of one kind with {setting('where')}{''.join(choices[:1])}.",
        )
    return [
        ["date", *labels],
        *([BRACKET.sub("", table.names[at]), *cells[at].only(kept)] for at in dates),
    ]
