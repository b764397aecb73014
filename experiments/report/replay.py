"""The data behind the report's replay, kept small however long and large the run."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from gridgames.environment.arrays import Floats
from gridgames.experiments.figures import wording
from gridgames.experiments.figures.placement import place
from gridgames.experiments.figures.roster import Roster
from gridgames.experiments.figures.rounds import regret_by_kind, regret_floor
from gridgames.experiments.figures.traffic import (
    Flow,
    first_merged_round,
    flows_in,
    gist,
    on_show,
    volume_kwh,
)
from gridgames.mechanisms.core.result import Result

MOST_FRAMES = 200
MOST_NUMBERS = 300_000
"""About 2 MB. Rounds are left out until the messages of the others fit."""
NUMBERS_PER_FLOW = 20
"""What a flow's text takes up, besides its values."""
MOST_CURVE_POINTS = 1_000
MOST_REGRET_POINTS = 2_000


def replay_data(result: Result) -> dict[str, Any]:
    roster = Roster(result.network, result)
    placement = place(roster)
    last = len(result.convergence)
    first = 0 if (result.messages["round"] == 0).any() else 1
    per_frame = sum(
        min(len(flow.values), MOST_CURVE_POINTS) + NUMBERS_PER_FLOW
        for flow in next(flows_in(result, roster, [last]))
    )
    most = min(MOST_FRAMES, MOST_NUMBERS // max(per_frame, 1))
    rounds = chosen_rounds(first, last, result.ending.best_round, most)
    hours, labels = wording.slot_hours(result), list(result.series.index)
    return {
        "currency": result.scenario["currency"],
        "tolerance": result.certificate.tolerance,
        "rounds": last,
        "keptRound": result.ending.best_round,
        "notes": _notes(result, roster, len(rounds), last + 1 - first),
        "slots": labels,
        "clockLabel": wording.clock_label(result),
        "clockTicks": list(wording.clock_ticks(labels, hours, most=6).items()),
        "rows": placement.rows,
        "columns": placement.columns,
        "nodes": [
            asdict(node) | {"colour": roster.colours[node.kind], "at": placement.points[index]}
            for index, node in enumerate(roster.nodes)
        ],
        "links": list(roster.graph.edges),
        "regretFloor": regret_floor(result.certificate.tolerance),
        "regrets": _regret_curves(result, roster.colours),
        **_frames(result, roster, rounds),
        **_feeder(result, rounds),
    }


def chosen_rounds(first: int, last: int, kept: int, most: int) -> list[int]:
    """All, if they fit. Else the opening, where most happens, and the rest at even intervals."""
    if last + 1 - first <= most:
        return list(range(first, last + 1))
    opening = max(most // 4, 1)
    spread = np.linspace(first + opening, last, max(most - opening - 1, 0)).round().astype(int)
    return sorted({*range(first, first + opening), *spread.tolist(), kept, last})


def _feeder(result: Result, rounds: list[int]) -> dict[str, Any]:
    if not any(chart.type == "feeder" for chart in result.charts):
        return {}
    from gridgames.experiments.report.feeder import feeder_data

    return {"feeder": feeder_data(result, rounds)}


def _frames(result: Result, roster: Roster, rounds: list[int]) -> dict[str, Any]:
    """Frames refer to topics and curves by index, since a broadcast repeats one curve."""
    topics: dict[tuple[str, str, str, int], int] = {}
    curves: dict[tuple[float, ...], int] = {}
    standings = _standings(result, roster, rounds)

    def describe(flow: Flow) -> dict[str, Any]:
        values = flow.values[
            : MOST_CURVE_POINTS if len(flow.values) != len(result.series) else None
        ]
        topic = (flow.type, wording.spoken(flow.topic), flow.unit, len(flow.values))
        return {
            "from": flow.sender,
            "to": flow.receiver,
            "round": flow.round,
            "messages": flow.messages,
            "topic": topics.setdefault(topic, len(topics)),
            "curve": curves.setdefault(tuple(_rounded(values)), len(curves)),
            "volume": round(volume_kwh(result, flow), 3),
            "gist": gist(result, flow),
            "terms": ", ".join(_term(name, term) for name, term in flow.terms.items()),
            **({"lost": flow.lost, "late": flow.late} if flow.lost or flow.late else {}),
        }

    frames = [
        {
            "round": number,
            "flows": list(map(describe, flows)),
            "arrows": list(map(flows.index, on_show(flows))),
            "standings": standings[number],
        }
        for number, flows in zip(rounds, flows_in(result, roster, rounds), strict=True)
    ]
    return {
        "frames": frames,
        "topics": [dict(zip(("type", "name", "unit", "size"), t, strict=True)) for t in topics],
        "curves": list(map(list, curves)),
    }


def _standings(result: Result, roster: Roster, rounds: list[int]) -> dict[int, dict[int, Any]]:
    """By round and node: total payoff, total regret and the largest relative regret."""
    # In the round that is kept, the certificate replaces what may have been an estimate.
    kept = result.ending.best_round
    traced = result.rounds[result.rounds["round"].isin(set(rounds) - {kept})]
    table = pd.concat([traced, pd.DataFrame(result.certificate.regrets).assign(round=kept)])
    table["node"] = list(map(roster.node_of, table["party"].tolist(), table["agent"].tolist()))
    sums = table.groupby(["round", "node"]).agg(
        {"payoff": "sum", "regret": "sum", "relative_regret": "max"}
    )
    standings: dict[int, dict[int, Any]] = defaultdict(dict)
    for (number, node), values in zip(sums.index, sums.to_numpy(), strict=True):
        named = zip(("payoff", "regret", "share"), _rounded(values, digits=7), strict=True)
        standings[number][int(node)] = dict(named)
    return standings


def _regret_curves(result: Result, colours: dict[str, str]) -> list[dict[str, Any]]:
    regrets = regret_by_kind(result)
    step = -(-len(regrets) // MOST_REGRET_POINTS)
    largest = regrets.groupby((regrets.index - 1) // step * step + 1).max()
    return [
        {
            "name": wording.kind_name(kind),
            "colour": colours[kind],
            "rounds": largest.index.tolist(),
            "shares": _rounded(shares.to_numpy()),
        }
        for kind, shares in largest.items()
    ]


def _notes(result: Result, roster: Roster, shown: int, rounds: int) -> list[str]:
    notes = []
    if any(node.agents > 1 for node in roster.nodes):
        notes.append("A hexagon is a group: it shows its members' mean price and total quantity.")
    if result.scenario["mechanism"].get("loss"):
        notes.append("A cross marks a lost message. Its receiver goes by the last that arrived.")
    if shown < rounds:
        notes.append(f"The replay has {shown} of {rounds:,} rounds; rounds.csv has them all.")
    if merged := first_merged_round(result):
        notes.append(f"The log was full by round {merged:,}: from there on, it holds one average.")
    return notes


def _term(name: str, term: Any) -> str:
    values = np.asarray(term)
    if values.size == 1 and values.dtype.kind in "iuf":
        return f"{name} = {wording.number(float(values.ravel()[0]))}"
    return name


def _rounded(values: Floats, digits: int = 5) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values.tolist()]
