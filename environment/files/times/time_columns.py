"""Finds the columns that say when a row starts and ends, and pairs dates with clock times."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import (
    DAY,
    Kind,
    Stamps,
    Texts,
    find_unit,
    parse_numbers,
    parse_stamps,
)
from gridgames.environment.files.formats import Table
from gridgames.environment.files.lookup import choose
from gridgames.environment.files.notes import quoted
from gridgames.environment.files.synonyms import is_called, means, without
from gridgames.environment.files.times.counted_clocks import is_counted_clock, is_decimal_clock
from gridgames.environment.files.times.period_codes import holds_codes, period_column
from gridgames.environment.files.times.slot_columns import of_values
from gridgames.environment.files.times.slot_words import counts_slots, may_count_slots

Role = Literal["start", "end"]
_EXCEL_1970 = 25569
_COMPACT_DATE = re.compile(r"(199|20\d)\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_SCALES = {
    "spreadsheet days": (30_000, 75_000),
    "Unix seconds": (3e8, 4.2e9),
    "Unix milliseconds": (3e11, 4.2e12),
}


@dataclass(frozen=True)
class Moment:
    """The columns that together give one time."""

    date: int | None
    """A column of dates, which may have clock times too."""
    clock: int | None = None
    zone: int | None = None
    parts: tuple[int, ...] = ()
    """Columns of plain numbers, if there is no `date`: month and day, after any year."""
    has_clock: bool = True
    is_range: bool = False
    scale: str = ""
    """What numbers in `date` count, if they are not written as dates."""

    @property
    def columns(self) -> list[int]:
        return [at for at in (*self.parts, self.date, self.clock) if at is not None]

    def label(self, table: Table) -> str:
        return " + ".join(table.names[at] for at in self.columns)


def stamps_of(texts: Texts, scale: str = "") -> Stamps:
    if not scale:
        return parse_stamps(texts)
    numbers = parse_numbers(texts).least
    low, high = _SCALES[scale]
    known = (numbers > low) & (numbers < high)
    if scale == "spreadsheet days":
        seconds, zone = (numbers - _EXCEL_1970) * DAY, ""
    else:
        seconds, zone = numbers / (1 if scale == "Unix seconds" else 1000), "Z"
    written = np.where(known, seconds, 0).round().astype("M8[s]").astype("U19")
    return parse_stamps(Texts.of(np.where(known, np.strings.add(written, zone), "").tolist()))


def role_of(name: str) -> Role | None:
    start, end = means(name, "start", "plug_in"), means(name, "end", "plug_out")
    if start and end:
        # 'Connection end' ends something; 'from - to' is a range, which starts.
        return "start" if means(name, "start") else "end"
    return "start" if start else "end" if end else None


def lasts(table: Table, at: int) -> bool:
    """Whether a column is named like a duration: 'Charging time', but not 'Charging time start'."""
    name = table.names[at]
    if not means(name, "duration") or means(name, "start", "end") or find_unit(name):
        return False
    # 'Connected time' is a duration, unless a 'Disconnected time' stands beside it.
    clocks = _bare_clocks(table) if is_called(without(name, "time"), "plug_in") else []
    return at not in clocks or not any(means(table.names[it], "plug_out") for it in clocks)


def _bare_clocks(table: Table) -> list[int]:
    timed = table.of_kind(Kind.TIME)
    return [at for at in timed if np.isnan(parse_stamps(table.sample[at]).year).all()]


def find_moments(table: Table, trusted: int | None = None) -> list[Moment]:
    """Every time that a row has, from left to right. The user says that `trusted` holds some."""
    # A load of 50,000 under 'Hour ending 1' is not a spreadsheet's date.
    across = {at for found in of_values(table) for at in found.columns}
    free = [at for at in range(len(table.names)) if at not in across]
    dates = [found for at in free if (found := _date_column(table, at, trusted=at == trusted))]
    dates = dates or _from_parts(table) or _compact_dates(table, free)
    free = [at for at in free if all(at not in moment.columns for moment in dates)]
    clocks = [at for at in free if _is_clock(table, at)]
    if not any(moment.has_clock for moment in dates):
        others = [at for at in free if table.kinds[at] in (Kind.NUMBER, Kind.TEXT)]
        clocks += [at for at in others if is_counted_clock(table, at)]
        clocks = clocks or [at for at in others if is_decimal_clock(table, at)]
        if trusted in others and not clocks and holds_codes(table, trusted):
            clocks = [trusted]
        if dates and not clocks:
            # Beside columns that are surely slots, what counts to 24 is the areas or meters.
            if any(found.sure for found in of_values(table)):
                others = [at for at in others if counts_slots(table.names[at])]
            period = period_column(table, dates[0].columns, others)
            clocks = [] if period is None else [period]
    moments = []
    for moment in dates:
        clock = None if moment.has_clock else _partner(table, moment, clocks)
        if clock is not None:
            clocks.remove(clock)
            moment = _with_clock(table, moment, clock)
        moments.append(moment)
    moments += [_with_clock(table, Moment(None), clock) for clock in clocks]
    zones = [at for at in table.of_kind(Kind.TEXT) if means(table.names[at], "zone", "offset")]
    return sorted((_with_zone(table, m, zones) for m in moments), key=lambda m: m.columns)


def chosen_moment(table: Table, moments: list[Moment], wanted: str | int) -> Moment:
    column = choose(wanted, table.names)
    for moment in moments:
        if column in moment.columns:
            return moment
    for moment in find_moments(table, trusted=column):
        if column in moment.columns:
            return moment
    cause = (
        f"{quoted(table.names[column])} holds no times: it starts {quoted(table.sample[column][0])}"
    )
    raise InputError("", cause, "Choose a column with times such as 2024-01-15 18:30.")


def _date_column(table: Table, at: int, *, trusted: bool = False) -> Moment | None:
    name, texts, scale = table.names[at], table.sample[at], ""
    if table.kinds[at] is Kind.NUMBER:
        timely = means(name, "time", "created") or role_of(name) or (at == 0 and not table.named[0])
        reading = find_unit(name) or (means(name, "meter") and (at, name) != (0, "index"))
        timely = trusted or (timely and not reading)
        compact = _mostly_within(parse_stamps(texts).year, 1990, 2100)
        if not timely and not (compact and at == 0 and not means(name, "id", "session")):
            return None
        if not compact:
            numbers = parse_numbers(texts).least
            fits = (key for key, bounds in _SCALES.items() if _mostly_within(numbers, *bounds))
            scale = next(fits, "")
            if not scale or (scale == "spreadsheet days" and lasts(table, at) and not trusted):
                return None
    elif table.kinds[at] is not Kind.TIME and not trusted:
        return None
    stamps = stamps_of(texts, scale)
    if np.isnan(stamps.year).all():
        return None
    clock_s = stamps.clock_s[np.isfinite(stamps.clock_s)]
    return Moment(at, has_clock=bool(clock_s.any()), is_range=bool(stamps.until), scale=scale)


def _mostly_within(values: Floats, low: float, high: float) -> bool:
    return bool(((values >= low) & (values <= high)).mean() > 0.5)


def _from_parts(table: Table) -> list[Moment]:
    numeric = table.of_kind(Kind.NUMBER)
    found = [
        next((at for at in numeric if is_called(table.names[at], part)), None)
        for part in ("year", "month", "day")
    ]
    parts = tuple(at for at in found if at is not None)
    return [Moment(None, parts=parts, has_clock=False)] if None not in found[1:] else []


def _compact_dates(table: Table, free: list[int]) -> list[Moment]:
    """Failing all else, the first column such as 20240115, whatever it is called."""
    for at in free:
        cells = set(filter(None, table.sample[at]))
        named = find_unit(table.names[at]) or not may_count_slots(table.names[at])
        if cells and all(map(_COMPACT_DATE.fullmatch, cells)) and not named:
            return [Moment(at, has_clock=False)]
    return []


def _is_clock(table: Table, at: int) -> bool:
    if table.kinds[at] is not Kind.TIME:
        return False
    return parse_stamps(table.sample[at]).until is not None or not lasts(table, at)


def _partner(table: Table, moment: Moment, clocks: list[int]) -> int | None:
    """The clock times that go with a column of dates: of the same role, and nearest after it."""
    date = moment.columns[-1]
    role = role_of(table.names[date])
    fitting = [at for at in clocks if role_of(table.names[at]) in (role, None) or role is None]
    return min(
        fitting,
        key=lambda at: (
            table.kinds[at] is not Kind.TIME,
            role_of(table.names[at]) != (role or "start") and role_of(table.names[at]) is not None,
            abs(at - date - 0.4),
        ),
        default=None,
    )


def _with_clock(table: Table, moment: Moment, clock: int) -> Moment:
    is_range = parse_stamps(table.sample[clock]).until is not None
    return replace(moment, clock=clock, has_clock=True, is_range=is_range)


def _with_zone(table: Table, moment: Moment, zones: list[int]) -> Moment:
    role = role_of(moment.label(table))
    zone = min(zones, key=lambda at: role_of(table.names[at]) != role, default=None)
    return replace(moment, zone=zone)
