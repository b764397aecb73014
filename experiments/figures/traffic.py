"""The message log, summed to the nodes of a roster."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridgames.environment.arrays import Floats
from gridgames.experiments.figures import wording
from gridgames.experiments.figures.roster import Roster
from gridgames.mechanisms.result import Result


@dataclass(frozen=True)
class Flow:
    """What one node told another on one topic: a group's mean price or its total quantity."""

    round: int
    sender: int
    receiver: int
    type: str
    topic: str
    unit: str
    messages: int
    values: Floats
    terms: Mapping[str, Any]


def latest_flows(result: Result, roster: Roster, until_round: int) -> list[Flow]:
    """The last word on each link and topic, which may be from an earlier round."""
    log = result.messages[result.messages["round"] <= until_round]
    last = log.groupby(["sender", "receiver", "member", "topic"])["round"].transform("max")
    return merge_flows(result, roster, log[log["round"] == last])


def merge_flows(result: Result, roster: Roster, log: pd.DataFrame) -> list[Flow]:
    """Of several messages from one agent on one topic, the last counts."""
    streams: dict[tuple[Any, ...], dict[tuple[str, ...], Any]] = defaultdict(dict)
    counts: dict[tuple[Any, ...], int] = defaultdict(int)
    for row in log.rename(columns={"count": "messages"}).itertuples(index=False):
        ends = roster.node_of(row.sender, row.member), roster.node_of(row.receiver, row.member)
        if None not in ends:
            key = (*ends, row.type, row.topic, row.unit, len(row.values))
            streams[key][row.sender, row.receiver, row.member] = row
            counts[key] += row.messages
    return [_merge(result, key, list(rows.values()), counts[key]) for key, rows in streams.items()]


def energy_kwh(result: Result, flow: Flow) -> Floats | None:
    """By slot, if the flow is a schedule."""
    if flow.type != "quantity" or len(flow.values) != len(result.series):
        return None
    factor = {"kW": wording.slot_hours(result), "kWh": 1.0}.get(flow.unit)
    return None if factor is None else np.nan_to_num(flow.values) * factor


def gist(result: Result, flow: Flow) -> str:
    """A flow in one figure: the energy of a schedule, otherwise the mean."""
    if (energy := energy_kwh(result, flow)) is not None:
        net = energy.min() < -1e-6 and energy.max() > 1e-6
        return f"{'net ' * bool(net)}{wording.number(energy.sum())} kWh"
    finite = flow.values[np.isfinite(flow.values)]
    if not finite.size:
        return "no value"
    return f"{'mean ' * (len(flow.values) > 1)}{wording.number(finite.mean())} {flow.unit}".strip()


def _merge(result: Result, key: tuple[Any, ...], rows: list[Any], messages: int) -> Flow:
    sender, receiver, form, topic, unit, _ = key
    sizes = result.network.nodes
    agents = np.array(
        [
            min(row.messages, sizes[row.sender]["count"] * sizes[row.receiver]["count"])
            for row in rows
        ]
    )
    if form == "price":
        weights = agents / agents.sum()
        unit = unit.replace("per ", f"{result.scenario['currency']}/")
    else:
        # A logged total counts an agent once for each time that it spoke.
        weights = agents / np.array([row.messages for row in rows])
    values = weights @ np.array([row.values for row in rows])
    terms = rows[0].terms if len(rows) == 1 else {}
    latest = max(row.round for row in rows)
    return Flow(latest, sender, receiver, form, topic, unit, messages, values, terms)
