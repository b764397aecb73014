"""A log's energy in kWh and its power in kW, from columns that may not say their unit."""

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import Kind, Unit, find_unit
from gridgames.environment.files.column_values import given_unit, read_values
from gridgames.environment.files.formats import Cells, Table
from gridgames.environment.files.logs.columns import LogColumns
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.synonyms import means
from gridgames.environment.files.unit_columns import read_beside, unit_columns_of
from gridgames.environment.sources import LogSource

_USUAL = {"energy": (0.5, 300), "power": (1, 600)}
"""Where the median stay's kWh and kW lie, from scooters to lorries."""
_UNITS = {"energy": ("kWh", "Wh", "MWh"), "power": ("kW", "W", "MW")}
_KEYS = {"energy": "unit", "power": "power_unit"}


def read_energy(table: Table, cells: Cells, found: LogColumns, wanted: Bools) -> Floats:
    amounts, stated = _numbers(table, cells, found.energy, wanted, "energy")
    name, given = table.names[found.energy], table.options.unit
    if found.meter_at_start is not None:
        amounts = amounts - _numbers(table, cells, found.meter_at_start, wanted, "energy")[0]
    median = _median(amounts[wanted])
    unit = _known_unit(table, name, stated, given, "energy")
    fitting = _fitting(median, "energy")
    if means(name, "readings") or not _is_usual(median, unit or given_unit("kWh"), "energy"):
        _refuse_readings(table, name, amounts[wanted])
    if unit is None and found.unrounded:
        unit = next(iter(fitting), None)
    if unit is None and not _is_usual(median, given_unit("kWh"), "energy"):
        cause = f"{quoted(name)} has no unit, and its median of {median:g} is unusual in kWh"
        remedy = (
            f"Give {setting('energy_column')} if it is not the energy, or else {setting('unit')}."
        )
        if fitting:
            remedy = (
                f"Give {setting('unit', fitting[0].name)}, or another {setting('energy_column')}."
            )
        raise InputError("", cause, remedy)
    return amounts * _settled(table, name, unit, given_unit("kWh"), median, "energy").factor


def read_power(
    table: Table, cells: Cells, found: LogColumns, source: LogSource, usable: Bools, mean_kw: Floats
) -> Floats:
    """For the usable rows; NaN where there is none. Only a column that was asked for can stop the
    reading."""
    unknown = np.full(len(mean_kw), np.nan)
    if found.power is None:
        return unknown
    try:
        return _power(table, cells, found.power, source.power_unit, usable, mean_kw)
    except InputError as error:
        if source.power_column is not None or source.power_unit:
            raise
        del table.notes.read_as["power_column"]
        table.notes.warn(f"The stays' power was not read, since {error.cause}. {error.remedy}")
        return unknown


def _power(
    table: Table, cells: Cells, at: int, given: str | None, usable: Bools, mean_kw: Floats
) -> Floats:
    powers, stated = _numbers(table, cells, at, usable, "power")
    name, powers = table.names[at], powers[usable]
    median = _median(powers)
    unit = _known_unit(table, name, stated, given, "power")
    # A charger's power is at least about the mean power of its stays.
    fitting = [u for u in _fitting(median, "power") if median * u.factor > np.median(mean_kw) / 2]
    if unit is None and _is_usual(median, given_unit("kW"), "power"):
        fitting = [given_unit("kW")]
    if unit is None and not fitting:
        cause = f"{quoted(name)} has no unit, and none fits its median of {median:g}"
        raise InputError(
            "", cause, f"Give {setting('power_column', 0)}, or {setting('power_unit')}."
        )
    return powers * _settled(table, name, unit, unit or fitting[0], median, "power").factor


def _numbers(
    table: Table, cells: Cells, at: int, rows: Bools, quantity: str
) -> tuple[Floats, Unit | None]:
    """A column's numbers, and the unit in its name, in its cells or in a column beside it."""
    values = read_values(table, cells, at)
    if unit := find_unit(f"{table.names[at]} {values.written_unit}"):
        return values.numbers, unit
    numeric = [it for it in table.of_kind(Kind.NUMBER) if not means(table.names[it], "id")]
    columns = [
        it
        for it in unit_columns_of(table, at, numeric)
        if any((unit := find_unit(text)) and unit.quantity == quantity for text in table.sample[it])
    ]
    beside = read_beside(table, cells, columns, rows & np.isfinite(values.numbers))
    return values.numbers * beside.factor, find_unit(beside.text)


def _known_unit(
    table: Table, name: str, stated: Unit | None, given: str | None, quantity: str
) -> Unit | None:
    unit = given_unit(given) if given else stated
    if unit and unit.quantity != quantity:
        usual, *others = _UNITS[quantity]
        remedy = f"Give {setting(_KEYS[quantity], usual)}, or {' or '.join(others)}."
        if not given:
            remedy = f"Give another {setting(f'{quantity}_column')}, or {setting(_KEYS[quantity])}."
        raise InputError("", f"{unit.name} is not a unit of {quantity}", remedy)
    if unit and stated and stated != unit:
        table.notes.warn(f"{quoted(name)} was read as {unit.name}, though it says {stated.name}.")
    return unit


def _settled(
    table: Table, name: str, known: Unit | None, assumed: Unit, median: float, quantity: str
) -> Unit:
    key, unit = _KEYS[quantity], known or assumed
    if known is None:
        table.notes.warn(
            f"{quoted(name)} has no unit and was read as {unit.name}. If not, give {setting(key)}."
        )
    elif not _is_usual(median, unit, quantity):
        table.notes.warn(
            f"The median stay's {quantity} is {median * unit.factor:g} {_UNITS[quantity][0]}, "
            f"which is implausible. If {quoted(name)} is not in {unit.name}, give {setting(key)}."
        )
    table.notes.read_as[key] = unit.name
    return unit


def _refuse_readings(table: Table, name: str, amounts: Floats) -> None:
    """Readings of thousands of kWh would pass for energies in Wh."""
    known = amounts[np.isfinite(amounts)]
    steps = np.diff(known)
    if len(steps) < 4 or not ((steps >= 0).all() or (steps <= 0).all()):
        return
    level = known.min() > 20 * np.median(np.abs(steps)) > 0
    if (level or (means(name, "readings") and steps.all())) and not table.options.unit:
        raise InputError(
            "",
            f"{quoted(name)} only rises, as a meter's readings do, and so is no stay's energy",
            f"Give another {setting('energy_column')}, or export the readings at both the start "
            f"and the end. If it is each stay's energy after all, give its {setting('unit')}.",
        )


def _median(values: Floats) -> float:
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) else np.nan


def _is_usual(median: float, unit: Unit, quantity: str) -> bool:
    low, high = _USUAL[quantity]
    return not (median * unit.factor < low or median * unit.factor > high)


def _fitting(median: float, quantity: str) -> list[Unit]:
    return [unit for unit in map(given_unit, _UNITS[quantity]) if _is_usual(median, unit, quantity)]
