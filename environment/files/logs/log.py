"""A charging log: its usable stays, and an account of every other row."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import HOUR, Texts
from gridgames.environment.files.column_values import (
    filter_columns,
    wanted_rows,
)
from gridgames.environment.files.formats import Table
from gridgames.environment.files.logs.absurd_stays import Amounts, sound_stays, without_absurd_power
from gridgames.environment.files.logs.amounts import read_energy, read_power
from gridgames.environment.files.logs.columns import (
    find_log_columns,
)
from gridgames.environment.files.notes import Notes, counted, quoted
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
from gridgames.environment.files.unit_columns import unit_columns
from gridgames.environment.sources import LogSource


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
        + unit_columns(table)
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
    energy_kwh = read_energy(table, cells, found, wanted)
    usable = _usable(notes, cells.lines, wanted, start, end, energy_kwh)
    stays = Amounts(cells.lines, start, end, energy_kwh).only(usable)
    power_kw = read_power(table, cells, found, source, usable, stays.energy_kwh / stays.hours)
    sound = sound_stays(table, stays, power_kw)
    power_kw = without_absurd_power(table, stays.lines[sound], power_kw[sound])
    usable[usable] = sound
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
        power_kw,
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
