"""Solves a program in full: where its convex optimum uses both of a pair, it must choose."""

import heapq
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridgames.agents.programs.interior_point import InteriorPoint, NoSolutionError
from gridgames.agents.programs.presolve import with_hull
from gridgames.agents.programs.program import Program
from gridgames.environment.arrays import Bools, Floats, Ints

MOST_NODES, MOST_SCIP_NODES = 40, 1000
OVERLAP = 1e-7
"""A variable below this share of its limit is at 0."""
GAP = 1e-8


NOTHING = np.zeros(0, dtype=np.int64)


class Answer(NamedTuple):
    x: Floats
    value: float
    bound: float
    """No value is lower. It is `value` itself unless the search was cut short."""
    closed: Ints = NOTHING
    """The variables that had to be held at 0."""


class BranchAndBound:
    def __init__(self, program: Program) -> None:
        self.program, self._convex = program, InteriorPoint(program)
        self._has_hull, most = False, program.upper[program.pairs]
        self._sizes = np.maximum(most.max(axis=1, initial=0), 0.01 * most.max(initial=1))

    def solve(
        self,
        charge: Floats,
        curvature: Floats | None = None,
        thorough: bool = True,
        closed: Ints = NOTHING,
    ) -> Answer:
        """As `InteriorPoint.solve`. Unless `thorough` it takes the first choice that works."""
        x, value = self._convex.solve(charge, curvature, closed)
        x[closed] = 0
        root = Answer(x, value, value, closed)
        if not self._overlapping(x).any():
            return root
        if not self._has_hull:
            self._convex, self._has_hull = InteriorPoint(with_hull(self.program)), True
            return self.solve(charge, curvature, thorough, closed)

        closing, best = partial(self._closing, charge, curvature), root
        while (both := self._overlapping(best.x)).any():
            best = closing(best.closed, self._smaller(best.x)[both])
        slack = GAP * float(abs(value) + np.abs(charge) @ np.abs(self.program.draw.at(x)))
        if thorough or not np.isfinite(best.value):
            best = self._branch(closing, root, best, slack)
            if best.bound < best.value - slack and not self.program.cones:
                found, bound = self._on_scip(charge, curvature, slack)
                other = best if found is None else closing(NOTHING, self._smaller(found))
                known, best = best.bound, min(best, other, key=lambda it: it.value)
                # A bound above a plan that was really found is a numerical fault.
                is_sound = bound <= best.value + 1e4 * slack
                best = best._replace(bound=max(known, bound) if is_sound else known)
        if not np.isfinite(best.value):
            raise NoSolutionError("no plan was found that keeps to one of each pair")
        return best._replace(bound=min(best.bound, best.value) if thorough else value)

    def _closing(
        self, charge: Floats, curvature: Floats | None, closed: Ints, more: ArrayLike
    ) -> Answer:
        closed = np.append(closed, more)
        try:
            x, value = self._convex.solve(charge, curvature, closed)
        except NoSolutionError:
            return Answer(np.zeros(self.program.size), np.inf, np.inf)
        x[closed] = 0
        return Answer(x, value, value, closed)

    def _branch(
        self, closing: Callable[[Ints, Ints], Answer], root: Answer, best: Answer, slack: float
    ) -> Answer:
        """Best first. A few nodes settle most, in less time than SCIP needs to start."""
        order, waiting = count(1), [(root.value, 0, root)]
        while waiting and waiting[0][0] < best.value - slack and next(order) <= MOST_NODES:
            node = heapq.heappop(waiting)[2]
            for variable in self.program.pairs[self._overlap(node.x).argmax()]:
                child = closing(node.closed, variable)
                if child.value < best.value and self._overlapping(child.x).any():
                    heapq.heappush(waiting, (child.value, next(order), child))
                elif child.value < best.value:
                    best = child
        return best._replace(bound=min([best.value, *(each[0] for each in waiting[:1])]))

    def _on_scip(
        self, charge: Floats, curvature: Floats | None, slack: float
    ) -> tuple[Floats | None, float]:
        from gridgames.agents.programs.scip import Scip

        whole = self._convex.program.paying(charge, self.program.draw, curvature)
        unit = float(np.abs(whole.linear).max()) or 1.0
        exact = Scip(whole.weighted(1 / unit), None)
        exact.search(100 * slack / unit, MOST_SCIP_NODES, lambda: True)
        return exact.best, exact.bound * unit

    def _smaller(self, x: Floats) -> Ints:
        pairs = self.program.pairs
        return pairs[np.arange(len(pairs)), x[pairs].argmin(axis=1)]

    def _overlap(self, x: Floats) -> Floats:
        pairs = self.program.pairs
        return x[pairs].min(axis=1) - OVERLAP * self._sizes

    def _overlapping(self, x: Floats) -> Bools:
        return self._overlap(x) > 0
