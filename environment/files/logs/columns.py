"""Decides which of a log's columns hold a stay's times, energy, power, name, driver and bus."""

from dataclasses import dataclass

from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import Kind
from gridgames.environment.files.formats import Table
from gridgames.environment.files.logs.amount_columns import (
    energy_columns,
    power_column,
    quantity_in,
    unrounded_column,
)
from gridgames.environment.files.logs.choices import best_of, no_column_for
from gridgames.environment.files.lookup import choose
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.synonyms import is_called, means, plainest
from gridgames.environment.files.times import (
    Moment,
    Role,
    chosen_moment,
    find_moments,
    lasts,
    length_unit,
    role_of,
)
from gridgames.environment.sources import DriversLog, LogSource, PlacedLog


@dataclass(frozen=True)
class LogColumns:
    start: Moment
    end: Moment | None
    duration: int | None
    energy: int
    meter_at_start: int | None
    """Set if `energy` is a meter's reading at the end."""
    unrounded: bool
    """Set if `energy` was taken for holding in full what another column rounds."""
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
        has_end = end is not None or start.is_range
        duration = _duration(table, free, source.duration_unit, has_end=has_end)
    if duration is not None:
        end = None
    elif end is None and not start.is_range:
        raise no_column_for(table, "when a stay ends", "end_column", "duration_column")
    numeric = [at for at in free if table.kinds[at] is Kind.NUMBER and at != duration]
    energy, meter = _given(table, source.energy_column), None
    full = None
    if energy is None:
        energy, meter = energy_columns(table, numeric)
        full = unrounded_column(table, energy, numeric) if meter is None else None
        energy = energy if full is None else full
    power = _given(table, source.power_column)
    if source.power_column is None:
        power = power_column(table, [at for at in numeric if at != energy], energy)
    name = _name(table, free) if source.name_column is None else _given(table, source.name_column)
    driver = None
    if isinstance(source, DriversLog):
        wanted = source.driver_column
        driver = _driver(table, free) if wanted is None else _given(table, wanted)
    bus = _given(table, source.bus_column) if isinstance(source, PlacedLog) else None
    found = LogColumns(
        start, end, duration, energy, meter, full is not None, power, name, driver, bus
    )
    _note(table, found)
    return found


def _given(table: Table, wanted: str | int | None) -> int | None:
    return None if wanted in (None, 0, "0") else choose(wanted, table.names)


def _moment_for(
    table: Table, moments: list[Moment], role: Role, wanted: str | int | None
) -> Moment | None:
    if wanted is not None:
        return chosen_moment(table, moments, wanted)
    labels = {m: label for m in moments if not means(label := m.label(table), "not_the_stay")}
    exact = "plug_in" if role == "start" else "plug_out"
    best = best_of(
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
        raise no_column_for(table, "when a stay starts", "start_column")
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


def _duration(table: Table, free: list[int], unit: str | None, *, has_end: bool) -> int | None:
    names = table.names
    fitting = [at for at in free if lasts(table, at) and not means(names[at], "idle")]
    best = min(
        fitting,
        key=lambda at: (means(names[at], "charging_only"), table.kinds[at] is Kind.TEXT),
        default=None,
    )
    if best is not None and has_end and not length_unit(table, best, unit):
        table.notes.warn(
            f"{quoted(names[best])} has no unit and was not used, so no stay lasts over a day. "
            f"To use it, give {setting('duration_unit')}."
        )
        return None
    if best is not None and means(names[best], "charging_only"):
        if has_end:
            return None
        table.notes.warn(
            f"{quoted(names[best])} was taken as the time plugged in. If it is only the time "
            "spent charging, the stays seem less flexible than they were."
        )
    return best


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
