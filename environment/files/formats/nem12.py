"""NEM12, Australia's interval meter data: a 200 record per channel, and a 300 record per day."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import DAY, HOUR, find_unit
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.channels import Channel, channel_grid
from gridgames.environment.files.formats.content import Content
from gridgames.environment.files.formats.delimited import number_in, numbered_rows
from gridgames.environment.files.formats.grid import Grid, Row
from gridgames.environment.files.notes import Notes, counted, printable, quoted
from gridgames.environment.sources import FileOptions

_NEM_TIME_S = 10 * HOUR
"""The market's clock has no summer time, in any state."""
_SIGN = re.compile(
    r"(?:^|(?<=\r))[,;|\t]*(?:100 *([,;|\t]) *NEM1[23]\b"
    r"|200 *([,;|\t])(?:[^,;|\t\r\n]*\2){6} *[km]?(?:wh?|var?h?) *\2 *\d+\b"
    r"|250 *([,;|\t])(?:[^,;|\t\r\n]*\3){6} *[EI] *\3[^\r\n]*wh\b)",
    re.IGNORECASE | re.MULTILINE,
)
_QUALITY = re.compile(r"[AEFNSV](\d\d)?", re.IGNORECASE)
_DOUBTS = {b"E": "estimated", b"S": "substituted", b"F": "substituted for good"}
_FLOWS = {"E": " import", "B": " export"}
_AGAIN = "Download it again, and leave it as it comes."


@dataclass(frozen=True)
class _Heading:
    """A 200 record."""

    name: str
    is_import: bool
    meter: str
    unit: str
    intervals: int


@dataclass(frozen=True)
class _Day:
    heading: _Heading
    line: int
    number: int
    values: Floats
    quality: NDArray[np.bytes_]
    updated: str


@dataclass
class _Days:
    by_number: dict[int, _Day] = field(default_factory=dict)
    replaced: list[int] = field(default_factory=list)


def nem12_separator(head: str) -> str | None:
    """Retailers' portals leave out the 100 record, so the first 200 record is a sign too."""
    found = _SIGN.search(head.replace('"', ""))
    return found and (found[1] or found[2] or found[3])


def nem12_grid(
    content: Content, encoding: str, separator: str, options: FileOptions, notes: Notes
) -> Grid:
    channels: dict[tuple[str, str], _Days] = {}
    for day in _days(numbered_rows(content, encoding, separator, notes), notes):
        unit = find_unit(day.heading.unit)
        quantity = unit.quantity if unit else day.heading.unit.lower()
        days = channels.setdefault((day.heading.name, quantity), _Days())
        if days.by_number.get(day.number, day).heading.meter != day.heading.meter:
            name = f"{day.heading.name}, {day.heading.meter}"
            days = channels.setdefault((name, quantity), _Days())
        limits.COLUMNS.check(len(channels))
        _add(days, day, notes)
    read = [_channel(name, days, notes) for (name, _), days in channels.items()]
    return channel_grid(read, options, notes, _NEM_TIME_S)


def _days(rows: Iterable[tuple[int, Row]], notes: Notes) -> list[_Day]:
    days: list[_Day] = []
    heading, day, faults, slots, kind = None, None, [], 0, ""
    for line, row in rows:
        kind = row[0] if row[0].isdecimal() else kind
        if row[0] == "250" or (row[0] == "100" and "NEM13" in "".join(row[:2]).upper()):
            cause = "it is NEM13, which holds a meter's readings months apart, and no intervals"
            raise InputError("", cause, "Ask for the interval data, in NEM12.")
        if row[0] == "200":
            heading, day = _heading(line, row), None
        elif row[0] == "300":
            if heading is None:
                raise InputError("", f"no 200 record says what line {line} measures", _AGAIN)
            limits.SLOTS.check(slots := slots + heading.intervals)
            try:
                days.append(day := _day(heading, line, row))
            except ValueError as fault:
                day = None
                faults.append(f"the 300 record in line {line} {fault}")
                notes.skip("malformed_day", np.array([line]))
        elif row[0] == "400" and day:
            _mark(day, line, row)
        elif row[0] not in ("100", "400", "500", "900"):
            notes.ignore("not_a_record", np.array([line]))
    if not days:
        raise InputError("", faults[0] if faults else "it is NEM12 with no days of data", _AGAIN)
    if faults:
        notes.warn(f"A day was left out: {faults[0]}.")
    if kind != "900":
        notes.warn("There is no 900 record at the end, so the file may have been cut short.")
    return days


def _heading(line: int, row: Row) -> _Heading:
    _, nmi, _, register, suffix, _, serial, unit, length = map(printable, (row + [""] * 9)[:9])
    minutes = number_in(length)
    if not (minutes >= 1 and minutes.is_integer() and 1440 % minutes == 0):
        cause = f"the 200 record in line {line} gives {quoted(length)} as its interval's minutes"
        raise InputError("", cause, _AGAIN)
    known, flow = find_unit(unit), suffix[:1].upper()
    return _Heading(
        f"{nmi} {suffix}{_FLOWS.get(flow, '')}",
        flow == "E" and known is not None,
        f"meter {serial} register {register}",
        known.name if known else unit,
        int(1440 // minutes),
    )


def _day(heading: _Heading, line: int, row: Row) -> _Day:
    date, cells, count = "".join(row[1:2]), row[2:], heading.intervals
    try:
        # A spreadsheet takes the date for a number, and may group its digits.
        digits = re.sub(r"[.,]0{1,2}$|\W", "", date)
        number = (dt.date.fromisoformat(digits) - dt.date(1970, 1, 1)).days
    except ValueError:
        raise ValueError(f"has {quoted(date)} for its date, not YYYYMMDD") from None
    flag, _, _, updated = (cells[count:] + [""] * 4)[:4]
    if not _QUALITY.fullmatch(flag):
        flags = (at for at, cell in enumerate(cells) if _QUALITY.fullmatch(cell))
        found = next(flags, count if len(cells) >= count and not flag else len(cells))
        if found != count:
            raise ValueError(f"has {found} values, and its 200 record calls for {count}")
    values = np.array(list(map(number_in, cells[:count])))
    return _Day(heading, line, number, values, np.full(count, flag[:1].upper(), "S1"), updated)


def _mark(day: _Day, line: int, row: Row) -> None:
    """A 400 record gives the quality of some of the day's intervals, counted from 1."""
    first, last, flag = (row + [""] * 4)[1:4]
    if not (1 <= number_in(first) <= number_in(last) <= len(day.values) and _QUALITY.match(flag)):
        cause = f"the 400 record in line {line} does not fit a day of {len(day.values)} intervals"
        raise InputError("", cause, _AGAIN)
    day.quality[int(number_in(first)) - 1 : int(number_in(last))] = flag[0].upper()


def _add(days: _Days, day: _Day, notes: Notes) -> None:
    """A day that is sent again is a revision."""
    if (known := days.by_number.get(day.number)) is not None:
        old, day = (day, known) if "" < day.updated < known.updated else (known, day)
        notes.ignore("superseded", np.array([old.line]))
        if not np.array_equal(old.values, day.values, equal_nan=True):
            days.replaced.append(old.line)
    days.by_number[day.number] = day


def _channel(name: str, known: _Days, notes: Notes) -> Channel:
    days = [day for _, day in sorted(known.by_number.items())]
    name, counts = f"{name} ({days[0].heading.unit})", [len(day.values) for day in days]
    worth = np.array([it.factor if (it := find_unit(day.heading.unit)) else 1 for day in days])
    values = np.concatenate([day.values for day in days]) * np.repeat(worth / worth[0], counts)
    quality = np.concatenate([day.quality for day in days])
    values[quality == b"N"] = np.nan
    start = np.concatenate(
        [day.number * DAY + np.arange(0, DAY, DAY // len(day.values)) for day in days]
    )
    warnings = []
    shares = {word: int((quality == flag).sum()) for flag, word in _DOUBTS.items()}
    if doubts := [f"{n:,} {word} ({n / len(values):.1%})" for word, n in shares.items() if n]:
        of = f"Of {counted(len(values), 'interval')} in {quoted(name)}"
        warnings.append(f"{of}, some were not measured: {', '.join(doubts)}.")
    if known.replaced:
        warnings.append(
            f"{quoted(name)} has several versions of {counted(len(known.replaced), 'day')}. "
            f"The latest was read, not {notes.at(known.replaced)}."
        )
    return Channel(
        name,
        start - _NEM_TIME_S,
        start - _NEM_TIME_S + DAY // np.repeat(counts, counts),
        values,
        np.repeat([day.line for day in days], counts),
        spare=not days[0].heading.is_import,
        warnings=tuple(warnings),
    )
