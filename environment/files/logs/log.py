"""A charging log: its usable stays, and an account of every other row."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import HOUR, Texts, Unit, find_unit
from gridgames.environment.files.column_values import (
    filter_columns,
    given_unit,
    read_values,
    sole_value,
    wanted_rows,
)
from gridgames.environment.files.formats import Cells, Table
from gridgames.environment.files.logs.columns import (
    LogColumns,
    energy_unit_columns,
    find_log_columns,
)
from gridgames.environment.files.notes import Notes, counted, quoted, setting
from gridgames.environment.files.times import (
    Clock,
    Times,
    columns_for,
    find_clock,
    iso,
    read_durations,
    read_times,
    stated_zone,
    zone_in_column,
)
from gridgames.environment.sources import LogSource

_USUAL = {"energy": (0.5, 300), "power": (1, 600)}
"""Where the median stay's kWh and kW lie, from scooters to lorries."""


@dataclass(frozen=True)
class Log:
    start: Floats
    """Seconds since 1970: UTC, or wall time if the clock is not anchored."""
    end: Floats
    energy_kwh: Floats
    power_kw: Floats
    """NaN where the log gives none."""
    lines: Ints
    names: Texts | None
    drivers: Texts | None
    buses: Texts | None
    place: str
    clock: Clock
    dated: bool
    swapped: bool
    reading: dict[str, Any]


def read_log(table: Table, source: LogSource, site_zone: str | None) -> Log:
    notes, found = table.notes, find_log_columns(table, source)
    plain = (found.duration, found.energy, found.meter_at_start, found.power, found.name)
    cells = table.load(
        [at for at in (*plain, found.driver, found.bus) if at is not None]
        + columns_for(table, found.start, found.end)
        + filter_columns(table)
        + energy_unit_columns(table)
    )
    wanted = wanted_rows(table, cells)
    rows = int(wanted.sum()) + sum(notes.skipped.values())
    times = read_times(table, cells, found.start, found.end, daily=False)
    clock = find_clock(
        times.start,
        stated_zone(table, found.start, found.end),
        zone_in_column(cells, found.start, wanted),
        site_zone,
        table,
    )
    if found.duration is not None:
        start = clock.instants(times.start)
        end = start + read_durations(table, cells, found.duration, source.duration_unit)
    else:
        assert times.end is not None
        start, end = _instants(clock, times.start, times.end)
    energy_kwh = _energy(table, cells, found, wanted)
    power_kw = np.full(len(cells), np.nan)
    if found.power is not None:
        power = read_values(table, cells, found.power)
        stated = f"{table.names[found.power]} {power.written_unit}"
        power_kw = _converted(table, power.numbers, stated, source.power_unit, "power")
    usable = _usable(notes, cells.lines, wanted, start, end, energy_kwh)
    start, end, energy_kwh, lines = (
        start[usable],
        end[usable],
        energy_kwh[usable],
        cells.lines[usable],
    )
    _name_oddities(notes, lines, start, end, energy_kwh)
    clock = clock.for_rows(times.start.only(usable), start)
    first, last = np.argmin(start), np.argmax(start)
    reading = {
        "kind": "sessions",
        "rows": rows,
        "usable": len(start),
        "energy_kwh": round(float(energy_kwh.sum()), 6),
        "first_start": iso(start[first] + clock.offset_s[first]) if times.dated else None,
        "last_start": iso(start[last] + clock.offset_s[last]) if times.dated else None,
        "zone": clock.zone,
        "columns": table.names,
    }
    return Log(
        start,
        end,
        energy_kwh,
        power_kw[usable],
        lines,
        None if found.name is None else cells[found.name].only(usable),
        None if found.driver is None else cells[found.driver].only(usable),
        None if found.bus is None else cells[found.bus].only(usable),
        notes.place,
        clock,
        times.dated,
        times.swapped,
        reading | notes.report(),
    )


def _instants(clock: Clock, starts: Times, ends: Times) -> tuple[Floats, Floats]:
    """A time in an hour that is repeated or skipped is read so that its stay has a length."""
    start, end = clock.instants(starts), clock.instants(ends)
    odd = (end < start) | ((end == start) & (ends.wall != starts.wall))
    start[odd] = np.minimum(start[odd], clock.instants(starts.only(odd), fold=1))
    end[odd] = np.maximum(end[odd], clock.instants(ends.only(odd), fold=1))
    return start, end


def _energy(table: Table, cells: Cells, found: LogColumns, wanted: Bools) -> Floats:
    energy = read_values(table, cells, found.energy)
    amounts = energy.numbers
    if found.meter_at_start is not None:
        amounts = amounts - read_values(table, cells, found.meter_at_start).numbers
    stated = f"{table.names[found.energy]} {energy.written_unit}"
    for at in energy_unit_columns(table) if not find_unit(stated) else ():
        stated += f" {sole_value(table, cells, at, wanted)}"
    return _converted(table, amounts, stated, table.options.unit, "energy")


def _converted(table: Table, values: Floats, name: str, given: str | None, quantity: str) -> Floats:
    """A column in kWh or kW. With no unit it is taken as such only if its size fits."""
    key, usual = ("unit", "kWh") if quantity == "energy" else ("power_unit", "kW")
    unit: Unit | None = given_unit(given) if given else find_unit(name)
    choices = f"{setting(key, usual)}, or {usual[1:]} or M{usual[1:]}"
    if unit and unit.quantity != quantity:
        raise InputError("", f"{unit.name} is not a unit of {quantity}", f"Give {choices}.")
    if given and unit and (stated := find_unit(name)) and stated != unit:
        table.notes.warn(f"{quoted(name)} was read as {unit.name}, though it says {stated.name}.")
    positive = values[values > 0]
    median = float(np.median(positive)) if len(positive) else np.nan
    low, high = _USUAL[quantity]
    size = median * (unit.factor if unit else 1)
    if unit is None and (size < low or size > high):
        cause = f"{quoted(name)} has no unit, and its median of {median:g} is unusual in {usual}"
        raise InputError("", cause, f"Give {setting(key, usual[1:])}, or {usual} or M{usual[1:]}.")
    if unit is None:
        table.notes.warn(
            f"{quoted(name)} has no unit and was read as {usual}. If not, give {setting(key)}."
        )
    elif size < low or size > high:
        table.notes.warn(
            f"The median stay's {quantity} is {size:g} {usual}, which is implausible. "
            f"If {quoted(name)} is not in {unit.name}, give {setting(key)}."
        )
    table.notes.read_as[key] = unit.name if unit else usual
    return values * (unit.factor if unit else 1)


def _usable(
    notes: Notes, lines: Ints, wanted: Bools, start: Floats, end: Floats, energy_kwh: Floats
) -> Bools:
    """Each row that cannot be used is counted once, under the first reason that applies."""
    faults = {
        "start_missing_or_invalid": np.isnan(start),
        "end_missing_or_invalid": np.isnan(end) | (end - start > 1e9),
        "energy_missing": np.isnan(energy_kwh),
        "energy_negative": energy_kwh < 0,
        "end_before_start": end < start,
        "end_equals_start": end == start,
        "energy_zero": energy_kwh == 0,
    }
    usable = wanted.copy()
    for reason, faulty in faults.items():
        notes.skip(reason, lines[usable & faulty])
        usable &= ~faulty
    if not usable.any():
        read = [f"{key} {quoted(name)}" for key, name in notes.read_as.items() if "column" in key]
        cause = f"no row is usable. {notes.report()['warnings'][-1]}"
        raise InputError("", cause, f"Check that these are right: {', '.join(read)}.")
    return usable


def _name_oddities(notes: Notes, lines: Ints, start: Floats, end: Floats, energy: Floats) -> None:
    hours = (end - start) / HOUR
    order = np.argsort(start + energy * 1e-3, kind="stable")
    same = np.all([np.diff(values[order]) == 0 for values in (start, end, energy)], axis=0)
    oddities = {
        "of more than 48 hours": lines[hours > 48],
        "with a mean power over 400 kW": lines[energy > 400 * hours],
        "with the same times and energy as another": np.sort(lines[order[1:][same]]),
    }
    for oddity, odd in oddities.items():
        if len(odd):
            notes.warn(f"Kept {counted(len(odd), 'stay')} {oddity} ({notes.at(odd)}).")
