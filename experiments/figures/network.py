"""Sketches the agents, and the prices and quantities that flow between them."""

from collections import defaultdict
from dataclasses import replace

from gridgames.experiments.figures import wording
from gridgames.experiments.figures.placement import place
from gridgames.experiments.figures.roster import Roster
from gridgames.experiments.figures.sketches import Arrow, Dot, NetworkSketch
from gridgames.experiments.figures.traffic import (
    Flow,
    first_merged_round,
    flows_in,
    gist,
    on_show,
    volume_kwh,
)
from gridgames.mechanisms.core.result import Result


def sketch_network(result: Result) -> NetworkSketch:
    """As the messages stood in the round that the result keeps."""
    roster, number = Roster(result.network, result), result.ending.best_round
    merged = first_merged_round(result)
    averaged = merged and number >= merged
    when = f"on average from round {merged:,}" if averaged else f"in round {number:,}"
    return replace(
        sketch_links(roster, wording.subtitle(result)),
        title=f"Who tells whom what, {when}",
        arrows=_arrows(result, on_show(next(flows_in(result, roster, [number])))),
    )


def sketch_links(roster: Roster, subtitle: str) -> NetworkSketch:
    """Before anything is said."""
    placement, colours = place(roster), roster.colours
    return NetworkSketch(
        "Who may talk to whom",
        subtitle,
        dots=[
            Dot(node.name, node.agents, colours[node.kind], placement.points[index])
            for index, node in enumerate(roster.nodes)
        ],
        links=list(roster.graph.edges),
        arrows={},
        kinds={wording.kind_name(node.kind): colours[node.kind] for node in roster.nodes},
        rows=placement.rows,
        columns=placement.columns,
    )


def _arrows(result: Result, flows: list[Flow]) -> dict[tuple[int, int], Arrow]:
    largest = max((volume_kwh(result, flow) for flow in flows), default=0) or 1.0
    lanes = defaultdict(list)
    for flow in flows:
        lanes[flow.sender, flow.receiver].append(flow)
    return {
        ends: Arrow(
            is_price=carried[-1].type == "price",
            weight=volume_kwh(result, carried[-1]) / largest,
            contents=[(wording.spoken(flow.topic), gist(result, flow)) for flow in carried],
        )
        for ends, carried in lanes.items()
    }
