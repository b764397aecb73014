"""Decides which of a log's columns hold a stay's times, energy, power, name, driver and bus."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import Kind, find_unit, parse_numbers
from gridgames.environment.files.column_values import unit_columns
from gridgames.environment.files.formats import Table
from gridgames.environment.files.lookup import choose, listed
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.synonyms import is_called, means, plainest
from gridgames.environment.files.times import (
    Moment,
    Role,
    chosen_moment,
    find_moments,
    lasts,
    role_of,
)
from gridgames.environment.sources import DriversLog, LogSource, PlacedLog

Choice = TypeVar("Choice")


@dataclass(frozen=True)
class LogColumns:
    start: Moment
    end: Moment | None
    duration: int | None
    energy: int
    meter_at_start: int | None
    """Set if `energy` is a meter's reading at the end."""
    power: int | None
    name: int | None
    driver: int | None
    bus: int | None


def find_log_columns(table: Table, source: LogSource) -> LogColumns:
    moments = find_moments(table)
    duration = _given(table, source.duration_column)
    start, end = _start_and_end(table, moments, source, lasting=duration is not None)
    timed = {at for moment in moments for at in moment.columns}
    free = [at for at in range(len(table.names)) if at not in timed]
    # A clock time alone cannot show that a stay took days; a duration can.
    if duration is None and (end is None or (end.date is None and source.end_column is None)):
        duration = _duration(table, free, has_end=end is not None or start.is_range)
    if duration is not None:
        end = None
    elif end is None and not start.is_range:
        raise _missing(table, "when a stay ends", "end_column", "duration_column")
    numeric = [at for at in free if table.kinds[at] is Kind.NUMBER and at != duration]
    energy, meter = _given(table, source.energy_column), None
    if energy is None:
        energy, meter = _energy(table, numeric)
    power = _given(table, source.power_column)
    if source.power_column is None:
        power = _power(table, [at for at in numeric if at != energy])
    name = _name(table, free) if source.name_column is None else _given(table, source.name_column)
    driver = None
    if isinstance(source, DriversLog):
        wanted = source.driver_column
        driver = _driver(table, free) if wanted is None else _given(table, wanted)
    bus = _given(table, source.bus_column) if isinstance(source, PlacedLog) else None
    found = LogColumns(start, end, duration, energy, meter, power, name, driver, bus)
    _note(table, found)
    return found


def _given(table: Table, wanted: str | int | None) -> int | None:
    return None if wanted in (None, 0, "0") else choose(wanted, table.names)


def _missing(table: Table, what: str, *keys: str) -> InputError:
    options = " or ".join(map(setting, keys))
    columns = listed(table.names, range(len(table.names)))
    return InputError("", f"no column says {what}", f"Give {options}, one of {columns}.")


def _moment_for(
    table: Table, moments: list[Moment], role: Role, wanted: str | int | None
) -> Moment | None:
    if wanted is not None:
        return chosen_moment(table, moments, wanted)
    labels = {m: label for m in moments if not means(label := m.label(table), "not_the_stay")}
    exact = "plug_in" if role == "start" else "plug_out"
    best = _best(
        [moment for moment, label in labels.items() if role_of(label) == role],
        lambda m: (m.has_clock, means(labels[m], exact), m.date is not None),
    )
    if not best:
        return None
    plain = plainest([labels[moment] for moment in best])
    if plain is None:
        table.notes.warn(
            f"Stays were taken to {role} at {quoted(labels[best[0]])}. "
            f"For {quoted(labels[best[1]])}, give {setting(f'{role}_column')}."
        )
    return best[plain or 0]


def _start_and_end(
    table: Table, moments: list[Moment], source: LogSource, *, lasting: bool
) -> tuple[Moment, Moment | None]:
    start = _moment_for(table, moments, "start", source.start_column)
    end = None if lasting else _moment_for(table, moments, "end", source.end_column)
    usable = [m for m in moments if not means(m.label(table), "not_the_stay")]
    spare = [m for m in usable if m not in (start, end) and role_of(m.label(table)) is None]
    if start is None and len(spare) in (1, 2 - bool(end)):
        start = spare.pop(0)
    # A charger's own log creates its record when the car is plugged in.
    start = start or next((m for m in moments if means(m.label(table), "created")), None)
    if start is None:
        raise _missing(table, "when a stay starts", "start_column")
    if end is None and len(spare) == 1 and spare[0].date is not None and not lasting:
        end = spare[0]
        table.notes.warn(
            f"Stays were taken to run from {quoted(start.label(table))} to "
            f"{quoted(end.label(table))}. If not, give {setting('start_column')} and "
            f"{setting('end_column')}."
        )
    if not start.has_clock and not (end and end.has_clock):
        cause = f"{quoted(start.label(table))} has dates but no clock times"
        raise InputError("", cause, f"Export them too, or give {setting('start_column')}.")
    return start, end


def _duration(table: Table, free: list[int], *, has_end: bool) -> int | None:
    names = table.names
    fitting = [at for at in free if lasts(table, at) and not means(names[at], "idle")]
    best = min(
        fitting,
        key=lambda at: (means(names[at], "charging_only"), table.kinds[at] is Kind.TEXT),
        default=None,
    )
    if best is not None and means(names[best], "charging_only"):
        if has_end:
            return None
        table.notes.warn(
            f"{quoted(names[best])} was taken as the time plugged in. If it is only the time "
            "spent charging, the stays seem less flexible than they were."
        )
    return best


def quantity_in(table: Table, at: int) -> str | None:
    """What a column's name, or else its cells, give as its unit: `energy`, `power` and so on."""
    written = " ".join(parse_numbers(table.sample[at]).units)
    unit = find_unit(table.names[at]) or find_unit(written)
    return unit.quantity if unit else "money" if written else None


def energy_unit_columns(table: Table) -> list[int]:
    """Columns whose cells say 'kWh' or the like."""
    return [
        at
        for at in unit_columns(table)
        if (unit := find_unit(table.sample[at][0])) and unit.quantity == "energy"
    ]


def _energy(table: Table, numeric: list[int]) -> tuple[int, int | None]:
    names = table.names
    fitting = [
        at
        for at in numeric
        if (quantity := quantity_in(table, at)) == "energy"
        or (quantity is None and means(names[at], "energy", "meter"))
        if not means(names[at], "not_delivered")
    ]
    fitting = [at for at in fitting if not means(names[at], "requested")] or fitting
    readings = {role_of(names[at]): at for at in fitting}
    amounts = [at for at in fitting if not role_of(names[at]) and not means(names[at], "meter")]
    if not amounts and "start" in readings and "end" in readings:
        return readings["end"], readings["start"]
    amounts = amounts or [at for at in fitting if not role_of(names[at])]
    if not amounts and len(numeric) == 1 and not table.named[numeric[0]]:
        return numeric[0], None
    if not amounts:
        raise _missing(table, "how much energy a stay took", "energy_column")
    best = _best(
        amounts,
        lambda at: (
            quantity_in(table, at) == "energy",
            means(names[at], "session"),
            means(names[at], "delivered"),
            means(names[at], "energy"),
        ),
    )
    if (plain := plainest([names[at] for at in best])) is None:
        cause = f"several columns may hold the energy: {listed(names, best)}"
        raise InputError("", cause, f"Give {setting('energy_column')}.")
    if means(names[best[plain]], "requested"):
        table.notes.warn(f"{quoted(names[best[plain]])} was taken as the energy delivered.")
    return best[plain], None


def _best(choices: list[Choice], merit: Callable[[Choice], tuple[bool, ...]]) -> list[Choice]:
    merits = {choice: merit(choice) for choice in choices}
    return [choice for choice in choices if merits[choice] == max(merits.values())]


def _power(table: Table, numeric: list[int]) -> int | None:
    names = table.names
    fitting = [
        at
        for at in numeric
        if (quantity := quantity_in(table, at)) == "power"
        or (quantity is None and means(names[at], "power") and not means(names[at], "id"))
        if not means(names[at], "not_the_limit")
    ]
    return max(fitting, key=lambda at: means(names[at], "peak"), default=None)


def _name(table: Table, free: list[int]) -> int | None:
    for at in free:
        name, texts = table.names[at], table.sample[at]
        named = is_called(name, "id") or is_called(name, "session")
        numbered = means(name, "session") and (means(name, "id") or name.endswith("event"))
        if (named or numbered) and len(set(texts)) == len(texts):
            return at
    return None


def _driver(table: Table, free: list[int]) -> int | None:
    names = table.names
    fitting = [
        at
        for at in free
        if means(names[at], "driver") and not means(names[at], "not_the_driver", "session")
        if quantity_in(table, at) not in ("energy", "power")
    ]
    return max(fitting, key=lambda at: means(names[at], "id"), default=None)


def _note(table: Table, found: LogColumns) -> None:
    read_as, names = table.notes.read_as, table.names
    read_as["start_column"] = found.start.label(table)
    if found.end:
        read_as["end_column"] = found.end.label(table)
    for role in ("duration", "energy", "power", "name", "driver", "bus"):
        if (at := getattr(found, role)) is not None:
            read_as[f"{role}_column"] = names[at]
    if found.meter_at_start is not None:
        read_as["energy_column"] += f" less {names[found.meter_at_start]}"
