"""What the matrices of a MATPOWER case mean."""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from gridgames.environment.errors import InputError, abridge
from gridgames.environment.feeders.settings import FeederFile
from gridgames.environment.files.feeders.detection import text_of
from gridgames.environment.files.feeders.draft import Branch, Bus, Draft, key_of, voltage_band
from gridgames.environment.files.feeders.matlab import COLUMNS, Case, parse_case
from gridgames.environment.files.notes import Notes, quoted, setting

PQ, PV, SLACK, ISOLATED = 1, 2, 3, 4
_USED = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS VA BASE_KV",
    "gen": "GEN_BUS PG QG VG GEN_STATUS",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B TAP SHIFT BR_STATUS",
}
_FOR_DISPATCH = ("gencost", "dclinecost", "areas", "reserves", "if", "softlims")
"""Matrices that change no power flow."""
Row = dict[str, float]


def read_case(source: FeederFile) -> Draft:
    case, draft = parse_case(text_of(source.file)), Draft(Notes())
    _refuse_other_matrices(case, draft.notes)
    base_mva = case.numbers.get("baseMVA", math.nan)
    if not 0 < base_mva < math.inf:
        raise InputError("", "it has no positive mpc.baseMVA", "State the base power.")
    if case.conversions:
        draft.notes.read_as["conversions"] = "; ".join(case.conversions)
    phases = 3 if source.per_phase else 1
    buses = list(_rows(case, "bus"))
    _add_buses(draft, buses, case.texts.get("bus_name", []), source)
    for row, (label, bus) in enumerate(buses):
        draft.load(label, row, 1e3 * phases * complex(bus["PD"], bus["QD"]))
        draft.shunt(label, row, 1e3 * phases * complex(bus["GS"], -bus["BS"]))
    _add_generators(draft, case, [bus for _, bus in buses], phases)
    for label, it in _rows(case, "branch"):
        rows = [draft.row(key_of(it[end]), label) for end in ("F_BUS", "T_BUS")]
        closed = it["BR_STATUS"] != 0 and all(draft.buses[row].in_service for row in rows)
        if it["TAP"] < 0:
            raise InputError("", f"{label} has a negative ratio", "Give 0 for a line.")
        ratio = cmath.rect(it["TAP"] or float(it["SHIFT"] != 0), math.radians(it["SHIFT"]))
        z, y, kva = complex(it["BR_R"], it["BR_X"]), 1j * it["BR_B"], 1e3 * phases * it["RATE_A"]
        draft.per_unit_branch(
            Branch(label, rows, [closed] * 2), z, y, phases * base_mva, ratio, kva
        )
    return draft


def _rows(case: Case, name: str) -> Iterator[tuple[str, Row]]:
    if name not in case.matrices:
        raise InputError("", f"it has no matrix mpc.{name}", "Give the whole case.")
    matrix, columns, used = case.matrices[name], COLUMNS[name].split(), _USED[name].split()
    needed = columns.index(used[-1]) + 1
    if matrix.lines and matrix.cells.shape[1] < needed:
        cause = f"mpc.{name} has {matrix.cells.shape[1]} columns, and needs {needed}"
        raise InputError("", cause, f"They are {', '.join(columns[:needed])}.")
    for line, cells in zip(matrix.lines, matrix.cells.tolist(), strict=True):
        row = dict(zip(columns, cells, strict=False))
        buses = "-".join(map(key_of, cells[: 2 if name == "branch" else 1]))
        label = f"{'the generator at bus' if name == 'gen' else name} {buses} (line {line})"
        for column in used:
            if not math.isfinite(row[column]):
                raise InputError("", f"{label} has {row[column]} for {column}", "Give a number.")
        yield label, row


def _refuse_other_matrices(case: Case, notes: Notes) -> None:
    for name, matrix in case.matrices.items():
        if name in COLUMNS or not matrix.lines:
            continue
        if name.endswith("3p") or name == "buslink":
            cause = f"mpc.{name} describes an unbalanced, three-phase grid, which is not supported"
            raise InputError("", cause, "Give a balanced equivalent.")
        if name == "dcline" and matrix.cells[:, 2:3].any():
            cause = f"DC lines are not modelled, and mpc.dcline has them ({notes.at(matrix.lines)})"
            raise InputError("", cause, "Replace each by a load and a generator at PQ buses.")
        if name != "dcline" and name.partition(".")[0] not in _FOR_DISPATCH:
            cause = f"the matrix {quoted(name)} ({notes.at(matrix.lines)}) is not modelled"
            raise InputError("", cause, "Remove it, if it does not change the power flow.")
        notes.ignore(name, np.array(matrix.lines))


def _add_buses(
    draft: Draft, buses: list[tuple[str, Row]], names: list[str], source: FeederFile
) -> None:
    if names and len(names) != len(buses):
        cause = f"mpc.bus_name has {len(names)} names for {len(buses)} buses"
        raise InputError("", cause, "Give one name for each bus.")
    stated_kv = [bus["BASE_KV"] for _, bus in buses]
    default_kv = _default_kv(stated_kv, source, draft.notes)
    if source.per_phase is not None:
        draft.notes.read_as["per_phase"] = source.per_phase
    elif any(_is_round(kv * math.sqrt(3)) and not _is_round(kv) for kv in stated_kv):
        draft.notes.warn(
            "The voltages are divided by √3, so the case seems to state its figures per phase. It "
            "was read as it stands, where an EV's kW would count threefold. To convert it to "
            f"three-phase figures, give {setting('per_phase', True)}."
        )
    for (label, bus), name in zip(buses, names or [""] * len(buses), strict=True):
        if bus["BUS_TYPE"] not in (PQ, PV, SLACK, ISOLATED):
            cause = f"{label} has the unknown type {bus['BUS_TYPE']:g}"
            raise InputError(
                "", cause, "Give 1 for a load, 3 for a source or 4 for out of service."
            )
        kv = bus["BASE_KV"] * math.sqrt(3 if source.per_phase else 1) or default_kv
        band = voltage_band(bus.get("VMIN", 0), bus.get("VMAX", 0))
        in_service = bus["BUS_TYPE"] != ISOLATED
        draft.bus(label, Bus(key_of(bus["BUS_I"]), kv, name, band, in_service=in_service))


def _is_round(kv: float) -> bool:
    return abs(kv - round(kv, 2)) < 1e-6 * kv


def _default_kv(stated_kv: list[float], source: FeederFile, notes: Notes) -> float:
    if all(stated_kv):
        if source.voltage_kv:
            cause = f"every bus states its baseKV, so {setting('voltage_kv')} does not apply"
            raise InputError("", cause, "Leave it out.")
        return math.nan
    if not source.voltage_kv:
        notes.warn(
            "Where baseKV is 0, it was taken as 1 kV. Losses and voltages in pu are right, but "
            f"currents in amperes are not until you give {setting('voltage_kv')}."
        )
    notes.read_as["voltage_kv"] = source.voltage_kv or 1.0
    return source.voltage_kv or 1.0


def _add_generators(draft: Draft, case: Case, buses: list[Row], phases: int) -> None:
    regulating, fed = [], set()
    for label, it in _rows(case, "gen"):
        row = draft.row(key_of(it["GEN_BUS"]), label)
        if it["GEN_STATUS"] <= 0:
            continue
        if buses[row]["BUS_TYPE"] == SLACK:
            draft.source(label, row, it["VG"], buses[row]["VA"])
            fed.add(row)
        elif buses[row]["BUS_TYPE"] == PV:
            regulating.append(label)
        else:
            draft.generator(label, row, 1e3 * phases * complex(it["PG"], it["QG"]))
    if regulating:
        raise InputError(
            "",
            f"voltage-controlled (PV) generators are not modelled: {abridge(regulating, most=3)}",
            "Give each such bus type 1, so that its generator feeds in a fixed Pg and Qg, or type "
            "3 to make it a source.",
        )
    for row, bus in enumerate(buses):
        if bus["BUS_TYPE"] == SLACK and row not in fed:
            cause = f"slack bus {draft.buses[row].key} has no generator in service"
            if not fed:
                raise InputError("", f"the feeder has no source: {cause}", "Add one to mpc.gen.")
            draft.notes.warn(f"The {cause}, so it is no source.")
