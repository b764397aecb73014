"""A network under construction, in kV, kW and ohms, which remembers what the file calls things."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from power_grid_model import LoadGenType, initialize_array

from gridgames.environment.errors import InputError
from gridgames.environment.feeders.network import Network
from gridgames.environment.files.feeders.checks import check_components, check_supply
from gridgames.environment.files.notes import Notes, printable, quoted

SOLVER_HZ = 50.0
"""The frequency at which the power flow turns capacitance into susceptance."""
NOTHING = (math.nan, math.nan)
_STIFF_VA = 1e20
_JOINT_PU = 1e-8
"""On 1 MVA, the impedance of power-grid-model's links. Less would spoil its arithmetic."""
_PLACEHOLDER_A, _PLACEHOLDER_KVA = 99e3, 9.9e6
"""Ratings such as 99999 kA and 9900 MVA stand for none."""
_LOAD_TYPES = (LoadGenType.const_power, LoadGenType.const_current, LoadGenType.const_impedance)


class Bus(NamedTuple):
    key: str
    kv: float
    name: str = ""
    band_pu: tuple[float, float] = NOTHING
    point: tuple[float, float] = NOTHING
    in_service: bool = True


class Branch(NamedTuple):
    label: str
    rows: Sequence[int]
    closed: Sequence[bool]


class Draft:
    """Buses come first. A `label` names a component as the file does, and a `row` is a bus."""

    def __init__(self, notes: Notes) -> None:
        self.notes = notes
        self.buses: list[Bus] = []
        self._rows: dict[str, int] = {}
        self._labels: list[str] = []
        self._records: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)
        self._winding_kv: dict[int, tuple[float, float]] = {}
        self._held: dict[int, complex] = {}

    def bus(self, label: str, bus: Bus) -> int:
        if bus.key in self._rows:
            raise InputError("", f"{label} is listed twice", "Give each bus its own number.")
        if not 0 < bus.kv < math.inf:
            cause = f"{label} has a nominal voltage of {bus.kv:g} kV"
            raise InputError("", cause, "Give a positive voltage.")
        row = self._rows[bus.key] = self.add("node", label, u_rated=1e3 * bus.kv)
        assert row == len(self.buses)
        self.buses.append(bus)
        return row

    def row(self, key: str, label: str) -> int:
        if key not in self._rows:
            cause = f"{label} names the unknown bus {quoted(key)}"
            raise InputError("", cause, "Correct it, or add that bus.")
        return self._rows[key]

    def add(self, kind: str, label: str, /, **fields: Any) -> int:
        """Any component, in power-grid-model's own fields. Gives its id."""
        self._records[kind].append(fields | {"id": len(self._labels)})
        self._labels.append(label)
        return len(self._labels) - 1

    def line(
        self, branch: Branch, ohm: complex, siemens: complex = 0, amperes: float = math.nan
    ) -> None:
        """A π section, with `siemens` as its whole shunt admittance. With no impedance, a link."""
        kv, other_kv = (self.buses[row].kv for row in branch.rows)
        amperes, least_ohm = rated_amperes(branch.label, amperes), _JOINT_PU * kv**2
        if abs(ohm) < least_ohm:
            if not siemens and math.isnan(amperes) and kv == other_kv:
                self.add("link", branch.label, **self._ends(branch))
                return
            ohm = 1j * least_ohm
        # Conductance can only be stated as a share of susceptance, so there must be a trace of it.
        susceptance = siemens.imag or 1e-9 * siemens.real
        self.add(
            "line",
            branch.label,
            **self._ends(branch),
            r1=ohm.real,
            x1=ohm.imag,
            c1=susceptance / (2 * math.pi * SOLVER_HZ),
            tan1=siemens.real / susceptance if susceptance else 0.0,
            i_n=amperes,
        )

    def transformer(
        self,
        branch: Branch,
        ohm: complex,
        siemens: complex,
        ratio: complex,
        kva: float,
        winding_kv: tuple[float, float] | None = None,
    ) -> None:
        """An ideal, off-nominal `ratio` at the first bus, then a π section as at the second."""
        if kva < 0:
            raise InputError("", f"{branch.label} has a negative rating", "Correct it.")
        least_ohm = _JOINT_PU * self.buses[branch.rows[1]].kv ** 2
        ohm = 1j * least_ohm if abs(ohm) < least_ohm else ohm
        added = self.add(
            "generic_branch",
            branch.label,
            **self._ends(branch),
            r1=ohm.real,
            x1=ohm.imag,
            g1=siemens.real,
            b1=siemens.imag,
            k=abs(ratio),
            theta=cmath.phase(ratio),
            sn=1e3 * kva if 0 < kva < _PLACEHOLDER_KVA else math.nan,
        )
        if winding_kv:
            self._winding_kv[added] = winding_kv

    def per_unit_branch(
        self, branch: Branch, z: complex, y: complex, base_mva: float, ratio: complex, kva: float
    ) -> None:
        """A line if `ratio` is 0 and its buses have one voltage, and otherwise a transformer."""
        from_kv, kv = (self.buses[row].kv for row in branch.rows)
        base_ohm = kv**2 / base_mva
        if ratio or from_kv != kv:
            self.transformer(branch, z * base_ohm, y / base_ohm, ratio or 1, kva)
        else:
            amperes = 0 if kva >= _PLACEHOLDER_KVA else kva / (math.sqrt(3) * kv)
            self.line(branch, z * base_ohm, y / base_ohm, amperes)

    def source(self, label: str, row: int, voltage_pu: float = 1, degrees: float = 0) -> None:
        if not self.buses[row].in_service:
            return
        if not voltage_pu > 0:
            raise InputError("", f"{label} holds {voltage_pu:g} pu", "Give a voltage near 1.")
        angle = math.radians(degrees)
        voltage = cmath.rect(voltage_pu, angle)
        if row not in self._held:
            self._held[row] = voltage
            self._appliance("source", label, row, u_ref=voltage_pu, u_ref_angle=angle, sk=_STIFF_VA)
        elif not cmath.isclose(voltage, self._held[row]):
            cause = f"{label} and another source hold bus {self.buses[row].key} at two voltages"
            raise InputError("", cause, "Give them one voltage, or remove one.")

    def load(self, label: str, row: int, kva: complex, shares: Sequence[complex] = ()) -> None:
        """`shares` are of constant current and constant impedance, as active + j·reactive."""
        parts = [1 + 1j - sum(shares), *shares]
        if any(min(part.real, part.imag) < -1e-9 for part in parts):
            cause = f"the shares of constant current and impedance in {label} are out of range"
            raise InputError("", cause, "Make each 0 or more, and together at most the whole.")
        for kind, part in zip(_LOAD_TYPES, parts, strict=False):
            watts, var = 1e3 * kva.real * part.real, 1e3 * kva.imag * part.imag
            if watts or var:
                self._appliance(
                    "sym_load", label, row, type=kind, p_specified=watts, q_specified=var
                )

    def generator(self, label: str, row: int, kva: complex) -> None:
        if kva:
            power = {"p_specified": 1e3 * kva.real, "q_specified": 1e3 * kva.imag}
            self._appliance("sym_gen", label, row, type=LoadGenType.const_power, **power)

    def shunt(self, label: str, row: int, kva: complex) -> None:
        """`kva` is what it draws at the nominal voltage of its bus."""
        if kva:
            siemens = kva.conjugate() / (1e3 * self.buses[row].kv ** 2)
            self._appliance("shunt", label, row, g1=siemens.real, b1=siemens.imag)

    def network(self) -> Network:
        if not self.buses:
            raise InputError("", "it has no buses", "Export the network again.")
        components = {kind: self._array(kind) for kind in self._records}
        check_components(components, self._labels)
        keys, _, names, bands, points, in_service = zip(*self.buses, strict=True)
        network = Network(
            components,
            [printable(key) for key in keys],
            [printable(name) for name in names] if any(names) else (),
            voltage_band_pu=np.array(bands) if np.isfinite(bands).any() else None,
            points=np.array(points) if np.isfinite(points).any() else None,
            winding_kv=self._winding_kv,
        )
        check_supply(network, np.array(in_service), self.notes)
        return network

    def _appliance(self, kind: str, label: str, row: int, **fields: Any) -> None:
        self.add(kind, label, node=row, status=self.buses[row].in_service, **fields)

    def _ends(self, branch: Branch) -> dict[str, int]:
        ends: dict[str, int] = {}
        for end, row, closed in zip(("from", "to"), branch.rows, branch.closed, strict=True):
            ends |= {f"{end}_node": row, f"{end}_status": closed and self.buses[row].in_service}
        return ends

    def _array(self, kind: str) -> NDArray[Any]:
        records = self._records[kind]
        array: NDArray[Any] = initialize_array("input", kind, len(records))
        for key in {key for record in records for key in record}:
            missing = array[key][0].item()
            array[key] = [record.get(key, missing) for record in records]
        return array


def rated_amperes(label: str, amperes: float) -> float:
    """NaN for 0 and for placeholders."""
    if amperes < 0:
        raise InputError("", f"{label} has a negative rating", "Correct it.")
    return amperes if 0 < amperes < _PLACEHOLDER_A else math.nan


def key_of(value: object) -> str:
    """A bus's number as text, whether it was stored as 7, 7.0 or '7'."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def voltage_band(least_pu: float, most_pu: float) -> tuple[float, float]:
    """Programs write 0 and 2 where there is no limit."""
    return least_pu if least_pu > 0 else math.nan, most_pu if 0 < most_pu < 2 else math.nan
