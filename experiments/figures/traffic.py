"""The message log, summed to the nodes of a roster."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.experiments.figures import wording
from gridgames.experiments.figures.roster import Roster
from gridgames.mechanisms.core.result import Result

_Stream = tuple[int, int, str, str, str, int]
"""Sender, receiver, type, topic, unit and the number of values."""


@dataclass(frozen=True, eq=False)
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
    lost: int = 0
    """How many of its messages never arrived."""
    late: int = 0


def flows_in(result: Result, roster: Roster, rounds: Iterable[int]) -> Iterator[list[Flow]]:
    """For each of the rising `rounds`, the last word on every link and topic, even if older.

    Where an agent spoke several times in one round, its last message counts. The flows come in
    the order in which they were last heard.
    """
    log = result.messages.sort_values("round", kind="stable").rename(columns={"count": "messages"})
    rows, read = log.itertuples(index=False), 0
    flows: dict[_Stream, Flow] = {}
    for number in rounds:
        news: dict[_Stream, list[Any]] = {}
        until = int(log["round"].searchsorted(number, side="right"))
        for row in islice(rows, until - read):
            sender = roster.node_of(row.sender, row.member)
            receiver = roster.node_of(row.receiver, row.member)
            if sender is not None and receiver is not None:
                stream = sender, receiver, row.type, row.topic, row.unit, len(row.values)
                said = news[stream] = news.pop(stream, [])
                if said and said[0].round < row.round:
                    said.clear()
                said.append(row)
        read = until
        for stream, said in news.items():
            flows.pop(stream, None)
            flows[stream] = _merge(result, stream, said)
        yield list(flows.values())


def on_show(flows: list[Flow]) -> list[Flow]:
    """What the arrows carry: the last price and the last quantity of each one's latest round."""
    latest = {(flow.sender, flow.receiver): flow.round for flow in flows}
    last = {
        (flow.sender, flow.receiver, flow.type): flow
        for flow in flows
        if flow.round == latest[flow.sender, flow.receiver]
    }
    return sorted(last.values(), key=lambda flow: flow.type)


def first_merged_round(result: Result) -> int | None:
    """From this round on, a full log has kept one total for all rounds."""
    if result.messages.empty:
        return None
    last, sent = int(result.messages["round"].max()), result.convergence
    return last if (sent.loc[sent["round"] >= last, "messages"].diff() > 0).any() else None


def energy_kwh(result: Result, flow: Flow) -> Floats | None:
    """By slot, if the flow is a schedule."""
    if flow.type != "quantity" or len(flow.values) != len(result.series):
        return None
    factor = {"kW": wording.slot_hours(result), "kWh": 1.0}.get(flow.unit)
    return None if factor is None else np.nan_to_num(flow.values) * factor


def volume_kwh(result: Result, flow: Flow) -> float:
    """The energy in both directions, which sets the width of a link."""
    energy = energy_kwh(result, flow)
    return 0.0 if energy is None else float(np.abs(energy).sum())


def gist(result: Result, flow: Flow) -> str:
    if not flow.lost:
        return _figure(result, flow)
    part = f"{flow.lost:,} of {flow.messages:,} " * (flow.lost < flow.messages)
    return f"{_figure(result, flow)} ({part}lost)"


def _figure(result: Result, flow: Flow) -> str:
    """A flow in one figure: the energy of a schedule, a fee's peak, otherwise the mean."""
    if (energy := energy_kwh(result, flow)) is not None:
        net = energy.min() < -1e-6 and energy.max() > 1e-6
        return f"{'net ' * bool(net)}{wording.number(energy.sum())} kWh"
    finite = flow.values[np.isfinite(flow.values)]
    if not finite.size:
        return "no value"
    if flow.topic == "fee" and "bus_fees" in result.tables:
        # A congestion price is zero in most slots, and its mean would say nothing.
        return f"peak {wording.number(finite[np.abs(finite).argmax()])} {flow.unit}"
    return f"{'mean ' * (len(flow.values) > 1)}{wording.number(finite.mean())} {flow.unit}".strip()


def _merge(result: Result, stream: _Stream, said: list[Any]) -> Flow:
    sender, receiver, form, topic, unit, _ = stream
    # A full log keeps one total for each fate.
    rows = list({(r.sender, r.receiver, r.member or _fate(r)): r for r in said}.values())
    counts = np.array([row.messages for row in rows])
    stacked = np.array([row.values for row in rows])
    if form == "price":
        values = counts @ stacked / counts.sum()
        unit = unit.replace("per ", f"{result.scenario['currency']}/")
    else:
        values = _once_each(result, rows) @ stacked
    terms = rows[0].terms if len(rows) == 1 else {}
    messages = sum(row.messages for row in said)
    lost, late = (
        sum(row.messages for row in said if _fate(row) == fate) for fate in ("lost", "late")
    )
    return Flow(
        said[0].round, sender, receiver, form, topic, unit, messages, values, terms, lost, late
    )


def _fate(row: Any) -> str:
    return getattr(row, "fate", "delivered")


def _once_each(result: Result, rows: list[Any]) -> Floats:
    """Weights that undo repeats: a logged total counts an agent each time that it spoke."""
    spoken: Counter[tuple[str, str]] = Counter()
    for row in rows:
        spoken[row.sender, row.receiver] += row.messages
    parties = result.network.nodes
    weight = {
        (sender, receiver): min(parties[sender]["count"] * parties[receiver]["count"] / times, 1)
        for (sender, receiver), times in spoken.items()
    }
    return np.array([weight[row.sender, row.receiver] for row in rows])
