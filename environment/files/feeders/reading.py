"""A feeder in figures: what it holds, and its power flow at the file's own loads."""

import re
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridgames.environment.arrays import Floats
from gridgames.environment.feeders.network import Network
from gridgames.environment.feeders.power_flow import Flow, PowerFlow
from gridgames.environment.files.notes import Notes, quoted

_SHARES = 0.5 ** np.arange(0.5, 24, 0.5)
"""Of the file's loads. They reach far enough for watts that were read as megawatts."""
_IMPLAUSIBLE_PU = 0.7
_UNITS = "Check the units: kW read as MW, ohms read as per unit, or too low a nominal voltage."


def reading_of(network: Network, notes: Notes) -> dict[str, Any]:
    ends, kinds = network.terminals, network.branch_kinds
    rated = set(ends.branch[np.isfinite(ends.rating_a)].tolist())
    _note_misleading_names(network, notes)
    counts = {
        "lines": kinds.count("line"),
        "transformers": kinds.count("transformer"),
        "switches": kinds.count("switch"),
        "sources": len(network.sources),
        "open_branches": len(set(ends.branch[~ends.closed].tolist())),
        "unrated_branches": len(kinds) - kinds.count("switch") - len(rated),
        "loops": _loops(network),
        "voltage_levels_kv": sorted({round(kv, 6) for kv in network.bus_kv.tolist()}, reverse=True),
    }
    return {
        "kind": "feeder",
        "buses": len(network.buses),
        "load_kw": float(network.power_kw("sym_load").sum()),
        "generation_kw": float(network.power_kw("sym_gen")[network.energised].sum()),
        **_flow_figures(network, notes),
        **counts,
        **notes.report(),
    }


def _note_misleading_names(network: Network, notes: Notes) -> None:
    numbers = set(network.buses)
    for bus, name in zip(network.buses, network.bus_names, strict=False):
        if name != bus and name in numbers:
            notes.warn(
                f"Bus {bus} is named {quoted(name)}, which is the number of another bus. "
                "A scenario's bus is the number, and not the name."
            )
            return


def _flow_figures(network: Network, notes: Notes) -> dict[str, Any]:
    flow = _flow(network, np.ones(1))
    if not flow.solved[0]:
        notes.warnings.insert(0, _why_unsolved(network))
        return dict.fromkeys(["losses_kw", "least_voltage_pu", "least_bus"])
    voltage_pu = np.where(network.energised, flow.voltage_pu[:, 0], np.inf)
    # Of buses that a switch joins, the first, whatever the rounding.
    lowest = int(np.argmax(voltage_pu <= voltage_pu.min() + 1e-9))
    bus = network.buses[lowest]
    if voltage_pu[lowest] < _IMPLAUSIBLE_PU:
        notes.warn(f"The voltage falls to {voltage_pu[lowest]:.2f} pu at bus {bus}. {_UNITS}")
    return {
        "losses_kw": float(flow.losses_kw[0]),
        "least_voltage_pu": float(voltage_pu[lowest]),
        "least_bus": int(bus) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", bus) else bus,
    }


def _flow(network: Network, shares: Floats) -> Flow:
    return PowerFlow(network, np.zeros(0, int)).solve(np.zeros((0, len(shares))), shares, shares)


def _why_unsolved(network: Network) -> str:
    load_kw = network.power_kw("sym_load").sum()
    start = f"The power flow does not converge at the file's own loads of {load_kw:,.0f} kW."
    flow = _flow(network, _SHARES)
    if not flow.solved.any():
        return f"{start} Nor does it with almost none. Check the impedances, ratios and sources."
    most = int(np.argmax(flow.solved))
    voltage_pu = np.where(network.energised, flow.voltage_pu[:, most], np.inf)
    weakest = voltage_pu <= np.sort(voltage_pu[network.energised])[:3].max()
    weakest[network.sources] = False
    if not weakest.any() or voltage_pu.min() > 0.95:
        weakest = flow.voltage_pu[:, most] == flow.voltage_pu[:, most].max()
        sign = f"rises most at {network.describe(weakest)}"
    else:
        sign = f"sags first at {network.describe(weakest)}, to {voltage_pu.min():.2f} pu"
    return (
        f"{start} It does at {100 * _SHARES[most]:.2g}% of them, where the voltage {sign}. {_UNITS}"
    )


def _loops(network: Network) -> int:
    """Independent cycles of closed branches. A path between two sources is one as well."""
    ends, buses = network.terminals, len(network.buses)
    outside = buses + len(network.branches)
    here = np.concatenate([ends.bus[ends.closed], network.sources])
    there = np.concatenate([buses + ends.branch[ends.closed], [outside] * len(network.sources)])
    joints = sparse.coo_array((np.ones(len(here)), (here, there)), shape=(outside + 1,) * 2)
    return int(len(here) - (outside + 1) + connected_components(joints, directed=False)[0])
