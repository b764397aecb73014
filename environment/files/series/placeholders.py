"""Numbers that stand for no value: -999, days of zeros, and one absurd row."""

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.files.cells import HOUR
from gridgames.environment.files.formats import Table
from gridgames.environment.files.notes import Notes, quoted, setting
from gridgames.environment.files.outliers import far_above, to_skip
from gridgames.environment.files.series.slots import Slots

_PLACEHOLDERS = (-999, -999.9, -9999, -9999.9, -99999)
_A_DAY = 22 * HOUR
"""The rest of a day that began in another zone's, on the day that clocks skip an hour."""
_A_TAIL = 4 * HOUR
_MOST_TARIFF_RATES = 6


def blank_placeholders(values: Floats, lines: Ints, notes: Notes) -> None:
    """Weather services write -999 for no value. A real value is not so far from all the others."""
    marked = np.isin(values, _PLACEHOLDERS)
    if marked.any() and not (values[~marked] < values[marked].max() / 5).any():
        notes.warn(f"Values of {values[marked][0]:g} count as gaps ({notes.at(lines[marked])}).")
        values[marked] = np.nan


def blank_zeros(
    table: Table,
    name: str,
    values: Floats,
    slots: Slots,
    lines: Ints,
    *,
    given: str | None,
    price: bool,
) -> None:
    """Exports fill the days that a market has not yet published with zeros."""
    known = np.flatnonzero(np.isfinite(values))
    zero = values[known] == 0
    if given == "values" or not zero.any():
        return
    if zero.all() and given is None:
        if price:
            table.notes.warn(f"Every price in {quoted(name)} is zero. Are they published yet?")
        return
    run = np.cumsum(np.diff(zero, prepend=False))
    lasts = np.bincount(run, (slots.end - slots.start)[known])[run] * zero
    days, tail = lasts >= _A_DAY, (run == run[-1]) & (lasts >= _A_TAIL)
    sure, doubtful = _unpublished(values[known], days, tail, price=price)
    sure = days | (zero & (run == run[-1])) if given == "gaps" else sure
    if not (marked := known[sure if sure.any() else doubtful]).size:
        return
    hours = (slots.end - slots.start)[marked].sum() / HOUR
    found = (
        f"{quoted(name)} is zero for {hours:,.0f} hours ({table.notes.at(np.sort(lines[marked]))})"
    )
    table.notes.read_as["zeros"] = "gaps" if sure.any() else "values"
    if sure.any():
        values[marked] = np.nan
    if sure.any() and given is None:
        table.notes.warn(
            f"{found}. These count as gaps, since zeros stand for prices not yet published. "
            f"If they are real, give {setting('zeros', 'values')}."
        )
    elif given is None:
        table.notes.warn(f"{found}. If these were not yet known, give {setting('zeros', 'gaps')}.")


def _unpublished(values: Floats, days: Bools, tail: Bools, *, price: bool) -> tuple[Bools, Bools]:
    """The zeros that surely stand for no value, and those that may."""
    none = np.zeros(len(values), dtype=bool)
    only_at_the_end = tail & days & (days == tail).all()
    if not price:
        return none, only_at_the_end
    others = values[~(days | tail)]
    if len(np.unique(others)) <= _MOST_TARIFF_RATES:
        # A tariff may have free nights or weekends, but then it has them more than once.
        return only_at_the_end, tail & (values[~tail] != 0).all()
    # On a sunny day a market's price may rest at zero for hours, but it gets there by degrees.
    abrupt = others.min() > 0.1 * np.median(others)
    return days | (tail & abrupt), tail


def blank_outliers(table: Table, name: str, values: Floats, lines: Ints) -> None:
    """For energy and power. Prices have true spikes of a thousand times their level."""
    sizes = np.abs(values)
    if (sizes > 0).sum() < 10:
        return
    sure = far_above(sizes, 10_000)
    for odd in (sure, far_above(np.where(sure, np.nan, sizes), 20)):
        what = f"values far above the others in {quoted(name)}, up to {sizes[odd].max(initial=0):g}"
        values[to_skip(table, lines, odd, what, sure=odd is sure)] = np.nan
