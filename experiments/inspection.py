"""Reads a data file with no scenario around it, and words the reading for people."""

import re
from collections.abc import Mapping
from copy import deepcopy
from typing import Any, TypeVar

from pydantic import ValidationError

from gridgames.environment.errors import InputError, abridge
from gridgames.environment.feeders.settings import FeederFile
from gridgames.environment.files.feeders import is_feeder_file, is_feeder_table, read_feeder
from gridgames.environment.files.frame_copies import open_table
from gridgames.environment.files.log_or_series import kind_of_file
from gridgames.environment.files.notes import counted, setting
from gridgames.environment.files.reader import explained, log_in, series_in
from gridgames.environment.sources import FileOptions, LogSource, SeriesFile
from gridgames.experiments.scenarios.loading import explain

Source = TypeVar("Source", LogSource, SeriesFile, FeederFile)
_ONLY_FEEDER = FeederFile.model_fields.keys() - LogSource.model_fields.keys()
_PLACES = {
    **dict.fromkeys(["text", "matpower", "tables"], "line"),
    **dict.fromkeys(["entsoe", "green-button", "nem12", "epw"], "line"),
    **dict.fromkeys(["json", "pandapower", "power-grid-model"], "record"),
    **dict.fromkeys(["workbook", "parquet"], "row"),
}


def inspect_file(keys: Mapping[str, Any], kind: str | None = None) -> dict[str, Any]:
    """How a file is read, given the keys that a scenario would have for it."""
    shared = {key: keys[key] for key in keys if key == "file" or key in FileOptions.model_fields}
    source = _validated(SeriesFile, shared)
    only_series = keys.keys() & {"time_column", "stamps", "cumulative", "zeros"}
    only_log = keys.keys() - SeriesFile.model_fields.keys() - _ONLY_FEEDER
    only_feeder, table = keys.keys() & _ONLY_FEEDER, None
    if kind is None:
        with explained(source.file):
            if is_feeder_file(source.file):
                kind = "feeder"
            elif not (only_series or only_log - {"power_unit"}):
                table = open_table(source.file, source)
                kind = "feeder" if is_feeder_table(table) else None
    if kind == "feeder":
        return _inspect_feeder(keys)
    kind = kind or ("sessions" if only_log else "series" if only_series else None)
    if stray := (only_series if kind == "sessions" else only_log):
        raise InputError(min(stray), f"this does not apply to a file of {kind}", "Leave it out.")
    if only_feeder:
        remedy = f"Leave it out, or if the file is one, give {setting('kind', 'feeder')}."
        raise InputError(min(only_feeder), "this applies only to a feeder", remedy)
    with explained(source.file):
        found = kind or kind_of_file(table or open_table(source.file, source))
    del table  # A workbook's sheet is large, and is about to be opened again.
    try:
        return _reading(keys, found)
    except InputError as error:
        what, other = ("series", "series") if found == "sessions" else ("log", "sessions")
        in_doubt = kind is None and re.search("[Nn]o column (says|tells)", str(error))
        if not in_doubt or not _reads_well(keys, other):
            raise
        remedy = f"{error.remedy} If the file is a {what}, give {setting('kind', other)}."
        raise InputError(error.where, error.cause, remedy) from None


def _reading(keys: Mapping[str, Any], kind: str) -> dict[str, Any]:
    if kind == "sessions":
        named = {"energy_column" if key == "column" else key: keys[key] for key in keys}
        return deepcopy(log_in(_validated(LogSource, named), None).reading)
    return deepcopy(series_in(_validated(SeriesFile, keys), None, None).reading)


def _reads_well(keys: Mapping[str, Any], kind: str) -> bool:
    """Whether another kind is worth suggesting. Any log would pass for an uneven series."""
    try:
        reading = _reading(keys, kind)
    except InputError:
        return False
    if kind == "sessions":
        return True
    uneven = any("uneven" in warning for warning in reading["warnings"])
    return 2 * reading["missing"] < reading["slots"] and not uneven


def _inspect_feeder(keys: Mapping[str, Any]) -> dict[str, Any]:
    if stray := keys.keys() - FeederFile.model_fields.keys():
        raise InputError(min(stray), "this does not apply to a feeder", "Leave it out.")
    source = _validated(FeederFile, keys)
    with explained(source.file):
        reading = read_feeder(source)[1]
        if reading["losses_kw"] is None:
            cause, _, remedy = reading["warnings"][0].partition(". ")
            raise InputError("", cause[0].lower() + cause[1:], remedy)
    return reading


def _validated(section: type[Source], keys: Mapping[str, Any]) -> Source:
    try:
        return section.model_validate(dict(keys))
    except ValidationError as error:
        raise explain(error.errors()[0]) from None


def reading_rows(reading: Mapping[str, Any]) -> dict[str, str]:
    rows_of = {"sessions": _log_rows, "series": _series_rows, "feeder": _feeder_rows}
    rows, place = rows_of[reading["kind"]](reading), _PLACES[reading["read_as"]["format"]]
    for group in ("skipped", "ignored"):
        for reason, count in reading[group].items():
            lines = reading["example_lines"][reason]
            shown = ", ".join(map(str, lines)) + ", …" * (count > len(lines))
            label = f"{group.capitalize()}: {reason.replace('_', ' ')}"
            rows[label] = f"{count:,} ({place}{'s' * (count > 1)} {shown})"
    return rows


def _log_rows(reading: Mapping[str, Any]) -> dict[str, str]:
    return {
        "Stays": f"{reading['usable']:,} usable of {counted(reading['rows'], 'row')}",
        "Energy": f"{reading['energy_kwh']:,.1f} kWh",
        "Starting": _span(reading["first_start"], reading["last_start"], reading),
        "Columns": abridge(reading["columns"], most=30),
    }


def _series_rows(reading: Mapping[str, Any]) -> dict[str, str]:
    span = _span(reading["first_local"], reading["last_local"], reading)
    unit = reading["unit"] or "no unit stated"
    return {
        "Slots": f"{reading['slots']:,} of {reading['minutes']:g} minutes, "
        f"{reading['missing']:,} with no value",
        "Starting": span + (f", repeated {reading['repeats']}" if reading["repeats"] else ""),
        "Values": f"mean {reading['mean']:.6g}, from {reading['min']:.6g} to {reading['max']:.6g} "
        f"({unit})",
        "Columns": abridge(reading["columns"], most=30),
    }


def _feeder_rows(reading: Mapping[str, Any]) -> dict[str, str]:
    levels = abridge([f"{kv:.4g}" for kv in reading["voltage_levels_kv"]])
    branches = [counted(reading["lines"], "line"), counted(reading["transformers"], "transformer")]
    if switches := reading["switches"]:
        branches.append(f"{switches:,} switch{'es' * (switches > 1)}")
    shape = f"meshed ({counted(reading['loops'], 'loop')})" if reading["loops"] else "radial"
    return {
        "Buses": f"{reading['buses']:,} at {levels} kV",
        "Branches": f"{', '.join(branches)}; {reading['open_branches']:,} open, "
        f"{reading['unrated_branches']:,} with no rating",
        "Shape": f"{shape}, fed by {counted(reading['sources'], 'source')}",
        "Load": f"{reading['load_kw']:,.1f} kW",
        "Generation": f"{reading['generation_kw']:,.1f} kW",
        "Losses": f"{reading['losses_kw']:,.2f} kW",
        "Least voltage": f"{reading['least_voltage_pu']:.4f} pu, at bus {reading['least_bus']}",
    }


def _span(first: str | None, last: str | None, reading: Mapping[str, Any]) -> str:
    if first is None or last is None:
        return "at clock times with no date"
    zone = reading["zone"] or reading["read_as"].get("zone") or "local time, no zone"
    return f"{first[:-3]} to {last[:-3]}".replace("T", " ") + f" ({zone})"
