"""The units of a pair of tables: from their columns' names, or else from the keys."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.feeders.settings import FeederFile
from gridgames.environment.files.feeders.headers import KM, KV, KVAR, KW, SIEMENS, Role
from gridgames.environment.files.feeders.sheets import Sheet, find_neighbour
from gridgames.environment.files.notes import setting

_GOVERNED: dict[str, tuple[Role, tuple[str, ...]]] = {
    "impedance_unit": ("lines", ("r", "x")),
    "power_unit": ("buses", ("p", "q", "pg", "qg", "capacitor")),
}
_MAY_NEED = {"lines": ("impedance_unit",), "buses": ("voltage_kv", "power_unit")}
_ASKED = {
    "voltage_kv": ("the nominal voltage", f"{setting('voltage_kv')} with the kV between phases"),
    "impedance_unit": (
        "the unit of the impedances",
        f"{setting('impedance_unit', 'ohm')} (or ohm/km, or pu with {setting('base_mva')})",
    ),
    "power_unit": ("the unit of the loads", f"{setting('power_unit', 'kW')} (or W, or MW)"),
    "base_mva": ("the base power", f"{setting('base_mva')} with the MVA that 1 pu stands for"),
    "source_bus": ("which bus is the source", f"{setting('source_bus')} with that bus"),
}


def require_everything(sheets: Mapping[Role, Sheet], source: FeederFile) -> None:
    """Asks in one error for the other table and for all that neither states."""
    known, causes, remedies = dict(sheets), [], []
    absent: Role = "lines" if "buses" in sheets else "buses"
    if absent not in sheets:
        path: Path | None = None
        if neighbour := find_neighbour(source, absent):
            path, known[absent] = neighbour
        causes.append(
            f"a feeder needs a table of {absent} beside this table of {next(iter(sheets))}"
        )
        remedies.append(setting(absent, str(path)) if path else f"{setting(absent)} with that file")
    if unstated := [key for key in _unstated(known, source) if getattr(source, key) is None]:
        causes.append(f"nothing states {_listed([_ASKED[key][0] for key in unstated], 'or')}")
        remedies += [_ASKED[key][1] for key in unstated]
    if causes:
        later = [setting(key) for key in _MAY_NEED[absent] if getattr(source, key) is None]
        more = f" Unless that table states them, add {_listed(later, 'and')} too."
        remedy = f"Add {_listed(remedies, 'and')}.{more * bool(absent not in known and later)}"
        raise InputError("", ", and ".join(causes), remedy)
    _refuse_contradictions(sheets, source)


def _listed(items: list[str], word: str) -> str:
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _stated(sheets: Mapping[Role, Sheet], key: str) -> list[str]:
    role, meanings = _GOVERNED[key]
    return [sheets[role].unit(it) for it in meanings if role in sheets and it in sheets[role]]


def _is_per_unit(sheets: Mapping[Role, Sheet], source: FeederFile) -> bool:
    units = [source.impedance_unit, *(unit for key in _GOVERNED for unit in _stated(sheets, key))]
    lines = sheets.get("lines")
    return "pu" in units or bool(lines and "b" in lines and lines.unit("b") == "pu")


def _unstated(sheets: Mapping[Role, Sheet], source: FeederFile) -> list[str]:
    buses = sheets.get("buses")
    wanting = {
        "voltage_kv": buses and ("kv" not in buses or not buses.unit("kv")),
        **{key: "" in _stated(sheets, key) for key in _GOVERNED},
        "base_mva": _is_per_unit(sheets, source),
        "source_bus": buses and "source" not in buses and "type" not in buses,
    }
    return [key for key in wanting if wanting[key]]


def _refuse_contradictions(sheets: Mapping[Role, Sheet], source: FeederFile) -> None:
    for key in _GOVERNED:
        given, stated = getattr(source, key), _stated(sheets, key)
        if given and all(stated) and _plain(given) not in stated:
            cause = f"{setting(key, given)} contradicts the names of the columns"
            raise InputError("", cause, "Leave it out, or correct them.")
    if source.base_mva and not _is_per_unit(sheets, source):
        cause = f"nothing is in pu, so {setting('base_mva')} does not apply"
        raise InputError("", cause, "Leave it out.")


def _plain(unit: str | None) -> str:
    return (unit or "").lower().replace("/", "")


def nominal_kv(buses: Sheet, source: FeederFile) -> Floats:
    given = source.voltage_kv
    if "kv" in buses and not buses.unit("kv"):
        stated = buses.numbers("kv", given)
        if not given or not any(np.allclose(stated, given / it) for it in KV.values()):
            cause = f"the column {buses.name('kv')} states no unit, and differs from the key"
            raise InputError("", cause, "Put kV or V in its name.")
    if "kv" not in buses or not buses.unit("kv"):
        return np.full(len(buses), given)
    factor = KV[buses.unit("kv")]
    kv = buses.numbers("kv", given and given / factor) * factor
    if given and not np.isclose(kv, given).any():
        cause = f"{setting('voltage_kv', given)} contradicts the column {buses.name('kv')}"
        raise InputError("", cause, "Leave it out, or correct the column.")
    return kv


def power_kw(buses: Sheet, meaning: str, source: FeederFile) -> Floats:
    """Or kvar. A blank is none."""
    if meaning not in buses:
        return np.zeros(len(buses))
    factors = KW | KVAR | {"pu": 1e3 * (source.base_mva or 0)}
    return buses.numbers(meaning, 0) * factors[buses.unit(meaning) or _plain(source.power_unit)]


def impedance_unit(lines: Sheet, meaning: str, source: FeederFile) -> str:
    return lines.unit(meaning) or _plain(source.impedance_unit)


def impedance_ohm(lines: Sheet, meaning: str, base_ohm: Floats, source: FeederFile) -> Floats:
    unit = impedance_unit(lines, meaning, source)
    return lines.numbers(meaning) * (
        base_ohm if unit == "pu" else _length_km(lines) if unit == "ohmkm" else 1
    )


def susceptance_s(lines: Sheet, base_ohm: Floats, source: FeederFile) -> Floats:
    """With no unit of its own, it is in the inverse of the unit of reactance."""
    stated = lines.numbers("b", 0)
    if not stated.any():
        return stated
    unit = lines.unit("b") or impedance_unit(lines, "x", source)
    if unit in ("uskm", "ohmkm"):
        return stated * _length_km(lines) * (1e-6 if unit == "uskm" else 1)
    return stated / base_ohm if unit == "pu" else stated * SIEMENS.get(unit, 1)


def _length_km(lines: Sheet) -> Floats:
    if "length" not in lines or not lines.unit("length"):
        cause = "the table of lines has figures per km, but no length with a unit"
        raise InputError("", cause, "Give a column such as length_km or length_m.")
    return lines.numbers("length") * KM[lines.unit("length")]
