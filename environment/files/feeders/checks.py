"""What every network must satisfy, whichever file it came from."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from power_grid_model import CalculationType
from power_grid_model.validation import validate_input_data

from gridgames.environment.arrays import Bools
from gridgames.environment.errors import InputError, abridge
from gridgames.environment.feeders.network import Network
from gridgames.environment.files.notes import Notes

_PLAINLY = {
    "SameValueError": "both ends are at the same bus",
    "TwoValuesZeroError": "resistance and reactance are both zero",
    "MissingValueError": "{field} is missing",
    "InfinityError": "{field} is infinite",
}


def check_components(components: Mapping[str, NDArray[Any]], labels: Sequence[str]) -> None:
    """power-grid-model's own validation, with the file's labels in place of its ids."""
    data: Any = dict(components)
    for error in validate_input_data(data, CalculationType.power_flow, symmetric=True) or []:
        ids = [it[1] if isinstance(it, tuple) else it for it in error.ids or []]
        culprits = abridge(list(dict.fromkeys(labels[it] for it in ids)))
        plainly = _PLAINLY.get(type(error).__name__, "").format(field=error.field_str)
        raise InputError("", f"{culprits}: {plainly or error}", "Correct it in the file.")
    # Newer releases of power-grid-model allow a branch to its own bus. In a feeder it is a typo.
    for array in components.values():
        if "to_node" in (array.dtype.names or ()):
            for branch in array["id"][array["from_node"] == array["to_node"]]:
                cause = f"{labels[branch]}: {_PLAINLY['SameValueError']}"
                raise InputError("", cause, "Correct it in the file.")
    for line in components.get("line", ()):
        kv, other_kv = components["node"]["u_rated"][[line["from_node"], line["to_node"]]] / 1e3
        if kv != other_kv:
            cause = f"{labels[line['id']]} joins buses of {kv:g} kV and {other_kv:g} kV"
            raise InputError("", cause, "Correct the voltages, or make it a transformer.")


def check_supply(network: Network, in_service: Bools, notes: Notes) -> None:
    if not len(network.sources):
        remedy = "Mark the bus at which the outside grid feeds in: a slack bus, or an ext_grid."
        raise InputError("", "the feeder has no source in service", remedy)
    cut_off = ~network.energised
    loaded = _buses_with(network, "sym_load") & cut_off
    if loaded.any():
        cause = f"there is load on an island, which no source feeds, at {network.describe(loaded)}"
        remedy = "Close a switch or add a line that leads there, or take the load out of service."
        raise InputError("", cause, remedy)
    if not in_service.all():
        notes.warn(f"Out of service, with all that is there: {network.describe(~in_service)}.")
    if (cut_off & in_service).any():
        idle = (_buses_with(network, "sym_gen") & cut_off).any()
        notes.warn(
            f"No source feeds {network.describe(cut_off & in_service)}: an island with no load"
            f"{', whose generators count for nothing' * bool(idle)}."
        )


def _buses_with(network: Network, appliance: str) -> Bools:
    found = np.zeros(len(network.buses), dtype=bool)
    if len(own := network.in_service(appliance)):
        running = (own["p_specified"] != 0) | (own["q_specified"] != 0)
        found[network.rows_of(own["node"][running])] = True
    return found
