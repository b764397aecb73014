"""A feeder as its file describes it: power-grid-model's input arrays, and the names of things."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.errors import InputError, abridge

ENDS = {
    "line": ("from", "to"),
    "link": ("from", "to"),
    "generic_branch": ("from", "to"),
    "transformer": ("from", "to"),
    "three_winding_transformer": ("1", "2", "3"),
}
"""The types of branch, and what power-grid-model calls their ends."""
APPLIANCES = ("source", "shunt", "sym_load", "sym_gen")


class Terminals(NamedTuple):
    """A row for each end of each branch, type by type as in `ENDS`, and within it end by end."""

    branch: Ints
    bus: Ints
    closed: Bools
    rating_a: Floats
    """Infinite where there is none, as is the next."""
    rating_kva: Floats


@dataclass(frozen=True)
class Network:
    components: Mapping[str, NDArray[Any]]
    """By type: `node`, and any of `ENDS` and `APPLIANCES`. A rating of NaN or 0 is none."""
    buses: Sequence[str]
    """Each node's number or key in the file."""
    bus_names: Sequence[str] = ()
    """What else each is called, if the file says so."""
    voltage_band_pu: Floats | None = None
    """Buses × (least, most), with NaN where the file states none."""
    points: Floats | None = None
    """Buses × (east, north), in any unit, with NaN where the file places only others."""
    winding_kv: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    """By id, the rated voltages of a `generic_branch`. Default: those of its buses."""

    @property
    def bus_kv(self) -> Floats:
        return self.components["node"]["u_rated"] / 1e3

    def rows_of(self, node_ids: NDArray[Any]) -> Ints:
        ids = self.components["node"]["id"]
        order = ids.argsort()
        return order[np.searchsorted(ids, node_ids, sorter=order)]

    def branch_arrays(self) -> Iterator[tuple[str, NDArray[Any]]]:
        return ((it, self.components[it]) for it in ENDS if len(self.components.get(it, ())))

    def in_service(self, appliance: str) -> NDArray[Any]:
        nothing = np.zeros(0, [("node", int), ("status", int), ("p_specified", float)])
        all_of_them = self.components.get(appliance, nothing)
        return all_of_them[all_of_them["status"] == 1]

    def power_kw(self, appliance: str) -> Floats:
        """At each bus, of `sym_load` or `sym_gen`."""
        own = self.in_service(appliance)
        return np.bincount(self.rows_of(own["node"]), own["p_specified"], len(self.buses)) / 1e3

    @cached_property
    def sources(self) -> Ints:
        """The buses at which an outside grid holds the voltage."""
        return np.unique(self.rows_of(self.in_service("source")["node"]))

    @cached_property
    def terminals(self) -> Terminals:
        parts: list[tuple[Any, ...]] = [
            tuple(np.zeros(0, it) for it in (int, int, bool, float, float))
        ]
        first = 0
        for kind, array in self.branch_arrays():
            for end in ENDS[kind]:
                node, status = (
                    array[f"{key}_{end}" if end.isdigit() else f"{end}_{key}"]
                    for key in ("node", "status")
                )
                ratings = (np.where(it > 0, it, np.inf) for it in self._ratings(kind, end, node))
                branch = first + np.arange(len(array))
                parts.append((branch, self.rows_of(node), status == 1, *ratings))
            first += len(array)
        return Terminals(*map(np.concatenate, zip(*parts, strict=True)))

    @cached_property
    def branch_buses(self) -> list[list[int]]:
        buses: list[list[int]] = [[] for _, array in self.branch_arrays() for _ in array]
        for branch, bus in zip(self.terminals.branch, self.terminals.bus.tolist(), strict=True):
            buses[branch].append(bus)
        return buses

    @cached_property
    def branch_kinds(self) -> list[str]:
        """`line`, `switch` or `transformer`."""
        spoken, kinds = {"line": "line", "link": "switch"}, []
        for kind, array in self.branch_arrays():
            kinds += [spoken.get(kind, "transformer")] * len(array)
        return kinds

    @cached_property
    def branches(self) -> list[str]:
        """What results and errors call each, as in 'line 2-19'. No two are the same."""
        seen: Counter[str] = Counter()
        labels = []
        for kind, buses in zip(self.branch_kinds, self.branch_buses, strict=True):
            label = f"{kind} {'-'.join(self.buses[bus] for bus in buses)}"
            seen[label] += 1
            labels.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
        return labels

    @cached_property
    def closed(self) -> Bools:
        """The branches that join at least two buses."""
        return np.bincount(self.terminals.branch, self.terminals.closed) > 1

    @cached_property
    def energised(self) -> Bools:
        """The buses that closed branches join to a source."""
        ends, buses = self.terminals, len(self.buses)
        cells = ends.bus[ends.closed], buses + ends.branch[ends.closed]
        size = buses + len(self.branches)
        joints = sparse.coo_array((np.ones(len(cells[0])), cells), shape=(size, size))
        part = connected_components(joints, directed=False)[1][:buses]
        return np.isin(part, part[self.sources])

    def describe(self, buses: Bools) -> str:
        labels = [self.buses[bus] for bus in np.flatnonzero(buses).tolist()]
        return f"bus{'es' * (len(labels) > 1)} {abridge(labels)}"

    def find_bus(self, wanted: int | str, key: str) -> int:
        """By its number, or else by a name that no other bus has. It must be energised."""
        found = self._rows_by_label.get(str(wanted).strip(), [])
        if len(found) > 1:
            both = self.describe(np.isin(np.arange(len(self.buses)), found))
            raise InputError(key, f"{both} are all called {wanted!r}", "Give the number.")
        if not found:
            known = f"{self.buses[0]} to {self.buses[-1]}"
            remedy = f"Its {len(self.buses):,} buses run from {known}. Give a number or a name."
            raise InputError(key, f"the feeder has no bus {wanted!r}", remedy)
        if not self.energised[found[0]]:
            cause = f"bus {self.buses[found[0]]} is on an island, which no source feeds"
            raise InputError(key, cause, "Choose another bus, or close a switch in the file.")
        return found[0]

    @cached_property
    def _rows_by_label(self) -> dict[str, list[int]]:
        by_name: dict[str, list[int]] = {}
        for row, name in enumerate(self.bus_names):
            by_name.setdefault(name.strip(), []).append(row)
        by_name.pop("", None)
        return by_name | {label: [row] for row, label in enumerate(self.buses)}

    def _ratings(self, kind: str, end: str, node: NDArray[Any]) -> tuple[Floats, Floats]:
        """Programs differ on whether a rating in kVA limits power or current, so it limits both."""
        array, none = self.components[kind], np.zeros(len(node))
        if kind in ("line", "link"):
            return array["i_n"] if kind == "line" else none, none
        if kind == "generic_branch":
            side, of_buses = ENDS[kind].index(end), self.bus_kv[self.rows_of(node)]
            own = zip(array["id"].tolist(), of_buses, strict=True)
            rated_kv = [self.winding_kv.get(branch, (kv, kv))[side] for branch, kv in own]
            va, volts = array["sn"], 1e3 * np.array(rated_kv)
        else:
            winding = ENDS[kind].index(end) + 1
            va, volts = array["sn" if kind == "transformer" else f"sn_{end}"], array[f"u{winding}"]
        return va / (np.sqrt(3) * volts), va / 1e3
