"""Where a feeder's buses and lines go: where its file puts them, or else in a tidy tree."""

from collections import Counter

import numpy as np
import pandas as pd

from gridgames.environment.arrays import Floats
from gridgames.experiments.figures.feeder.topology import Topology
from gridgames.experiments.figures.sketches import Diagram

HEIGHTS = 0.3, 0.68
"""The least and the most, as shares of the width."""
ROW_HEIGHT = 0.06
BOW = 0.12
"""Of its length. A line outside the tree is bowed, or it might lie on top of another."""
RING = 0.026
"""The radius of a branch whose ends lie at one point, as those of a transformer often do."""
NO_LENGTH = {"line": 0, "transformer": 0.1 * RING}


def diagram_of(buses: pd.DataFrame, branches: pd.DataFrame, topology: Topology) -> Diagram:
    points = buses[["x", "y"]].to_numpy(float) * [1, -1]
    lines = (branches["kind"] == "line").to_numpy()
    pairs = [span[:2] for span in topology.spans if lines[span.branch]]
    if _usable(points, np.array(pairs, dtype=np.int64).reshape(-1, 2)):
        across, down = np.ptp(points, axis=0)
        height = down / across if across else np.inf
    else:
        points = np.column_stack([topology.depth, _rows(topology)]).astype(float)
        height = ROW_HEIGHT * np.ptp(points[:, 1])
    height, extent = float(np.clip(height, *HEIGHTS)), np.ptp(points, axis=0)
    shares = np.divide(
        points - points.min(axis=0), extent, out=np.full_like(points, 0.5), where=extent > 0
    )
    points = shares * [1, height]
    spans = np.array(topology.spans, dtype=np.int64).reshape(-1, 5)
    return Diagram(
        points,
        height,
        paths=_paths(points, topology, height, branches["kind"].tolist()),
        ends=spans[:, :2],
        branch=spans[:, 2],
        closed=spans[:, 3] > 0,
        sources=buses["source"].to_numpy() > 0,
        agents=buses["agents"].to_numpy() > 0,
    )


def _usable(points: Floats, lines: np.ndarray) -> bool:
    """Files fill in what they do not know with one point, often far from all the others."""
    if not np.isfinite(points).all() or not np.ptp(points, axis=0).any():
        return False
    apart = (points[lines[:, 0]] != points[lines[:, 1]]).any(axis=1)
    middle = np.quantile(points, [0.1, 0.9], axis=0, method="nearest")
    crowded = np.ptp(middle, axis=0).max() < 0.05 * np.ptp(points, axis=0).max()
    return bool(2 * apart.sum() >= len(apart) and not crowded)


def _rows(topology: Topology) -> np.ndarray:
    """The longest way runs straight, and each lateral takes the nearest free row beside it.

    Laterals are placed from the far end back, each outside those before, so no two lines cross.
    """
    rows, depth, top = np.zeros(len(topology.depth), dtype=np.int64), topology.depth, 0
    for root in topology.roots:
        tree, laterals = _run_from(topology, root)
        outlines = {side: np.zeros(len(tree), dtype=np.int64) for side in (-1, 1)}
        waiting = [(0, bus) for bus in laterals]
        while waiting:
            side, first = waiting.pop()
            run, laterals = _run_from(topology, first)
            free = {it: outline[depth[run]].max() + 1 for it, outline in outlines.items()}
            side = side or min(free, key=free.__getitem__)
            outlines[side][depth[run]], rows[run] = free[side], side * free[side]
            waiting += [(side, bus) for bus in laterals]
            tree += run
        rows[tree] += top - rows[tree].min()
        top = rows[tree].max() + 1
    return rows


def _run_from(topology: Topology, bus: int) -> tuple[list[int], list[int]]:
    """The buses on the longest way onwards, and the first of each lateral that leaves it."""
    run, laterals = [bus], []
    while children := topology.children[run[-1]]:
        run.append(children[0])
        laterals += children[:0:-1]
    return run, laterals


def _paths(points: Floats, topology: Topology, height: float, kinds: list[str]) -> list[Floats]:
    along, paths = np.linspace(0, 1, 9)[:, None], []
    turns = np.linspace(0, 2 * np.pi, 21)
    ring = RING * min(1, 10 / np.sqrt(len(points))) * np.c_[np.sin(turns), np.cos(turns)]
    bows: Counter[tuple[float, ...]] = Counter()
    for span in topology.spans:
        start, end = points[sorted(span[:2])]
        short = np.hypot(*(end - start)) <= NO_LENGTH.get(kinds[span.branch], -1)
        if span.in_tree and not short:
            paths.append(np.array([start, end]))
            continue
        bows[place := (*start, *end)] += 1
        if short:
            paths.append(start + ring * (0.5 + 0.5 * bows[place]))
            continue
        aside = (end - start)[::-1] * [1, -1] * BOW * bows[place]
        # Towards the middle, where there is room.
        aside *= 1 if aside @ ([1, height] - start - end) >= 0 else -1
        paths.append(start + along * (end - start) + 4 * along * (1 - along) * aside)
    return paths
