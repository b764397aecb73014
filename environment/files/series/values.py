"""A series' numbers and units: as its rows have them, and as its slots mean them."""

from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.cells import HOUR, Kind, Unit, kind_of
from gridgames.environment.files.column_values import given_unit, read_values
from gridgames.environment.files.formats import Cells, Table
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.series.columns import first_texts
from gridgames.environment.files.series.meter_readings import are_readings, differences
from gridgames.environment.files.series.placeholders import (
    blank_outliers,
    blank_placeholders,
    blank_zeros,
)
from gridgames.environment.files.series.slots import Slots
from gridgames.environment.files.series.units import is_price, unit_of
from gridgames.environment.files.unit_columns import read_beside, unit_columns_of
from gridgames.environment.sources import Measure, SeriesFile

_NEVER_READINGS = ("nem12", "entsoe")


@dataclass(frozen=True)
class Columns:
    names: list[str]
    units: list[Unit | None]
    values: Floats
    """Rows or slots × columns."""
    lines: Ints

    def only(self, columns: list[int]) -> "Columns":
        names, units = [self.names[at] for at in columns], [self.units[at] for at in columns]
        return Columns(names, units, self.values[:, columns], self.lines)

    def on(self, slots: Slots) -> "Columns":
        values = np.where(slots.disputed[:, None], np.nan, self.values[slots.rows])
        return Columns(self.names, self.units, values, self.lines[slots.rows])


def with_numbers(table: Table, cells: Cells, columns: list[int], rows: Ints) -> list[int]:
    def has_numbers(at: int) -> bool:
        parts = cells[at].only(rows[:10]), cells[at].only(rows[10:])
        return any(kind_of(cell) is Kind.NUMBER for part in parts for cell in part)

    filled = [at for at in columns if has_numbers(at)]
    if filled:
        return filled
    if not columns:
        texts = first_texts(table)
        remedy = f"Write each value as a number alone, or check {setting('separator')}."
        raise InputError(
            "", f"there are no numbers in any column{': ' * bool(texts)}{abridge(texts)}", remedy
        )
    names = abridge([quoted(table.names[at]) for at in columns])
    text = next(filter(None, cells[columns[0]].only(rows)), "")
    cause = f"there are no numbers in {names}" + f", but text such as {quoted(text)}" * bool(text)
    raise InputError("", cause, f"Give another {setting('column')}.")


def read_columns(
    table: Table, cells: Cells, columns: list[int], candidates: list[int], rows: Ints
) -> Columns:
    """`candidates` are all the columns of values, among which columns of units are shared out."""
    values, units = np.empty((len(rows), len(columns))), []
    for at, column in zip(columns, values.T, strict=True):
        read = read_values(table, cells, at)
        filled = rows[np.isfinite(read.numbers[rows])]
        beside = read_beside(table, cells, unit_columns_of(table, at, candidates), filled)
        column[:] = (read.numbers * beside.factor)[rows]
        unread = (
            row for row in rows[np.isnan(column)] if kind_of(cells[at][row]) is not Kind.BLANK
        )
        if (row := next(unread, None)) is not None:
            table.notes.warn(
                f"Cells that are not numbers count as gaps, such as {quoted(cells[at][row])} in "
                f"{table.notes.at([cells.lines[row]])}."
            )
        blank_placeholders(column, cells.lines[rows], table.notes)
        units.append(unit_of(table, at, column, read.written_unit, beside.text))
    return Columns([table.names[at] for at in columns], units, values, cells.lines[rows])


def from_readings(
    table: Table,
    source: SeriesFile,
    columns: Columns,
    slots: Slots,
    measure: Measure | None,
    *,
    at_ends: bool,
) -> tuple[Columns, Slots]:
    """Meters' readings as the energy between them. Other columns and slots stay as they are."""
    notes, instants = table.notes, slots.end if at_ends else slots.start
    each = list(zip(columns.names, columns.units, columns.values.T, strict=True))
    per_slot = notes.read_as["format"] in _NEVER_READINGS
    guess = source.cumulative is None and measure in (None, "power") and not per_slot
    rising = [
        are_readings(values, instants, name, unit, notes) if guess else bool(source.cumulative)
        for name, unit, values in each
    ]
    if not any(rising):
        return columns, slots
    notes.read_as["cumulative"] = True
    kept = slice(1, None) if at_ends else slice(None, -1)
    energy, units = columns.values[kept].copy(), list(columns.units)
    for at, (name, unit, values) in enumerate(each):
        # The meter of an empty flat stands still among the others.
        if rising[at] or not (np.nanmax(values) > np.nanmin(values) or np.nanmax(values) < 1000):
            units[at] = _unit_of_readings(table, name, unit)
            energy[:, at] = differences(values, instants, columns.lines, name, notes)
    between = Slots(slots.rows[kept], instants[:-1], instants[1:], slots.disputed[kept])
    return Columns(columns.names, units, energy, columns.lines[kept]), between


def as_irradiance(columns: Columns, slots: Slots) -> Columns:
    """Wh/m² in a slot as the mean W/m². The two are equal only in slots of an hour."""
    values, units = columns.values, list(columns.units)
    for at, unit in enumerate(units):
        if unit and unit.quantity == "irradiation":
            values[:, at] *= unit.factor * HOUR / (slots.end - slots.start)
            units[at] = given_unit("W/m2")
    return Columns(columns.names, units, values, columns.lines)


def _unit_of_readings(table: Table, name: str, unit: Unit | None) -> Unit:
    if unit is None:
        table.notes.warn(
            f"{quoted(name)} has no unit and was read as kWh. If not, give {setting('unit')}."
        )
    elif unit.quantity != "energy":
        cause = f"{quoted(name)} is in {unit.name}, but a meter's readings are an energy"
        raise InputError(
            "", cause, f"Give {setting('unit', 'kWh')}, or leave out {setting('cumulative')}."
        )
    return unit or given_unit("kWh")


def blank_false_values(
    table: Table,
    source: SeriesFile,
    columns: Columns,
    slots: Slots,
    measure: Measure | None,
    *,
    dated: bool,
) -> None:
    for name, unit, values in zip(columns.names, columns.units, columns.values.T, strict=True):
        price = is_price(unit, name, measure)
        if dated or source.zeros:
            blank_zeros(table, name, values, slots, columns.lines, given=source.zeros, price=price)
        if source.outliers or (
            unit.quantity in ("energy", "power") if unit else measure == "power"
        ):
            blank_outliers(table, name, values, columns.lines)
