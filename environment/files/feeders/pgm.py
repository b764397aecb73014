"""power-grid-model's JSON: a single input dataset, in today's layout or the legacy one."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from power_grid_model import power_grid_meta_data

from gridgames.environment.errors import InputError, abridge
from gridgames.environment.feeders.network import APPLIANCES, ENDS
from gridgames.environment.feeders.settings import FeederFile
from gridgames.environment.files.feeders.draft import SOLVER_HZ, Bus, Draft, key_of, rated_amperes
from gridgames.environment.files.formats import open_json
from gridgames.environment.files.notes import Notes, printable, quoted

_UNBALANCED = ("unbalanced grids are not supported", "Give a balanced equivalent.")
_REFUSED = {
    "asym_load": _UNBALANCED,
    "asym_gen": _UNBALANCED,
    "asym_line": _UNBALANCED,
    "transformer_tap_regulator": (
        "automatic tap changers are not modelled",
        "Set each transformer's tap_pos, and give its regulator status 0.",
    ),
    "voltage_regulator": (
        "voltage-controlled (PV) generators are not modelled",
        "Set each generator's q_specified, and give its regulator status 0.",
    ),
}
_UNKNOWN = ("this type of component is not known", "Remove it, if it changes no power flow.")
_LABELS = {"name", "id_reference"}
"""What converters add to a component to say where it came from."""
Record = dict[str, Any]


def read_dataset(source: FeederFile) -> Draft:
    draft = Draft(Notes("record"))
    dataset = _dataset(open_json(source.file, Notes()))
    for kind, records in dataset.items():
        if records and kind not in ("node", *ENDS, *APPLIANCES):
            _set_aside(kind, records, draft.notes)
    hertz = draft.notes.read_as["frequency_hz"] = source.frequency_hz or SOLVER_HZ
    seen: dict[Any, str] = {}
    for kind in ("node", *ENDS, *APPLIANCES):
        for label, record, fields in _components(kind, dataset.get(kind, []), draft.notes):
            if (key := fields.pop("id")) in seen:
                cause = f"{label} has the same id as {seen[key]}"
                raise InputError("", cause, "Give each component its own.")
            seen[key] = label
            if kind == "node":
                if "u_rated" not in fields:
                    raise InputError("", f"{label} has no u_rated", "Give its voltage in volts.")
                kv = fields["u_rated"] / 1e3
                draft.bus(label, Bus(key_of(key), kv, str(record.get("name") or "")))
                continue
            for end in [name for name in fields if "node" in name]:
                fields[end] = draft.row(key_of(fields[end]), label)
            if kind == "line":
                fields["i_n"] = rated_amperes(label, fields.get("i_n", math.nan))
                fields["c1"] = fields.get("c1", math.nan) * hertz / SOLVER_HZ
            draft.add(kind, label, **fields)
    return draft


def _dataset(document: Any) -> dict[str, list[Record]]:
    wanted = "Give the input dataset, which holds the nodes and lines."
    if not isinstance(document, dict) or document.get("is_batch"):
        raise InputError("", "it is a batch of power-grid-model datasets", wanted)
    if (kind := document.get("type", "input")) != "input":
        raise InputError("", f"it is a power-grid-model dataset of type {quoted(kind)}", wanted)
    data, attributes = document.get("data", document), document.get("attributes") or {}
    if not isinstance(data, dict) or not isinstance(attributes, dict) or not data.get("node"):
        raise InputError("", "the dataset has no nodes", wanted)
    return {kind: _records(kind, rows, attributes.get(kind)) for kind, rows in data.items()}


def _records(kind: str, rows: Any, attributes: Any) -> list[Record]:
    records = []
    for row in rows if isinstance(rows, list) else [None]:
        if isinstance(row, list) and isinstance(attributes, list) and len(row) == len(attributes):
            records.append(dict(zip(map(str, attributes), row, strict=True)))
        elif isinstance(row, dict):
            records.append(row)
        else:
            cause = f"record {len(records) + 1} of {quoted(kind)} does not fit its attributes"
            raise InputError("", cause, "Export the dataset again.")
    return records


def _set_aside(kind: str, records: list[Record], notes: Notes) -> None:
    """Refuses what would change the power flow, and notes the rest."""
    active = [record for record in records if record.get("status") != 0]
    if active and kind != "fault" and not kind.endswith("_sensor"):
        reason, remedy = _REFUSED.get(kind, _UNKNOWN)
        ids = abridge([printable(str(record.get("id"))) for record in active])
        raise InputError("", f"{printable(kind)} {ids}: {reason}", remedy)
    notes.ignore(printable(kind), 1 + np.arange(len(records)))


def _components(
    kind: str, records: list[Record], notes: Notes
) -> Iterator[tuple[str, Record, Record]]:
    """Each one's label, its record, and those of its fields that are stated."""
    meta: Any = power_grid_meta_data
    types = meta["input"][kind].dtype
    if unknown := {key for record in records for key in record} - {*types.names, *_LABELS}:
        names = abridge([quoted(name) for name in sorted(unknown)])
        notes.warn(f"A {kind} has no such attribute as {names}, so that was not used.")
    for at, record in enumerate(records, start=1):
        if record.get("id") is None:
            raise InputError("", f"record {at} of {kind} has no id", "Give it one.")
        label = f"{kind} {printable(str(record['id']))}"
        stated = [key for key in types.names if record.get(key) is not None]
        yield label, record, {key: _number(record[key], types[key], label, key) for key in stated}


def _number(value: Any, dtype: np.dtype[Any], label: str, key: str) -> float:
    whole = dtype.kind == "i"
    if value in ("inf", "+inf", "-inf") and not whole:
        return float(value)
    most = np.iinfo(dtype).max if whole else 1e300
    if isinstance(value, int | float) and not abs(value) > most and not (whole and value % 1):
        return int(value) if whole else float(value)
    wanted = f"a whole number up to {most:,}" if whole else "a number"
    raise InputError("", f"{label} has {quoted(value)} for {key}", f"Give {wanted}.")
