"""A time series as a DataFrame, whose names say all that is needed to read it again."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import HOUR, Unit, find_unit
from gridgames.environment.files.column_values import given_unit
from gridgames.environment.files.frame_copies import PER_SLOT
from gridgames.environment.files.frames.slots import Slots
from gridgames.environment.files.frames.times import datetimes, zone_for
from gridgames.environment.files.notes import setting
from gridgames.environment.files.offsets import doubt_about_offset
from gridgames.environment.files.series import TimeSeries
from gridgames.environment.pandas_data import DAILY, YEARLY
from gridgames.environment.sources import SeriesFile

_INDEX_NAMES = {None: "start", "daily": DAILY, "yearly": YEARLY}
_NO_UNIT, _KW = Unit("", "plain"), Unit("kW", "power")


class _Column(NamedTuple):
    name: str
    unit: Unit
    values: Floats


def series_frame(parts: list[TimeSeries], source: SeriesFile) -> tuple[pd.DataFrame, list[str]]:
    """`parts` are columns of one file. Also gives the doubts about `offset`."""
    series, columns = parts[0], _columns(parts, source)
    zone = zone_for(series.clock, series.start)
    # Energy is filled and moved as a power, as slots may differ in length.
    is_energy = np.array([column.unit.quantity == "energy" for column in columns])
    slots = Slots.of(series, np.column_stack([column.values for column in columns]))
    if reshaped := bool(source.fill or source.move_weeks):
        slots = replace(slots, values=slots.values / slots.hours[:, None] ** is_energy)
    if source.fill:
        slots = slots.filled(source.fill)
    if source.move_weeks:
        if series.repeats:
            cause = f"it repeats {series.repeats}, so {setting('move_weeks')} cannot be applied"
            raise InputError("", cause, "Leave it out.")
        slots = slots.moved(source.move_weeks, zone)
    values = slots.values * slots.hours[:, None] ** is_energy if reshaped else slots.values
    adjusted = [
        _adjusted(column._replace(values=own), slots.hours, source)
        for column, own in zip(columns, values.T, strict=True)
    ]
    frame = pd.DataFrame(
        np.column_stack([column.values for column in adjusted]),
        datetimes(slots.start, zone).rename(_INDEX_NAMES[series.repeats]),
        [_label(column.name, column.unit) for column in adjusted],
    )
    if np.ptp(slots.hours) or len(frame) == 1:
        ends = datetimes(slots.end, zone)
        frame.insert(len(columns), "end", ends.time if slots.daily else ends, allow_duplicates=True)
    return frame, _doubts(columns[0], series, source)


def _columns(parts: list[TimeSeries], source: SeriesFile) -> list[_Column]:
    """In the file's order."""
    series = parts[0]
    columns = [
        _Column(name, unit or _NO_UNIT, values)
        for part in parts
        if np.array_equal(part.start, series.start)
        for name, unit, values in zip(part.names, part.units, part.values.T, strict=True)
    ]
    places = {name: at for at, name in enumerate(series.reading["columns"])}
    columns.sort(key=lambda column: places.get(column.name, len(places)))
    if source.unit and len(columns) > 1:
        # The unit of the prices is not that of the volumes beside them.
        given = given_unit(source.unit)
        for at, column in enumerate(columns):
            if (own := find_unit(column.name)) and own.quantity != given.quantity:
                columns[at] = column._replace(unit=own)
    return columns


def _adjusted(column: _Column, hours: Floats, source: SeriesFile) -> _Column:
    """value × scale + offset holds in the scenario's unit, and is put back in the file's."""
    name, unit, values = column
    scale, offset = source.scale, source.offset or 0.0
    if scale == 1 and not offset:
        return column
    if unit.quantity == "plain" and unit.name:
        return _Column(name, _KW, values * unit.factor * scale + offset)
    added = (offset + unit.offset * (scale - 1)) / unit.factor
    return _Column(name, unit, values * scale + added * (hours if unit.quantity == "energy" else 1))


def _doubts(column: _Column, series: TimeSeries, source: SeriesFile) -> list[str]:
    unit = column.unit
    scaled = (column.values * unit.factor + unit.offset) * source.scale
    if unit.quantity == "energy":
        scaled = scaled / ((series.end - series.start) / HOUR)
    currency = unit.currencies[0] if unit.currencies else "currency"
    return doubt_about_offset(source.offset or 0, scaled, unit.quantity, currency, unit.factor)


def _label(name: str, unit: Unit) -> str:
    """The name, changed no more than it takes to state the unit and no other."""
    if not unit.name:
        return name
    energy = unit.quantity == "energy"
    stated = f"({unit.name}{PER_SLOT if energy else ')'}"
    bare = " ".join(re.sub(r"[(\[].*?[)\]]", " ", name).split())
    choices = [name] * (not energy or name.endswith(PER_SLOT))
    choices.append(f"{name.removesuffix(f' ({unit.name})')} {stated}")
    words = [word for word in re.split(r"[\s_]+", bare) if not find_unit(word)]
    choices += [f"{bare} {stated}", f"{' '.join(words)} {stated}"]
    fitting = (it.strip() for it in choices if _is_same(find_unit(it), unit))
    return next(fitting, f"value {stated}")


def _is_same(found: Unit | None, unit: Unit) -> bool:
    if found is None or (found.quantity, found.offset) != (unit.quantity, unit.offset):
        return False
    money = set(found.currencies) >= set(unit.currencies)
    return money and bool(np.isclose(found.factor, unit.factor, atol=0))
