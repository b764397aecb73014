"""Solves the convex part of a program on Clarabel, again and again at new prices."""

from functools import cached_property
from typing import Any, NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from gridgames.agents.programs.program import CONIC, EQUAL, Program
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import SolverError

PRECISION = 1e-10
COARSEST = 1e-7
"""Where `PRECISION` is out of reach, an answer as good as this is still taken."""
LARGE, FAR = 1e3, 1e6
"""A limit beyond `FAR` mostly stands for none, and must not set the scale of the residuals."""


class NoSolutionError(SolverError):
    """The program's rules cannot all hold."""


class UnboundedError(SolverError):
    """The program's cost has no least value."""


class Optimum(NamedTuple):
    x: Floats
    value: float
    """Of the whole objective."""


class InteriorPoint:
    def __init__(self, program: Program, precision: float = PRECISION) -> None:
        self.program, self._precision = program, precision
        equal, conic = program.kinds == EQUAL, program.kinds == CONIC
        matrix, limits = program.inequalities()
        self._largest = float(np.abs(np.append(limits, program.rhs)).max(initial=0))
        self._shrunk = np.where(limits > FAR, 1 / np.maximum(limits, FAR), 1)
        if (limits > FAR).any():
            matrix, limits = sparse.diags_array(self._shrunk) @ matrix, self._shrunk * limits
        self._rows = sparse.vstack([program.rows[equal], matrix, program.rows[conic]]).tocsc()
        self._rhs = np.concatenate([program.rhs[equal], limits, program.rhs[conic]])
        self._equations, self._limits = int(equal.sum()), len(limits)
        self._transposed = program.draw.matrix.T.tocsr()
        self._solver: Any = None
        self._curved = False

    def solve(
        self, charge: Floats, curvature: Floats | None = None, closed: Ints | None = None
    ) -> Optimum:
        """The least cost + charge·draw + curvature·draw² ÷ 2, with the `closed` variables at 0."""
        program, offset = self.program, self.program.draw.offset
        bend = np.zeros(len(charge)) if curvature is None else curvature
        constant = program.constant + float((charge + bend * offset / 2) @ offset)
        if not program.size:
            if len(self._rhs):
                raise NoSolutionError("the rules cannot all hold")
            return Optimum(np.zeros(0), constant)
        linear = program.linear + self._transposed @ (charge + bend * offset)
        # Clarabel's tolerances are partly absolute, so the currency must not reach it.
        unit = (
            float(np.abs(linear).max()) or float(abs(program.quadratic).max() + bend.max()) or 1.0
        )
        try:
            solution = self._run(linear / unit, curvature, unit, self._rhs_closing(closed))
        except SolverError:
            if self._largest <= LARGE:
                raise
            return self._solve_at_large(charge, curvature, closed)
        self._last = solution, unit * self._shrunk, unit
        x = np.clip(solution.x, program.lower, program.upper)
        return Optimum(x, solution.obj_val * unit + constant)

    def _solve_at_large(
        self, charge: Floats, curvature: Floats | None, closed: Ints | None
    ) -> Optimum:
        """In units of its largest number, where Clarabel fails on the plain ones."""
        size = self._largest
        large = InteriorPoint(self.program.in_units(size, size), self._precision)
        x, value = large.solve(charge, None if curvature is None else size * curvature, closed)
        self._last = large._last
        return Optimum(size * x, size * value)

    def multipliers(self) -> tuple[Floats, Floats]:
        """Of the last solve: those of the equations, and those of `Program.inequalities`."""
        if not self.program.size:
            return np.zeros(0), np.zeros(0)
        solution, per_limit, unit = self._last
        equations, limits, _ = np.split(
            np.array(solution.z), [self._equations, self._equations + self._limits]
        )
        return unit * equations, per_limit * limits

    def _run(self, linear: Floats, curvature: Floats | None, unit: float, rhs: Floats) -> Any:
        if curvature is not None and not self._curved:
            self._curved, self._solver = True, None
        pattern = self._plain
        values = pattern.data
        if self._curved:
            pattern, per_slot = self._with_curvature
            values = pattern.data if curvature is None else pattern.data + per_slot @ curvature
        if self._solver is not None and self._solver.is_data_update_allowed():
            self._solver.update(P=values / unit, q=linear, b=rhs)
            if str((solution := self._solver.solve()).status) == "Solved":
                return solution
        # Its scaling of the first data may not suit these.
        quadratic = sparse.csc_array(
            (values / unit, pattern.indices, pattern.indptr), pattern.shape
        )
        for precision, careful in (
            (self._precision, False),
            (self._precision, True),
            (COARSEST, False),
        ):
            settings = _settings(precision, careful)
            problem = quadratic, linear, self._rows, rhs, self._cones(), settings
            self._solver = clarabel.DefaultSolver(*problem)
            status = str((solution := self._solver.solve()).status)
            if status.endswith("Solved"):
                self._solver = None if precision > self._precision else self._solver
                return solution
            if careful and status.endswith("Infeasible"):
                break
        if status.endswith("PrimalInfeasible"):
            raise NoSolutionError("the rules cannot all hold")
        if status.endswith("DualInfeasible"):
            raise UnboundedError("the cost has no least value")
        raise SolverError(f"Clarabel gave up with the status {status}. The input may be sound.")

    def _cones(self) -> list[Any]:
        plain = ("ZeroConeT", self._equations), ("NonnegativeConeT", self._limits)
        return [getattr(clarabel, name)(*sizes) for name, *sizes in (*plain, *self.program.cones)]

    def _rhs_closing(self, closed: Ints | None) -> Floats:
        if closed is None or not len(closed):
            return self._rhs
        bounded, rhs = np.isfinite(self.program.upper), self._rhs.copy()
        first = self._equations + self._limits - bounded.sum()
        rhs[first + (bounded.cumsum() - 1)[closed]] = 0
        return rhs

    @cached_property
    def _plain(self) -> sparse.csc_array:
        return sparse.triu(self.program.quadratic, format="csc")

    @cached_property
    def _with_curvature(self) -> tuple[sparse.csc_array, sparse.csr_array]:
        """The upper triangle with room for draw², and what each slot's curvature adds to it."""
        draw, own, size = self.program.draw.matrix.tocoo(), self._plain.tocoo(), self.program.size
        in_slot = sparse.csr_array((np.ones(draw.nnz), (np.arange(draw.nnz), draw.row)))
        one, other = (in_slot @ in_slot.T).nonzero()
        upper = draw.col[one] <= draw.col[other]
        one, other = one[upper], other[upper]
        row, column = np.append(own.row, draw.col[one]), np.append(own.col, draw.col[other])
        cells, place = np.unique(column.astype(np.int64) * size + row, return_inverse=True)
        data = np.bincount(place[: own.nnz], own.data, len(cells)).astype(float)
        starts = np.searchsorted(cells // size, np.arange(size + 1))
        entries = draw.data[one] * draw.data[other], (place[own.nnz :], draw.row[one])
        return (
            sparse.csc_array((data, cells % size, starts), shape=(size, size)),
            sparse.csr_array(entries, shape=(len(cells), draw.shape[0])),
        )


def _settings(precision: float, careful: bool) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.presolve_enable = settings.chordal_decomposition_enable = False
    settings.direct_solve_method = "qdldl"
    for name in ("gap_abs", "gap_rel", "feas"):
        setattr(settings, f"tol_{name}", precision)
        setattr(settings, f"reduced_tol_{name}", max(COARSEST, 10 * precision))
    if careful:
        settings.max_step_fraction, settings.equilibrate_enable = 0.9, False
    return settings
