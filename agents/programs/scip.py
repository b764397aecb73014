"""A linear or quadratic program on SCIP, with an SOS1 constraint on each of its pairs."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyscipopt as scip
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridgames.agents.programs.program import EQUAL, Program
from gridgames.environment.arrays import Floats

SLICE_S = 0.5
"""SCIP hands back this often, so that Ctrl-C and the display of progress work."""


class Scip:
    def __init__(
        self, program: Program, start: Floats | None, at_least: Program | None = None
    ) -> None:
        """The cost of `at_least`, over the same variables, must not fall below 0."""
        self._model = model = scip.Model()
        model.hideOutput()
        self.bound = -np.inf
        """No cost is lower. It is infinite if the rules cannot all hold."""
        self.best: Floats | None = None
        self._has_failed = False
        model.setParams({"misc/catchctrlc": False, "nlp/disable": True})
        if start is not None:
            # The start is nearly always the best already, so all effort goes into the bound.
            model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
            model.setParam("nodeselection/bfs/stdpriority", 10**6)
        self._added: list[tuple[Any, Callable[[Floats], float]]] = []
        self._x = x = [
            model.addVar(lb=None if low == -np.inf else low, ub=None if high == np.inf else high)
            for low, high in zip(program.lower, program.upper, strict=True)
        ]
        for row, (rhs, kind) in enumerate(zip(program.rhs, program.kinds, strict=True)):
            span = slice(*program.rows.indptr[row : row + 2])
            left = self._sum(program.rows.data[span], program.rows.indices[span])
            model.addCons(left == rhs if kind == EQUAL else left <= rhs)
        for one, other in program.pairs:
            model.addConsSOS1([x[one], x[other]])
            if np.isfinite(most := program.upper[one]):
                # SCIP learns which binaries are worth branching on, but not which SOS1 sets.
                used = model.addVar(vtype="B")
                model.addCons(x[one] <= most * used)
                model.addConsSOS1([used, x[other]])
                self._added.append((used, partial(_is_used, one)))
        if at_least:
            cost = self._linear(at_least) + self._quadratic(at_least.quadratic)
            model.addCons(cost + at_least.constant >= 0)
        model.setObjective(
            self._linear(program) + self._epigraph(program.quadratic) + program.constant
        )
        if start is not None:
            solution = model.createSol()
            for variable, value in zip(x, start, strict=True):
                solution[variable] = value
            for variable, worth in self._added:
                solution[variable] = worth(start)
            model.addSol(solution)

    def search(self, gap: float, nodes: int, in_time: Callable[[], bool]) -> None:
        """Goes on until the gap is this small, or so many nodes are done in all; −1 for any."""
        model = self._model
        model.setParams({"limits/absgap": gap, "limits/totalnodes": nodes})
        while not self._has_failed and in_time():
            model.setParam("limits/time", model.getSolvingTime() + SLICE_S)
            try:
                model.optimize()
            except Exception:  # PySCIPOpt has no class of its own for trouble in the LP solver.
                self._has_failed = True
                return
            least = model.getDualbound()
            self.bound = least if abs(least) < model.infinity() else np.sign(least) * np.inf
            if model.getNSols():
                solution = model.getBestSol()
                self.best = np.array([solution[variable] for variable in self._x])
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
        entries, parts = matrix.tocoo(), []
        for label in np.unique(part[entries.row]):
            own = part[entries.row] == label
            block = sparse.coo_array(
                (entries.data[own], (entries.row[own], entries.col[own])), matrix.shape
            )
            above = self._model.addVar(lb=0)
            self._model.addCons(self._quadratic(block) <= above)
            self._added.append((above, partial(_half_square, block)))
            parts.append(above)
        return scip.quicksum(parts)


def _is_used(column: int, x: Floats) -> float:
    return float(x[column] > 0)


def _half_square(matrix: sparse.coo_array, x: Floats) -> float:
    return float(matrix.data @ (x[matrix.row] * x[matrix.col])) / 2
