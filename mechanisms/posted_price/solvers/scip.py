"""The seller's exact problem on SCIP, with an SOS1 constraint on each slack and its multiplier."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyscipopt as scip
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridgames.agents.programs.program import EQUAL, Program
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.posted_price.solvers.bilevel import Bilevel

SLICE_S = 0.5
"""SCIP hands back this often, so that Ctrl-C and the display of progress work."""


class ExactLeader:
    def __init__(self, game: Bilevel, start: Floats | None) -> None:
        self._model = model = scip.Model()
        model.hideOutput()
        # Its heuristics for nonlinear programs take long, and find less than the climb does.
        model.setParams({"misc/catchctrlc": False, "nlp/disable": True})
        kkt, self._squares = game.kkt, list[tuple[Any, Callable[[Floats], float]]]()
        self._x = x = [
            model.addVar(lb=None if low == -np.inf else low, ub=None if high == np.inf else high)
            for low, high in zip(kkt.lower, kkt.upper, strict=True)
        ]
        for row, (rhs, kind) in enumerate(zip(kkt.rhs, kkt.kinds, strict=True)):
            span = slice(*kkt.rows.indptr[row : row + 2])
            left = self._sum(kkt.rows.data[span], kkt.rows.indices[span])
            model.addCons(left == rhs if kind == EQUAL else left <= rhs)
        for one, other in kkt.pairs:
            model.addConsSOS1([x[one], x[other]])
        if np.isfinite(game.rules.bill_cap):
            paid = game.revenue
            model.addCons(
                -self._linear(paid) - self._quadratic(paid.quadratic) <= game.rules.bill_cap
            )
        model.setObjective(self._linear(kkt) + self._epigraph(kkt.quadratic) + kkt.constant)
        if start is not None:
            solution = model.createSol()
            for variable, value in zip(x, start, strict=True):
                solution[variable] = value
            for variable, worth in self._squares:
                solution[variable] = worth(start)
            model.addSol(solution)

    @property
    def bound(self) -> float:
        """On the profit; −∞ if no tariff is allowed."""
        least = self._model.getDualbound()
        return -least if abs(least) < self._model.infinity() else -np.sign(least) * np.inf

    @property
    def best(self) -> Floats | None:
        if not self._model.getNSols():
            return None
        solution = self._model.getBestSol()
        return np.array([solution[variable] for variable in self._x])

    def search(self, gap: float, nodes: int, in_time: Callable[[], bool]) -> None:
        """Goes on until the gap is this small, or so many nodes are done in all; −1 for any."""
        model = self._model
        model.setParams({"limits/absgap": gap, "limits/totalnodes": nodes})
        while in_time():
            model.setParam("limits/time", model.getSolvingTime() + SLICE_S)
            model.optimize()
            if model.getStatus() != "timelimit":
                return

    def _sum(self, weights: Floats, columns: Any) -> Any:
        return scip.quicksum(w * self._x[c] for w, c in zip(weights.tolist(), columns, strict=True))

    def _linear(self, program: Program) -> Any:
        columns = np.flatnonzero(program.linear)
        return self._sum(program.linear[columns], columns)

    def _quadratic(self, matrix: sparse.csr_array) -> Any:
        entries, x = matrix.tocoo(), self._x
        terms = zip(entries.data.tolist(), entries.row, entries.col, strict=True)
        return scip.quicksum(weight / 2 * x[row] * x[column] for weight, row, column in terms)

    def _epigraph(self, matrix: sparse.csr_array) -> Any:
        """A variable above each independent part of the quadratic cost, as its cuts are tighter."""
        _, part = connected_components(matrix, directed=False)
        entries = matrix.tocoo()
        for label in np.unique(part[entries.row]):
            own = part[entries.row] == label
            block = sparse.coo_array(
                (entries.data[own], (entries.row[own], entries.col[own])), matrix.shape
            )
            above = self._model.addVar(lb=0)
            self._model.addCons(self._quadratic(block) <= above)
            self._squares.append((above, partial(_half_square, block)))
        return scip.quicksum(above for above, _ in self._squares)


def _half_square(matrix: sparse.coo_array, x: Floats) -> float:
    return float(matrix.data @ (x[matrix.row] * x[matrix.col])) / 2
