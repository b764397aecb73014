"""Where the nodes of the network go: in columns for a hierarchy, on a ring for a mesh."""

import math
from dataclasses import dataclass

import networkx as nx

from gridgames.experiments.figures.roster import Roster

NAME_ROWS = 0.45
"""The room above a node in a middle column, for its name."""


@dataclass(frozen=True)
class Placement:
    points: dict[int, tuple[float, float]]
    """From (0, 0) at the top left to (1, 1)."""
    rows: float
    """How many nodes must fit above one another."""
    columns: int
    """0 on a ring."""


def place(roster: Roster) -> Placement:
    graph = roster.graph
    if between := _between_operators(roster):
        return between
    if not nx.is_forest(graph):
        return _ring(list(nx.dfs_preorder_nodes(graph)))
    depth: dict[int, int] = {}
    row: dict[int, float] = {}
    leaves = 0.0

    def visit(node: int, level: int) -> None:
        nonlocal leaves
        depth[node] = level
        children = [child for child in sorted(graph[node]) if child not in depth]
        if children and level:
            leaves += NAME_ROWS
        for child in children:
            visit(child, level + 1)
        row[node] = (row[children[0]] + row[children[-1]]) / 2 if children else leaves
        leaves += not children

    def precedence(node: int) -> tuple[bool, int, int]:
        about = roster.nodes[node]
        return about.kind != "operator", -graph.degree[node], about.agents

    for root in sorted(graph, key=precedence):
        if root not in depth:
            visit(root, 0)
    last = max(depth.values())
    points = {node: (depth[node] / max(last, 1), (row[node] + 0.5) / leaves) for node in graph}
    return Placement(points, leaves, last + 1)


def _between_operators(roster: Roster) -> Placement | None:
    """On a feeder everyone talks to two operators, who stand on either side of the others."""
    sides = {"operator": 0.0, "network operator": 1.0}
    nodes = dict(enumerate(roster.nodes))
    points = {at: (sides[node.kind], 0.5) for at, node in nodes.items() if node.kind in sides}
    others = [at for at in nodes if at not in points]
    if sorted(x for x, _ in points.values()) != [0, 1] or len(others) < 2:
        return None
    if any(set(roster.graph[at]) != set(points) for at in others):
        return None
    rows = len(others) * (1 + NAME_ROWS)
    points |= {
        at: (0.5, ((row + 1) * (1 + NAME_ROWS) - 0.5) / rows) for row, at in enumerate(others)
    }
    return Placement(points, rows, 3)


def _ring(nodes: list[int]) -> Placement:
    """Rows are evenly spaced down both sides, so that names beside the nodes never collide."""
    right = math.ceil(len(nodes) / 2)
    points = {}
    for index, node in enumerate(nodes):
        on_right = index < right
        y = (index + 0.5) / right if on_right else 1 - (index - right + 0.5) / (len(nodes) - right)
        points[node] = (0.5 + (1 if on_right else -1) * math.sqrt(y * (1 - y)), y)
    return Placement(points, right, 0)
