"""`gridgames inspect`."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from gridgames.experiments.commands.file_flags import (
    DateOrder,
    WhereOption,
    parse_where,
    require_file,
    with_flags,
)
from gridgames.experiments.commands.options import JsonOption


class Kind(StrEnum):
    SESSIONS = "sessions"
    SERIES = "series"
    FEEDER = "feeder"


_SPOKEN = {"sessions": "a charging log", "series": "a time series", "feeder": "a feeder"}
_NO_FLAG = {"format", "times_count", "midnight_is", "row_per_day", "slot_minutes", "conversions"}
_NO_FLAG |= {"columns_of_buses", "columns_of_lines", "source", "column_per_day"}


def _flag(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A charging log, a time series or a feeder.")
    ],
    column: Annotated[
        str | None, _flag("C", "The values, or a log's energy: a name, part of one, or position.")
    ] = None,
    zone: Annotated[str | None, _flag("Z", "Zone of times that name none: Europe/Oslo.")] = None,
    unit: Annotated[str | None, _flag("U", "Unit of the values or the energy: p/kWh, Wh.")] = None,
    as_json: JsonOption = False,
    where: WhereOption = None,
    kind: Annotated[Kind | None, typer.Option(help="What the file holds.")] = None,
    date_order: Annotated[DateOrder | None, typer.Option(help="How to read 01/02/24.")] = None,
    swap_dates: Annotated[
        bool | None, typer.Option(help="Swap day and month where the day is 12 or less.")
    ] = None,
    decimal: Annotated[str | None, _flag(".|,", "The decimal mark.")] = None,
    separator: Annotated[str | None, _flag("CHAR", "Between cells; or 'tab'.")] = None,
    encoding: Annotated[str | None, _flag("NAME", "Such as cp1252.")] = None,
    header_row: Annotated[int | None, _flag("N", "The line of names; 0 for none.")] = None,
    sheet: Annotated[str | None, _flag("NAME", "A workbook's sheet, or a JSON list.")] = None,
    outliers: Annotated[str | None, _flag("skip|keep", "A few rows far from the rest.")] = None,
    time_column: Annotated[str | None, _flag("C", "Series: the times.")] = None,
    stamps: Annotated[str | None, _flag("start|end", "Series: what a time marks.")] = None,
    cumulative: Annotated[
        bool | None, typer.Option(help="Series: the values are a meter's readings.")
    ] = None,
    zeros: Annotated[str | None, _flag("values|gaps", "Series: what days of zeros are.")] = None,
    start_column: Annotated[str | None, _flag("C", "Log: plug-in times.")] = None,
    end_column: Annotated[str | None, _flag("C", "Log: plug-out times.")] = None,
    duration_column: Annotated[str | None, _flag("C", "Log: time plugged in.")] = None,
    power_column: Annotated[str | None, _flag("C", "Log: charging power; 0 for none.")] = None,
    name_column: Annotated[str | None, _flag("C", "Log: each stay's name; 0 for none.")] = None,
    duration_unit: Annotated[str | None, _flag("ms|s|min|h|d", "Log: of durations.")] = None,
    power_unit: Annotated[str | None, _flag("W|kW|MW", "Log or feeder tables: of power.")] = None,
    lines: Annotated[Path | None, _flag("FILE", "Feeder tables: the lines.")] = None,
    buses: Annotated[Path | None, _flag("FILE", "Feeder tables: the buses.")] = None,
    voltage_kv: Annotated[float | None, _flag("KV", "Feeder: the nominal voltage.")] = None,
    impedance_unit: Annotated[
        str | None, _flag("ohm|ohm/km|pu", "Feeder tables: of R and X.")
    ] = None,
    base_mva: Annotated[float | None, _flag("MVA", "Feeder tables: the base of pu.")] = None,
    source_bus: Annotated[str | None, _flag("BUS", "Feeder tables: where it is fed.")] = None,
    per_phase: Annotated[
        bool | None, typer.Option(help="MATPOWER: convert figures per phase to three phases.")
    ] = None,
    frequency_hz: Annotated[float | None, _flag("HZ", "power-grid-model: if not 50.")] = None,
) -> None:
    """Say how a data file is understood. Each flag overrides one guess."""
    given = dict(locals())
    from gridgames.environment.errors import InputError
    from gridgames.experiments.inspection import inspect_file, reading_rows
    from gridgames.experiments.terminal import say, say_rows, warn

    for flag, path in {"": file, "--lines": lines, "--buses": buses}.items():
        if path is not None:
            require_file(path, flag)
    given["where"] = parse_where(where)
    del given["as_json"], given["kind"]
    keys = {
        key: str(value) if isinstance(value, StrEnum) else value
        for key, value in given.items()
        if value is not None
    }
    try:
        reading = inspect_file(keys, kind)
    except InputError as error:
        place = _flag_for(error.where) if error.where in keys.keys() - {"file"} else error.where
        cause, remedy = (with_flags(text, _flag_for) for text in (error.cause, error.remedy))
        raise InputError(place, cause, remedy) from None
    reading["warnings"] = [with_flags(warning, _flag_for) for warning in reading["warnings"]]
    if as_json:
        print(json.dumps(reading, indent=2))
    else:
        say(f"{file}: {_SPOKEN[reading['kind']]}", "bold")
        say_rows(reading_rows(reading))
        say("Read as", "bold")
        say_rows({_flag_for(key): _shown(value) for key, value in reading["read_as"].items()})
    for warning in reading["warnings"]:
        warn(warning)


def _flag_for(key: str) -> str:
    if key in _NO_FLAG:
        return key.replace("_", " ")
    return "--" + {"energy_column": "column", "time.zone": "zone"}.get(key, key).replace("_", "-")


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{column} = {' or '.join(values)}" for column, values in value.items())
    return "none" if value is None else str(value)
