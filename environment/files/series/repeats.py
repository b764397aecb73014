"""Rows that give the same time again: copies, corrections, or several meters in one file."""

from itertools import combinations

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.cells import DAY, HOUR, Kind
from gridgames.environment.files.formats import Table
from gridgames.environment.files.notes import counted, quoted, setting
from gridgames.environment.files.times import find_moments, readable

_MOST_COLUMNS = 12


def without_repeats(
    rows: Ints, instants: Floats, wall: Floats, values: Floats, lines: Ints, table: Table
) -> tuple[Ints, Bools]:
    """One of `rows`, which are in order of time, for each time; and whether others dispute it."""
    notes = table.notes
    again = np.diff(instants[rows], prepend=-np.inf) == 0
    slot = np.cumsum(~again) - 1
    if again.any():
        # A row that was left blank gives way to one that has the value.
        rows = rows[np.lexsort((np.isnan(values[rows]).all(axis=1), slot))]
    kept = rows[~again]
    ours, first = values[rows[again]], values[kept[slot[again]]]
    differs = ~((ours == first) | np.isnan(ours)).all(axis=1)
    notes.skip("repeats_another_row", np.sort(lines[rows[again][~differs]]))
    clashing = rows[again][differs]
    disputed = np.zeros(len(kept), dtype=bool)
    disputed[slot[again][differs]] = True
    if len(clashing):
        clash = (
            f"rows give other values for the same time in {counted(int(disputed.sum()), 'slot')}, "
            f"such as {readable(wall[clashing[0]])} ({notes.at(lines[clashing])})"
        )
        if disputed.mean() > 0.2:
            raise InputError("", clash, _remedy(table, lines[rows], slot, wall[rows]))
        notes.skip("contradicts_another_row", np.sort(lines[clashing]))
        remedy = f" If clocks changed, give {setting('zone')}." * (table.options.zone is None)
        notes.warn(f"Some {clash}. These count as gaps.{remedy}")
    return kept, disputed


def _remedy(table: Table, lines: Ints, slot: Ints, wall: Floats) -> str:
    if kinds := _telling_apart(table, lines, slot):
        choices = "; ".join(
            f"{quoted(table.names[at])} has {abridge(list(map(quoted, texts)))}"
            for at, texts in kinds.items()
        )
        return f"Pick the rows of one kind with {setting('where')}: {choices}."
    if not np.ptp(wall % DAY):
        return (
            "The times are dates alone, and no column gives a clock time or a period's number. "
            f"Export the times, or give {setting('time_column')}."
        )
    if (wall % DAY >= HOUR).all() and (wall % DAY < 13 * HOUR).all():
        return "The clock runs from 1 to 12, with no AM or PM. Export it with 24 hours."
    return (
        "No column tells these rows apart. Export one area or meter to a file, or give "
        f"{setting('time_column')} if the times are in another column."
    )


def _telling_apart(table: Table, lines: Ints, slot: Ints) -> dict[int, list[str]]:
    """The fewest columns by which `where` leaves one row for each time, with their values."""
    timed = {at for moment in find_moments(table) for at in moment.columns}
    whole = [at for at in table.of_kind(Kind.NUMBER) if all(map(str.isdecimal, table.sample[at]))]
    columns = [at for at in table.of_kind(Kind.TEXT) + whole if at not in timed][:_MOST_COLUMNS]
    cells = table.load(columns)
    # Rows that were made from one line of the file share their labels.
    rows = np.searchsorted(cells.lines, lines).clip(max=len(cells) - 1)
    labels = {
        at: np.unique(np.array(list(cells[at].only(rows)), dtype=object), return_inverse=True)
        for at in columns
    }
    most = 2 * np.bincount(slot).max()
    few = [at for at in columns if 1 < len(labels[at][0]) <= min(most, len(rows) / 2)]
    for chosen in (it for count in (1, 2, 3) for it in combinations(few, count)):
        keys = np.column_stack([slot, *(labels[at][1] for at in chosen)])
        if len(np.unique(keys, axis=0)) > 0.95 * len(rows):
            return {at: labels[at][0].tolist() for at in chosen}
    return {}
