"""Turns the fields of dates into days, and decides their order."""

from collections.abc import Sequence

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import Stamps
from gridgames.environment.files.notes import Notes, setting
from gridgames.environment.files.tallies import distinct

_FIRST_YEAR, _LAST_YEAR = 1901, 2199
_MONTH_STARTS = (
    np.arange(f"{_FIRST_YEAR}-01", f"{_LAST_YEAR + 1}-02", dtype="M8[M]")
    .astype("M8[D]")
    .astype(int)
)


def days_of(stamps: Stamps, order: str | None, *, swap: bool = False) -> Floats:
    """Days since 1970; NaN where there is no such date."""
    year, month, day = stamps.year, stamps.month, stamps.day
    if order == "day-first":
        month, day = np.where(stamps.open, (day, month), (month, day))
    elif order == "year-first":
        year, month, day = np.where(stamps.open, (month, day, year), (year, month, day))
    if (year < 100).any():
        year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    real = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    index = np.where(real, (year - _FIRST_YEAR) * 12 + month - 1, 0).astype(int)
    days = _MONTH_STARTS[index] + day - 1
    days[~real | (days >= _MONTH_STARTS[index + 1])] = np.nan
    return swapped(days) if swap else days


def swapped(days: Floats) -> Floats:
    """The days with day and month changing places, wherever the day is 12 or less."""
    month = np.searchsorted(_MONTH_STARTS, np.nan_to_num(days), side="right") - 1
    day = (np.nan_to_num(days) - _MONTH_STARTS[month]).astype(int)
    other = _MONTH_STARTS[month - month % 12 + np.minimum(day, 11)] + month % 12
    return np.where((day < 12) & np.isfinite(days), other, days)


def find_order(columns: Sequence[Stamps], lines: Ints, notes: Notes, *, daily: bool) -> str | None:
    """Day-first or month-first, from all dates. `daily`: the days should follow each other."""
    marks = set().union(*(stamps.open_marks for stamps in columns))
    if not marks:
        return None
    if any((stamps.year[stamps.open] < 100).any() for stamps in columns):
        notes.warn(
            "The dates have two-digit years, which were taken to stand last. "
            f"If they stand first, give {setting('date_order', 'year-first')}."
        )
    day_first = lines[np.any([s.open & (s.month > 12) & (s.day <= 12) for s in columns], axis=0)]
    month_first = lines[np.any([s.open & (s.day > 12) & (s.month <= 12) for s in columns], axis=0)]
    either = f"{setting('date_order', 'day-first')} or {setting('date_order', 'month-first')}"
    fewer, more = sorted([len(day_first), len(month_first)])
    if 100 * fewer > more:
        raise InputError(
            "",
            f"the dates are day-first in {notes.at(day_first)} but month-first in "
            f"{notes.at(month_first)}",
            f"Export them in one order, or give {either} to skip the others.",
        )
    if more:
        return "day-first" if len(day_first) == more else "month-first"
    if all((stamps.day == stamps.month)[stamps.open].all() for stamps in columns):
        return "day-first"
    order, why = ("day-first", "as is usual with dots") if marks == {"."} else (None, "")
    if daily and (running := _order_without_gaps(columns[0])):
        order, why = running, "which makes the days follow each other"
    if order is None:
        stamps = next(s for s in columns if (s.open & (s.day != s.month)).any())
        row = np.argmax(stamps.open & (stamps.day != stamps.month))
        raise InputError(
            "",
            f"no date shows whether the day or the month comes first, as in "
            f"{stamps.month[row]:02.0f}{min(marks)}{stamps.day[row]:02.0f} in "
            f"{notes.at([lines[row]])}",
            f"Give {either}.",
        )
    other = setting("date_order", "month-first" if order == "day-first" else "day-first")
    notes.warn(f"No day is over 12, so dates were read {order}, {why}. If not, give {other}.")
    return order


def _order_without_gaps(stamps: Stamps) -> str | None:
    fitting = []
    for order in ("day-first", "month-first"):
        days = distinct(days_of(stamps, order))
        if 1 < len(days) < len(stamps.day) and (np.diff(days) == 1).all():
            fitting.append(order)
    return fitting[0] if len(fitting) == 1 else None
