"""What every general mechanism reports of a feeder, by AC power flow."""

from collections.abc import Callable, Sequence

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.feeders.feeder import Feeder, FeederState
from gridgames.mechanisms.core.mechanism import Outcome, Table
from gridgames.mechanisms.general.feeders.charts import feeder_charts
from gridgames.mechanisms.general.feeders.connections import Connections
from gridgames.mechanisms.general.feeders.policies import Policy

NEAR_PU = 0.005
ASSUMPTIONS = [
    "The feeder is balanced, its taps and switches stay as in the file, and the cast draws no "
    "reactive power. Its own loads and its losses are no part of total_cost or of market.limit_kw.",
    "At the market price alone, the EVs of [fleet] take the earliest of equally cheap slots. Under "
    "charging on arrival, all other devices answer the market price alone.",
]


def feeder_outcome(
    connections: Connections, policies: Sequence[Policy], money: Callable[[float], str]
) -> Outcome:
    feeder, (result, *others) = connections.feeder, policies
    side_by_side = "{} (at the market price alone: {}; on arrival: {})".format
    figures = [_figures(policy) for policy in policies]
    series = {
        policy.prefix + name: values
        for policy in policies
        for name, values in _series(policy.state).items()
    }
    return Outcome(
        {
            it.prefix + name: own[name]
            for it, own in zip(policies, figures, strict=True)
            for name in own
        },
        series,
        {
            "policies": {"policy": [it.title for it in policies]}
            | {name: [own[name] for own in figures] for name in figures[0]},
            "buses": _buses(connections, policies),
            "branches": _branches(feeder, policies),
            "bus_voltages": by_slot(feeder, "bus", feeder.network.buses, result.state.voltage_pu),
            "branch_loadings": by_slot(
                feeder, "branch", feeder.network.branches, _rated(result.state)
            ),
        },
        headline={
            "Feeder": condition(result.state) + "; no line has a rating" * (not feeder.rated.any()),
            **{it.title: condition(it.state) for it in others},
            "Energy costs": side_by_side(*(money(it.energy_cost) for it in policies)),
            "Losses": side_by_side(*(f"{it['losses_kwh']:,.0f} kWh" for it in figures)),
        },
        charts=feeder_charts(policies),
        assumptions=[*ASSUMPTIONS, *_unrated(feeder)],
        warnings=[
            *(f"feeder: under its own load alone, {it}." for it in feeder.own_state.faults()),
            *(f"feeder: {fault}." for fault in result.state.faults()),
        ],
    )


def by_slot(feeder: Feeder, heading: str, names: Sequence[str], values: Floats) -> Table:
    return {heading: list(names), **dict(zip(feeder.horizon.labels, values.T, strict=True))}


def _series(state: FeederState) -> dict[str, Floats]:
    return {
        "max_loading": state.loading.max(axis=0, initial=0),
        "min_voltage_pu": np.nanmin(state.voltage_pu, axis=0),
        "max_voltage_pu": np.nanmax(state.voltage_pu, axis=0),
        "losses_kw": state.flow.losses_kw,
    }


def _figures(policy: Policy) -> dict[str, float]:
    state, series = policy.state, _series(policy.state)
    return {
        "max_loading": float(series["max_loading"].max()),
        "min_voltage_pu": float(series["min_voltage_pu"].min()),
        "max_voltage_pu": float(series["max_voltage_pu"].max()),
        "losses_kwh": float(series["losses_kw"].sum()) * state.feeder.horizon.slot_hours,
        "slots_beyond_limits": int(state.broken.sum()),
        "unsolved_slots": int((~state.flow.solved).sum()),
        "energy_cost": policy.energy_cost,
    }


def condition(state: FeederState) -> str:
    """Names the worst branch, and the bus nearest to each side of its band if that matters."""
    network, slots = state.feeder.network, len(state.broken)
    verdict = "within its limits:"
    if broken := int(state.broken.sum()):
        verdict = f"beyond its limits in {broken:,} of {slots:,} slots:"
    if unsolved := int((~state.flow.solved).sum()):
        verdict += f" the voltage collapses in {unsolved:,}, and just short of that"
    parts = []
    if state.feeder.rated.any():
        # Rounding lets the first of several equals be named on every machine.
        loading = np.where(state.feeder.rated, state.loading.max(axis=1).round(8), -1)
        parts.append(f"{network.branches[loading.argmax()]} reaches {loading.max():.1%}")
    _, below, above = (excess.max(axis=1).round(8) for excess in state.excesses)
    for excess, verb, pick in ((below, "falls", np.min), (above, "rises", np.max)):
        if excess.max() >= min(max(below.max(), above.max()), -NEAR_PU):
            pu = pick(state.flow.voltage_pu[bus := excess.argmax()])
            parts.append(f"bus {network.buses[bus]} {verb} to {pu:.3f} pu")
    return f"{verdict} {', '.join(parts)}"


def _rated(state: FeederState) -> Floats:
    return np.where(state.feeder.rated[:, None], state.loading, np.nan)


def _buses(connections: Connections, policies: Sequence[Policy]) -> Table:
    feeder, network = connections.feeder, connections.feeder.network
    count = len(network.buses)
    agents, peak_kw = np.zeros(count, dtype=np.int64), np.zeros(count)
    agents[connections.buses] = np.bincount(np.concatenate(connections.seats))
    peak_kw[connections.buses] = policies[0].by_bus_kw.max(axis=1)
    least, most = np.where(
        (feeder.band_pu > 0) & np.isfinite(feeder.band_pu), feeder.band_pu, np.nan
    ).T
    east, north = np.full((2, count), np.nan) if network.points is None else network.points.T
    return {
        "bus": list(network.buses),
        "name": list(network.bus_names) or [""] * count,
        "kv": network.bus_kv,
        "source": np.isin(np.arange(count), network.sources).astype(np.int64),
        "x": east,
        "y": north,
        "own_load_kw": network.power_kw("sym_load"),
        "agents": agents,
        "cast_peak_kw": peak_kw,
        "least_allowed_pu": least,
        "most_allowed_pu": most,
        **{f"{it.prefix}min_voltage_pu": it.state.voltage_pu.min(axis=1) for it in policies},
        **{f"{it.prefix}max_voltage_pu": it.state.voltage_pu.max(axis=1) for it in policies},
    }


def _branches(feeder: Feeder, policies: Sequence[Policy]) -> Table:
    network, ends = feeder.network, feeder.network.terminals
    first = np.unique(ends.branch, return_index=True)[1]
    joined = [[network.buses[bus] for bus in buses] + [""] for buses in network.branch_buses]
    rating_a, rating_kva = (
        np.where(np.isfinite(it), it, np.nan)[first] for it in (feeder.rating_a, feeder.rating_kva)
    )
    return {
        "branch": network.branches,
        "kind": network.branch_kinds,
        **{end: [it[at] for it in joined] for at, end in enumerate(("from", "to", "third"))},
        "closed": network.closed.astype(np.int64),
        "rating_a": rating_a,
        "rating_kva": rating_kva,
        **{f"{it.prefix}max_loading": _rated(it.state).max(axis=1) for it in policies},
    }


def _unrated(feeder: Feeder) -> list[str]:
    network = feeder.network
    carrying = network.closed & np.array(
        [it != "switch" for it in network.branch_kinds], dtype=bool
    )
    unrated = int((carrying & ~feeder.rated).sum())
    return [
        f"{unrated:,} of the {carrying.sum():,} closed lines and transformers have no rating, so "
        "their current is not limited. feeder.rating gives them one."
    ] * bool(unrated)
