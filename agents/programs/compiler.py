"""Turns what a device states in CVXPY into matrices."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from gridgames.agents.programs.program import AT_MOST, CONIC, EQUAL, Affine, Program
from gridgames.agents.programs.shapes import Shapes
from gridgames.environment.arrays import Ints


class Compiled(NamedTuple):
    program: Program
    columns: Ints
    """Where the program has each entry of the stated variables."""


class Compiler:
    def __init__(self) -> None:
        self._shapes = Shapes()

    def compile(
        self, draw: Any, cost: Any, constraints: Sequence[Any], variables: Sequence[cp.Variable]
    ) -> Compiled:
        """Raises `cvxpy.DCPError` for a problem that is not convex."""
        # CVXPY renames and adds variables. A last equation, which is taken out again, shows how
        # the draw and the stated variables follow from its own. The 1 shows the equation's sign.
        flat = [each if each.ndim == 1 else cp.vec(each, order="C") for each in variables]
        marked = cp.hstack([draw, *flat, np.ones(1)])
        constraints = [*constraints, marked == np.zeros(marked.size)]
        problem = self._shapes.problem(cost, constraints)
        problem = problem or cp.Problem(cp.Minimize(cost), constraints)
        data, _, inverse = problem.get_problem_data(cp.CLARABEL)

        dims, matrix, rhs, linear = data["dims"], sparse.csr_array(data["A"]), data["b"], data["c"]
        matrix.eliminate_zeros()
        first, size, sign = dims.zero - marked.size, len(linear), -rhs[dims.zero - 1]
        after = first + draw.size
        kinds = np.full(len(rhs), CONIC)
        kinds[: dims.zero + dims.nonneg] = AT_MOST
        kinds[:first] = EQUAL
        kept = np.r_[:first, dims.zero : len(rhs)]
        quadratic = sparse.csr_array(data.get("P", (size, size)))
        quadratic.eliminate_zeros()
        program = Program(
            quadratic=quadratic,
            linear=np.array(linear),
            constant=float(inverse[-1]["offset"]),
            lower=np.full(size, -np.inf),
            upper=np.full(size, np.inf),
            rows=matrix[kept],
            rhs=rhs[kept],
            kinds=kinds[kept],
            draw=Affine(matrix[first:after] * sign, -sign * rhs[first:after]),
            cones=(
                *(("SecondOrderConeT", size) for size in dims.soc),
                *(("PSDTriangleConeT", size) for size in dims.psd),
                *[("ExponentialConeT",)] * dims.exp,
                *(("PowerConeT", power) for power in dims.p3d),
                *(("GenPowerConeT", powers, 1) for powers in getattr(dims, "pnd", ())),
            ),
        )
        columns = matrix.indices[matrix.indptr[after] : matrix.indptr[dims.zero - 1]]
        return Compiled(program, columns.astype(np.int64))
