"""Times of day written as plain numbers: hour 1 to 24, period 1 to 96, 1830, 18.30 or 18.5."""

import re
from functools import lru_cache

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import DAY, HOUR, Kind, Texts, find_unit, parse_stamps
from gridgames.environment.files.column_values import read_values
from gridgames.environment.files.formats import Cells, Table
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.per_table import once_per_table
from gridgames.environment.files.synonyms import is_called, means, without
from gridgames.environment.files.times.slot_columns import PER_DAY

# Where the clocks go back, exchanges write hour 3A and hour 3B.
_COUNT = re.compile(r"([^\W\d_]*)[\s_]*(\d{1,4})(?:[.,]0+|[ab])?(?:[\s_]*q([1-4]))?", re.I)
_CODE = re.compile(r"[^\W\d_]{0,12}[\s_]*(\d{1,3})(?:[.,]0+)?\s*(?:[^\W\d_]{1,3}|\*)?")
_DOTTED = re.compile(r"([01]?\d|2[0-4])\.[0-5]\d(\.[0-5]\d)?")
_MOST_HOURS = 366 * 24


@lru_cache(maxsize=1024)
def count_in(label: str) -> float:
    """The number in '7', 'H07' or 'Hour 3A'; for 'H2Q1', that of the quarter hour. Else NaN."""
    found = _COUNT.fullmatch(label)
    if not found or not any(is_called(found[1] or "h", it) for it in ("h", "hour", "period")):
        return np.nan
    return 4 * (float(found[2]) - 1) + int(found[3]) if found[3] else float(found[2])


@lru_cache(maxsize=1024)
def code_in(label: str) -> float:
    """Like `count_in`, for a column known to count slots, with any letters: 'SP7', '7시'."""
    if (count := count_in(label)) >= 0:
        return count
    return float(found[1]) if (found := _CODE.fullmatch(label)) else np.nan


def is_counted_clock(table: Table, at: int) -> bool:
    if _counts(table, at, "period"):
        return finer_column(table) is None
    return _counts(table, at, "hour") or _is_dotted(table, at)


def is_decimal_clock(table: Table, at: int) -> bool:
    """Whether a column may give hours from midnight, as `arrival_h` does."""
    name = table.names[at]
    named = means(name, "plug_in", "plug_out", "start", "end") and means(name, "h")
    return table.kinds[at] is Kind.NUMBER and named and not means(name, "duration")


@once_per_table
def finer_column(table: Table) -> int | None:
    """Minutes or periods beside a column of hours."""
    numeric = table.of_kind(Kind.NUMBER)
    if not any(_counts(table, at, "hour") for at in numeric):
        return None
    return next((at for at in numeric if _counts(table, at, "minute", "period")), None)


def _counts(table: Table, at: int, *meanings: str) -> bool:
    name = without(table.names[at], "of_the_market", "start", "end")
    named = any(is_called(name, meaning) for meaning in meanings)
    return named and all(count_in(cell) >= 0 for cell in table.sample[at] if cell)


def _is_dotted(table: Table, at: int) -> bool:
    name = table.names[at]
    named = means(name, "time") and not means(name, "duration") and not find_unit(name)
    return named and all(map(_DOTTED.fullmatch, filter(None, table.sample[at])))


def read_counted_clock(
    table: Table, cells: Cells, column: int, dates: Floats, *, labels_slots: bool
) -> Floats:
    """Seconds from midnight. `dates` are any numbers that tell the rows' days apart.

    Only where the numbers label slots, with no column of ends, may hour 1 start at midnight.
    """
    read_as, name = table.notes.read_as, table.names[column]
    if _is_dotted(table, column):
        return parse_stamps(Texts.of([text.replace(".", ":") for text in cells[column]])).clock_s
    named = is_counted_clock(table, column)
    if not named and is_decimal_clock(table, column):
        read_as["times_count"] = "hours from midnight"
        hours = read_values(table, cells, column).numbers
        return np.where((hours >= 0) & (hours <= _MOST_HOURS), np.rint(hours * HOUR), np.nan)
    counts, within_hour = _numbers(cells[column]), np.zeros(len(cells))
    if np.nanmax(counts) >= 2300:
        read_as["times_count"] = "hours and minutes, as in 1830"
        return np.where(counts % 100 < 60, counts // 100 * HOUR + counts % 100 * 60, np.nan)
    if (finer := finer_column(table)) is not None:
        parts = _numbers(cells[finer])
        if _counts(table, finer, "minute"):
            within_hour = 60 * parts
        elif np.nanmax(parts) <= 12:
            within_hour = (parts - np.nanmin(parts)) * HOUR / (np.ptp(parts[parts >= 0]) + 1)
        else:
            column, name, counts = finer, table.names[finer], parts
    periods = np.nanmax(counts) > 25 or _counts(table, column, "period")
    first = int((labels_slots or periods) and not (counts == 0).any())
    if first and np.nanmax(counts) < 23:
        table.notes.warn(
            f"{quoted(name)} has neither 0 nor 24, and was read with 1 as the hour from midnight. "
            "If that is hour 0, write the hours as clock times."
        )
    read_as["midnight_is"] = f"{name} {first}"
    if not named and np.isfinite(dates).any() and not getattr(table.options, "time_column", None):
        table.notes.warn(
            f"{quoted(name)} counts through each date, and was read as the slot of the day. If it "
            f"numbers areas or meters, pick one with {setting('where')}."
        )
    if first and not periods:
        counts = counts + _is_extra_hour(cells[column])
    per_day = _periods_per_day(counts, dates, name) if periods else 24
    if "row_per_day" in read_as and np.ptp(per_day):
        table.notes.warn(
            f"Days with only {np.min(per_day)} values were read as having longer slots than those "
            f"with {np.max(per_day)}. If they are cut short, remove them."
        )
    return (counts - first) * DAY / per_day + within_hour


def _numbers(texts: Texts) -> Floats:
    return np.fromiter(map(code_in, texts), dtype=float)


def _is_extra_hour(texts: Texts) -> Bools:
    """In 1, 2, 2A, 3 the extra hour starts when hour 3 does, at 02:00."""
    labels = np.array([text.upper().lstrip("0") for text in texts], dtype="U3")
    return (labels == "2A") & ("2" in labels) & ("2B" not in labels)


def _periods_per_day(counts: Floats, dates: Floats, name: str) -> Floats:
    """For each row. A market may move from hours to quarter hours within one file."""
    days, firsts, day = np.unique(np.nan_to_num(dates), return_index=True, return_inverse=True)
    last = np.zeros(len(days))
    np.fmax.at(last, day, counts)
    per_day = np.select([abs(last - n) <= n // 24 for n in PER_DAY], PER_DAY)
    usual = per_day[np.argmax(last)]
    if not usual:
        cause = f"{quoted(name)} counts to {last.max():g}, which does not make a day"
        raise InputError("", cause, "Give each row its date and clock time.")
    # A day with fewer periods than both its neighbours was cut short.
    order, settled = np.argsort(firsts), np.zeros(len(days), dtype=bool)
    same = np.diff(per_day[order]) == 0
    settled[order] = np.append(same, False) | np.append(False, same)
    return np.where(settled & (per_day > 0), per_day, usual)[day]
