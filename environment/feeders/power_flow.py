"""The balanced AC power flow of a network in every slot, by power-grid-model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from power_grid_model import PowerGridModel, initialize_array

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.feeders.network import ENDS, Network

HALVINGS = 7


@dataclass(frozen=True)
class Flow:
    """A column per slot. It has NaN where nothing could be solved."""

    voltage_pu: Floats
    """A row per bus; 0 on an island."""
    active_kw: Floats
    """A row per terminal: what flows into its branch."""
    reactive_kvar: Floats
    carried: Floats
    """1 where the power flow converged. Elsewhere the figures are those of this share of the added
    load, which is about the most that has a solution."""

    @property
    def losses_kw(self) -> Floats:
        return self.active_kw.sum(axis=0)

    @property
    def solved(self) -> Bools:
        return self.carried == 1


class PowerFlow:
    """The network's own loads and generators, each times a factor, and active power at `buses`."""

    def __init__(self, network: Network, buses: Ints) -> None:
        self._network, components = network, dict(network.components)
        buses = buses if len(buses) else network.sources[:1]  # A batch needs something to update.
        added = initialize_array("input", "sym_load", len(buses))
        used = np.concatenate([array["id"] for array in components.values()])
        added["id"] = np.setdiff1d(np.arange(len(used) + len(buses)), used)[: len(buses)]
        added["node"] = components["node"]["id"][buses]
        added["status"], added["type"], added["p_specified"], added["q_specified"] = 1, 0, 0, 0
        self._loads = np.concatenate(
            [components.get("sym_load", added[:0]), added], dtype=added.dtype
        )
        self._added = slice(len(self._loads) - len(buses), None)
        self._model = PowerGridModel(components | {"sym_load": self._loads})
        self._wanted: Any = {"node": ["u_pu"]} | {
            kind: [f"{power}_{end}" for power in "pq" for end in ENDS[kind]]
            for kind, _ in network.branch_arrays()
        }

    def solve(self, added_kw: Floats, load_factor: Floats, generation_factor: Floats) -> Flow:
        """`added_kw` is buses × slots."""
        parts = self._attempt(added_kw, load_factor, generation_factor)
        carried, failed = np.ones(len(load_factor)), np.flatnonzero(np.isnan(parts[0][0]))
        if len(failed):
            share, factors = np.zeros(len(failed)), (load_factor[failed], generation_factor[failed])
            for step in 0.5 ** np.arange(1, HALVINGS + 1):
                tried = self._attempt(added_kw[:, failed] * (share + step), *factors)
                share += step * ~np.isnan(tried[0][0])
            carried[failed] = share
            at_the_edge = self._attempt(added_kw[:, failed] * share, *factors)
            for whole, part in zip(parts, at_the_edge, strict=True):
                whole[:, failed] = part
        return Flow(*parts, carried)

    def _attempt(
        self, added_kw: Floats, load_factor: Floats, generation_factor: Floats
    ) -> tuple[Floats, Floats, Floats]:
        update: dict[Any, Any] = {"sym_load": _scaled(self._loads, load_factor)}
        if len(added_kw):
            update["sym_load"]["p_specified"][:, self._added] = 1e3 * added_kw.T
        if len(generators := self._network.components.get("sym_gen", ())):
            update["sym_gen"] = _scaled(generators, generation_factor)
        output: Any = self._model.calculate_power_flow(
            update_data=update,
            output_component_types=self._wanted,
            continue_on_batch_error=True,
        )
        ends = [(kind, end) for kind, _ in self._network.branch_arrays() for end in ENDS[kind]]
        nothing = np.zeros((len(load_factor), 0))
        active, reactive = (
            np.hstack([nothing, *(output[kind][f"{power}_{end}"] for kind, end in ends)]).T / 1e3
            for power in "pq"
        )
        parts = output["node"]["u_pu"].T, active, reactive
        if error := self._model.batch_error:
            for part in parts:
                part[:, error.failed_scenarios] = np.nan
        return parts


def _scaled(appliances: Any, factor: Floats) -> dict[str, Floats]:
    return {key: np.outer(factor, appliances[key]) for key in ("p_specified", "q_specified")}
