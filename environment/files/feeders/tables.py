"""What a table of buses and a table of lines mean."""

import cmath
import math

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.errors import InputError
from gridgames.environment.feeders.settings import FeederFile
from gridgames.environment.files.feeders import table_units as units
from gridgames.environment.files.feeders.draft import Branch, Bus, Draft, voltage_band
from gridgames.environment.files.feeders.headers import AMPERES, KVA
from gridgames.environment.files.feeders.sheets import Sheet, find_sheets
from gridgames.environment.files.notes import Notes, printable, quoted, setting

_NEEDED = {"buses": ("p", "load_kw"), "lines": ("x", "x_ohm")}
_SOURCE_TYPES = {"slack", "source", "swing", "ref", "reference", "substation"}
_LOAD_TYPES = {"", "pq", "load"}


def read_tables(source: FeederFile) -> Draft:
    draft = Draft(Notes())
    sheets = find_sheets(source, draft.notes)
    for role, sheet in sheets.items():
        meaning, usual = _NEEDED[role]
        if meaning not in sheet:
            cause = f"the table of {role} has no column such as {usual}"
            raise InputError("", cause, "Add it, or rename the column that holds it.")
    units.require_everything(sheets, source)
    for key in ("voltage_kv", "impedance_unit", "power_unit", "base_mva", "source_bus"):
        if getattr(source, key) is not None:
            draft.notes.read_as[key] = getattr(source, key)
    labels = _add_buses(draft, sheets["buses"], source)
    _add_sources(draft, sheets["buses"], labels, source)
    _add_appliances(draft, sheets["buses"], labels, source)
    _add_lines(draft, sheets["lines"], source)
    for sheet in (sheets["buses"], sheets["lines"]):
        sheet.report_to(draft.notes)
    return draft


def _add_buses(draft: Draft, buses: Sheet, source: FeederFile) -> list[str]:
    keys = buses.keys(next(it for it in ("bus", "id", "name") if it in buses))
    labels = [f"bus {printable(key)} ({buses.place(row)})" for row, key in enumerate(keys)]
    kv, names = units.nominal_kv(buses, source), buses.texts("name")
    least, most, east, north = (buses.numbers(it, math.nan) for it in ("least", "most", "x", "y"))
    in_service = buses.flags("closed", blank=None if "closed" in buses else True).tolist()
    for row, key in enumerate(keys):
        if least[row] >= 2:
            raise buses.bad_cell("least", row, "Give it in pu.")
        band, point = voltage_band(least[row], most[row]), (east[row], north[row])
        draft.bus(labels[row], Bus(key, kv[row], names[row], band, point, in_service[row]))
    return labels


def _add_sources(draft: Draft, buses: Sheet, labels: list[str], source: FeederFile) -> None:
    marked = buses.flags("source", blank=False)
    if "type" in buses:
        marked |= _typed_as_source(buses)
    if source.source_bus is not None:
        row = draft.row(str(source.source_bus), setting("source_bus"))
        if marked.any() and np.flatnonzero(marked).tolist() != [row]:
            cause = f"the table marks its own source, which {setting('source_bus')} contradicts"
            raise InputError("", cause, "Leave it out, or correct the table.")
        marked[row] = True
    if not marked.any():
        remedy = f"Mark it with 1 in a column 'source', or give {setting('source_bus')}."
        raise InputError("", "the feeder has no source", remedy)
    voltage_pu = buses.numbers("held", 1)
    for row in np.flatnonzero(marked).tolist():
        draft.source(labels[row], row, voltage_pu[row])


def _typed_as_source(buses: Sheet) -> Bools:
    """Numbers are MATPOWER's, where 3 is a source and 1 a load, or else 1 and 0."""
    types = [text.lower() for text in buses.texts("type")]
    feeding, drawing = ("1", "0") if "0" in types else ("3", "1")
    for row, kind in enumerate(types):
        if kind in ("pv", "2"):
            remedy = "Voltage-controlled (PV) buses are not modelled. Give slack or PQ."
            raise buses.bad_cell("type", row, remedy)
        if kind not in {feeding, drawing, *_SOURCE_TYPES, *_LOAD_TYPES}:
            raise buses.bad_cell("type", row, "Give slack or PQ, or rename the column.")
    return np.array([kind in {feeding, *_SOURCE_TYPES} for kind in types])


def _add_appliances(draft: Draft, buses: Sheet, labels: list[str], source: FeederFile) -> None:
    kw, kvar, fed_kw, fed_kvar, capacitor_kvar = (
        units.power_kw(buses, it, source) for it in ("p", "q", "pg", "qg", "capacitor")
    )
    if "q" not in buses:
        kvar = kw * _tangents(buses, draft.notes)
    current, impedance = (buses.numbers(f"{it}_share", 0) for it in ("current", "impedance"))
    whole = buses.numbers("power_share", math.nan) + current + impedance
    for row, label in enumerate(labels):
        kva = complex(kw[row], kvar[row])
        if kva and abs(whole[row] - 1) > 1e-6:
            raise buses.bad_cell("power_share", row, "Make Pct, Ict and Zct add up to 1.")
        draft.load(label, row, kva, [(1 + 1j) * current[row], (1 + 1j) * impedance[row]])
        draft.generator(label, row, complex(fed_kw[row], fed_kvar[row]))
        draft.shunt(label, row, complex(0, -capacitor_kvar[row]))


def _tangents(buses: Sheet, notes: Notes) -> Floats:
    if "pf" not in buses:
        notes.warn("The table of buses has no column such as load_kvar, so loads draw no kvar.")
    factors = buses.numbers("pf", 1)
    for row in np.flatnonzero((factors <= 0) | (factors > 1)).tolist():
        raise buses.bad_cell("pf", row, "Give a power factor above 0 and up to 1.")
    return np.tan(np.arccos(factors))


def _add_lines(draft: Draft, lines: Sheet, source: FeederFile) -> None:
    branches = _branches(draft, lines)
    from_kv, kv = np.array([[draft.buses[row].kv for row in it.rows] for it in branches]).T
    base_ohm, parallel = kv**2 / (source.base_mva or math.nan), lines.numbers("parallel", 1)
    r, x = (units.impedance_ohm(lines, it, base_ohm, source) for it in "rx")
    taps, degrees = lines.numbers("tap", 1), lines.numbers("shift", 0)
    for meaning, wrong in {"r": r < 0, "tap": taps < 0, "parallel": parallel < 1}.items():
        if wrong.any():
            raise lines.bad_cell(meaning, int(wrong.argmax()), "Give a positive number.")
    ohm, siemens = (
        (r + 1j * x) / parallel,
        1j * units.susceptance_s(lines, base_ohm, source) * parallel,
    )
    amperes = _amperes(lines, from_kv) * parallel
    per_unit = all(units.impedance_unit(lines, it, source) == "pu" for it in "rx")
    if "length" in lines and not lines.unit("r") and source.impedance_unit != "ohm/km":
        draft.notes.warn(
            f"Impedances were taken as those of whole lines, and {lines.name('length')} was not "
            f"used. If they are per km, give {setting('impedance_unit', 'ohm/km')}."
        )
    for row, branch in enumerate(branches):
        ratio = cmath.rect(taps[row] or 1, math.radians(degrees[row]))
        if from_kv[row] != kv[row] and not per_unit:
            cause = f"{branch.label} joins buses of {from_kv[row]:g} kV and {kv[row]:g} kV"
            remedy = "Correct the voltages. For a transformer, give the table's impedances in pu."
            raise InputError("", cause, remedy)
        if ratio == 1 and from_kv[row] == kv[row]:
            draft.line(branch, ohm[row], siemens[row], amperes[row])
        else:
            kva = math.sqrt(3) * from_kv[row] * amperes[row]
            draft.transformer(branch, ohm[row], siemens[row], ratio, kva)


def _branches(draft: Draft, lines: Sheet) -> list[Branch]:
    closed = lines.flags("closed", blank=None if "closed" in lines else True)
    closed &= ~lines.flags("open", blank=False)
    branches = []
    for row, ends in enumerate(zip(lines.keys("from"), lines.keys("to"), strict=True)):
        label = f"the line {quoted('-'.join(ends))} ({lines.place(row)})"
        rows = [draft.row(end, label) for end in ends]
        branches.append(Branch(label, rows, [bool(closed[row])] * 2))
    return branches


def _amperes(lines: Sheet, kv: Floats) -> Floats:
    """The tighter rating, if there are two."""
    least = np.full(len(lines), math.nan)
    for meaning, factors, per in (("amperes", AMPERES, 1), ("kva", KVA, math.sqrt(3) * kv)):
        stated = lines.numbers(meaning, math.nan)
        stated[stated == 0] = math.nan
        if np.isfinite(stated).any():
            if not lines.unit(meaning):
                cause = f"the ratings in {lines.name(meaning)} have no unit"
                raise InputError("", cause, "Call the column amperes, kva or mva.")
            least = np.fmin(least, stated * factors[lines.unit(meaning)] / per)
    return least
