"""Solves a program in full: where its convex optimum uses both of a pair, it must choose."""

import heapq
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from gridgames.agents.programs.interior_point import InteriorPoint, NoSolutionError, Optimum
from gridgames.agents.programs.presolve import with_hull
from gridgames.agents.programs.program import Program
from gridgames.environment.arrays import Bools, Floats, Ints

MOST_NODES = 200
OVERLAP = 1e-7
"""A variable below this share of its limit is at 0."""
GAP = 1e-8


class Answer(NamedTuple):
    x: Floats
    value: float
    bound: float
    """No value is lower. It is `value` itself unless the search was cut short."""


class BranchAndBound:
    def __init__(self, program: Program) -> None:
        self.program, self._convex = program, InteriorPoint(program)
        self._has_hull, most = False, program.upper[program.pairs]
        self._sizes = np.maximum(most.max(axis=1, initial=0), 0.01 * most.max(initial=1))

    def solve(
        self, charge: Floats, curvature: Floats | None = None, nodes: int = MOST_NODES
    ) -> Answer:
        """As `InteriorPoint.solve`. With no `nodes` it takes the first choice that works."""
        root = self._convex.solve(charge, curvature)
        if not self._overlapping(root.x).any():
            return Answer(*root, root.value)
        if not self._has_hull:
            self._convex, self._has_hull = InteriorPoint(with_hull(self.program)), True
            return self.solve(charge, curvature, nodes)

        def closing(closed: Ints) -> Optimum:
            with suppress(NoSolutionError):
                found = self._convex.solve(charge, curvature, closed)
                found.x[closed] = 0
                return found
            return Optimum(0 * root.x, np.inf)

        best, closed = root, np.zeros(0, dtype=np.int64)
        order = count()
        open_nodes = [(root.value, next(order), closed, root.x)]
        while (both := self._overlapping(best.x)).any():
            pairs = self.program.pairs[both]
            smaller = pairs[np.arange(len(pairs)), best.x[pairs].argmin(axis=1)]
            best = closing(closed := np.append(closed, smaller))
        slack = GAP * float(abs(root.value) + np.abs(charge) @ np.abs(self.program.draw.at(root.x)))
        while open_nodes and open_nodes[0][0] < best.value - slack:
            if next(order) > (nodes if np.isfinite(best.value) else 10 * MOST_NODES):
                break
            _, _, closed, x = heapq.heappop(open_nodes)
            for variable in self.program.pairs[self._overlap(x).argmax()]:
                child = closing(more := np.append(closed, variable))
                if child.value < best.value and self._overlapping(child.x).any():
                    heapq.heappush(open_nodes, (child.value, next(order), more, child.x))
                elif child.value < best.value:
                    best = child
        if not np.isfinite(best.value):
            raise NoSolutionError("no plan was found that keeps to one of each pair")
        return Answer(*best, min([best.value, *(node[0] for node in open_nodes[:1])]))

    def _overlap(self, x: Floats) -> Floats:
        pairs = self.program.pairs
        return x[pairs].min(axis=1) - OVERLAP * self._sizes

    def _overlapping(self, x: Floats) -> Bools:
        return self._overlap(x) > 0
