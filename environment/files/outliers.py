"""Finds the few rows of a file that lie far from all the others, in size or in time."""

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.files.cells import DAY
from gridgames.environment.files.formats import Table
from gridgames.environment.files.notes import counted, setting
from gridgames.environment.files.times import iso

_FEW = 0.05
_YEAR = 366 * DAY
_EARLIEST = 20 * _YEAR
"""Clocks that were never set count from 1900, 1904, 1970 or 1980."""


def far_above(values: Floats, times: float, least: float = 0, share: float = _FEW) -> Bools:
    """The values over `least`, up to a `share` of all, that are `times` as large as any other."""
    sizes = np.sort(values[values > 0])
    few = max(1 + (len(sizes) > 5), int(share * len(sizes)))
    top = sizes[-few - 1 :] if len(sizes) > 2 else sizes[:0]
    leaps = top[1:][(top[1:] >= times * top[:-1]) & (top[1:] > least)]
    return values >= leaps.min(initial=np.inf)


def far_in_time(instants: Floats) -> Bools:
    """The times of a clock that was not set, and others that are years from the file's own."""
    days = np.sort(instants[np.isfinite(instants)])
    far = np.zeros(len(instants), dtype=bool)
    stretches = np.split(days, np.flatnonzero(np.diff(days) > _YEAR) + 1)
    if len(stretches) == 1:
        return far
    last = max((it for it in stretches if len(it) > _FEW * len(days)), key=max, default=days)
    unset = [stretch for stretch in stretches if _was_never_set(stretch, last)]
    others = [it for it in stretches if not any(it is stretch for stretch in unset)]
    main = max(others, key=len)
    if len(main) > 2 and sum(map(len, others)) - len(main) <= max(1, _FEW * len(days)):
        unset += [it for it in others if 2 * max(main[0] - it[-1], it[0] - main[-1]) > np.ptp(main)]
    for stretch in unset:
        far |= (instants >= stretch[0]) & (instants <= stretch[-1])
    return far


def _was_never_set(stretch: Floats, later: Floats) -> bool:
    if later[0] - stretch[-1] < 9 * _YEAR:
        return False
    first_day = iso(stretch[0] + DAY / 2)
    from_new_year = first_day[5:10] in ("01-01", "01-02") and first_day < "2011"
    return bool((stretch[-1] < _EARLIEST or from_new_year) and len(stretch) < 10 * len(later))


def to_skip(table: Table, lines: Ints, odd: Bools, what: str, *, sure: bool) -> Bools:
    """Those of the odd rows that are left out. Unless the user decided, they are named."""
    choice, notes = table.options.outliers, table.notes
    skip = choice == "skip" or (sure and choice is None)
    if odd.any():
        notes.read_as.setdefault("outliers", "skip" if skip else "keep")
    if odd.any() and choice is None:
        rows = f"{counted(int(odd.sum()), 'row')} with {what} ({notes.at(np.sort(lines[odd]))})"
        notes.warn(
            f"Left out {rows}. To keep such rows, give {setting('outliers', 'keep')}."
            if sure
            else f"Kept {rows}. To leave such rows out, give {setting('outliers', 'skip')}."
        )
    return odd & skip


def stray_times(table: Table, lines: Ints, instants: Floats) -> Bools:
    """The rows that are left out for being far in time."""
    far = far_in_time(instants)
    if not far.any():
        return far
    what = f"a date far from all the others, such as {iso(instants[far][0])[:10]}"
    return to_skip(table, lines, far, what, sure=True)
