"""EPW, the weather files of EnergyPlus: eight lines of header, then 35 unnamed fields a row."""

import re
from array import array
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import DAY, HOUR
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.content import Content
from gridgames.environment.files.formats.delimited import number_in, numbered_rows
from gridgames.environment.files.formats.grid import SAMPLE_ROWS, Cells, Grid, Row, by_columns
from gridgames.environment.files.formats.typed import number_texts, stamp_texts
from gridgames.environment.files.notes import Notes, quoted
from gridgames.environment.sources import FileOptions
from gridgames.environment.utc_offsets import fixed_zone

_FIELDS = {
    **dict.fromkeys(["year", "month", "day", "hour", "minute", "flags"], np.inf),
    "dry bulb temperature (degC)": 99.9,
    "dew point temperature (degC)": 99.9,
    "relative humidity (%)": 999,
    "atmospheric pressure (Pa)": 999_999,
    "extraterrestrial horizontal radiation (W/m2)": 9999,
    "extraterrestrial direct normal radiation (W/m2)": 9999,
    "horizontal infrared radiation (W/m2)": 9999,
    "global horizontal radiation, GHI (W/m2)": 9999,
    "direct normal radiation, DNI (W/m2)": 9999,
    "diffuse horizontal radiation, DHI (W/m2)": 9999,
    "global horizontal illuminance (lux)": 999_900,
    "direct normal illuminance (lux)": 999_900,
    "diffuse horizontal illuminance (lux)": 999_900,
    "zenith luminance (cd/m2)": 9999,
    "wind direction (degrees)": 999,
    "wind speed (m/s)": 999,
    "total sky cover (tenths)": 99,
    "opaque sky cover (tenths)": 99,
    "visibility (km)": 9999,
    "ceiling height (m)": 99_999,
    "present weather observation": np.inf,
    "present weather codes": np.inf,
    "precipitable water (mm)": 999,
    "aerosol optical depth": 0.999,
    "snow depth (cm)": 999,
    "days since last snowfall": 99,
    "albedo": 999,
    "liquid precipitation depth (mm)": 999,
    "liquid precipitation quantity (h)": 99,
}
"""In the file's order, each with the value from which on it is missing."""
_USUAL = {6, 13, 21}
"""The fields that a temperature, an irradiance and a speed are taken from."""
_ANY_YEAR = 2001
_LOCATION = re.compile(r"(?:^|(?<=\r))[,;|\t]*LOCATION *([,;|\t])", re.IGNORECASE | re.MULTILINE)
_NEXT_HEADER = re.compile(r"[\r\n][,;|\t]*(DESIGN CONDITIONS|DATA PERIODS)\b", re.IGNORECASE)


def epw_separator(head: str) -> str | None:
    found = _LOCATION.search(bare := head.replace('"', ""))
    return found[1] if found and _NEXT_HEADER.search(bare, found.end()) else None


def epw_grid(
    content: Content, encoding: str, separator: str, _options: FileOptions, notes: Notes
) -> Grid:
    header, lines, fields = _read(numbered_rows(content, encoding, separator, notes))
    offset_s, step = _offset_s(header.get("LOCATION", [])), _step(header.get("DATA PERIODS", []))
    fields[fields >= list(_FIELDS.values())] = np.nan
    year, month, day, hour, minute = np.nan_to_num(fields[:, :5]).clip(0, 9999).astype(int).T
    year = np.where((year > 1900) & (year < 2200), year, _ANY_YEAR)
    leap_day = (month == 2) & (day == 29)
    typical = _is_typical(year, month, leap_day, notes)
    if typical:
        # Seen from UTC, 28 February or 1 March would reach into a leap day that most years lack.
        year = year - ((year % 4 == 0) & np.isin(month, (2, 3)))
    wall = _midnights(year, month, day) + _clock_s(hour, minute, step, notes)
    notes.ignore("leap_day", lines[leap_day & typical])
    notes.skip("time_missing_or_invalid", lines[np.isnan(wall) & ~(leap_day & typical)])
    rows = np.flatnonzero(np.isfinite(wall))
    if not len(rows):
        cause = "it is EPW weather, but no row starts with a year, a month, a day and an hour"
        raise InputError("", cause, "Download it again.")

    def cells(columns: Iterable[int], rows: Ints) -> Cells:
        edges = {len(_FIELDS) + at: wall[rows].astype(int) + at * step for at in (0, 1)}
        times = {at: stamp_texts(edge, offset_s) for at, edge in edges.items()}
        values = {at: number_texts(fields[rows, at]) for at in columns if at not in times}
        return Cells(lines[rows], times | values)

    first = cells(range(len(_FIELDS)), rows[:SAMPLE_ROWS])
    return replace(
        by_columns([*_FIELDS, "start", "end"], first, lambda columns: cells(columns, rows)),
        spare=frozenset(range(len(_FIELDS))) - _USUAL,
        zone=fixed_zone(offset_s),
        kind="series",
        typical_year=typical,
    )


def _read(rows: Iterable[tuple[int, Row]]) -> tuple[dict[str, Row], Ints, Floats]:
    header, lines, numbers, width = {}, array("q"), array("d"), len(_FIELDS)
    for line, row in rows:
        if not row[0].isdecimal():
            if row[0].upper() in ("LOCATION", "DATA PERIODS"):
                header[row[0].upper()] = row
        elif any(row[width + 1 :]):
            cause = f"line {line} has {len(row)} cells, and a row of EPW {width}"
            raise InputError("", cause, "If numbers have commas in them, export with semicolons.")
        else:
            limits.CELLS.check(len(numbers))
            lines.append(line)
            numbers.extend(map(number_in, (row + [""] * width)[:width]))
    return header, np.array(lines, dtype=int), np.array(numbers).reshape(-1, width)


def _offset_s(location: Row) -> int:
    """The last but one field, counted from the end, as a place's name may hold a comma."""
    last = max((at for at, cell in enumerate(location) if cell), default=0)
    written = "".join(location[max(last - 1, 8) :][:1])
    if not -12 <= number_in(written) <= 14:
        cause = f"its LOCATION line gives {quoted(written)} as the time zone"
        raise InputError("", cause, "Put the hours ahead of UTC in that line's ninth field.")
    return round(number_in(written) * 60) * 60


def _step(periods: Row) -> int:
    written = "".join(periods[2:3]) or "1"
    count = number_in(written)
    if not (count >= 1 and count.is_integer() and 60 % count == 0):
        cause = f"its DATA PERIODS line gives {quoted(written)} as the records per hour"
        raise InputError("", cause, "Put a divisor of 60 in that line's third field.")
    return HOUR // int(count)


def _is_typical(year: Ints, month: Ints, leap_day: Bools, notes: Notes) -> bool:
    """EnergyPlus disregards the year, so many typical years carry just one. A real leap year
    and a record of several years stay on their dates."""
    in_turn = month[np.flatnonzero(np.diff(month, prepend=0))].tolist()
    if in_turn != list(range(1, 13)):
        return False
    if np.ptp(year) == 0 and not leap_day.any():
        notes.warn(f"All its months are dated {year[0]}. It was taken to serve any year.")
    return bool(np.ptp(year) or not leap_day.any())


def _midnights(year: Ints, month: Ints, day: Ints) -> Floats:
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    dates = months.astype("M8[D]") + (day - 1)
    real = (month >= 1) & (month <= 12) & (dates.astype("M8[M]") == months)
    return np.where(real, dates.astype(int) * DAY, np.nan)


def _clock_s(hour: Ints, minute: Ints, step: int, notes: Notes) -> Floats:
    """Each slot's start. Hour 1 ends at 01:00, whether its minute says 0 or 60."""
    if (hour == 0).sum() * 25 > len(hour) and hour.max() == 23:
        notes.warn("Its hours run from 0 to 23, not 1 to 24, and were taken to mark starts.")
        hour = hour + 1
    within = np.zeros(len(hour), dtype=int)
    if (
        step < HOUR
        and np.isin(minute * 60, np.arange(step, HOUR + 1, step)).all()
        and np.ptp(minute)
    ):
        within = minute * 60 - step
    elif step < HOUR:
        rows = np.arange(len(hour))
        within = (rows - np.maximum.accumulate(rows * (np.diff(hour, prepend=0) != 0))) * step
    return np.where(
        (hour >= 1) & (hour <= 24) & (within < HOUR), (hour - 1) * HOUR + within, np.nan
    )
