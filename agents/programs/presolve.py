"""Makes a program smaller without changing its answers."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridgames.agents.programs.program import AT_MOST, CONIC, EQUAL, Affine, Program
from gridgames.environment.arrays import Bools, Floats

ROUNDING = 1e-9


class Presolved(NamedTuple):
    program: Program
    free: Bools
    """Which of the former variables it still has."""
    fixed: Floats
    """The values of the others."""

    def restore(self, x: Floats) -> Floats:
        whole = self.fixed.copy()
        whole[self.free] = x
        return whole


def presolve(program: Program) -> Presolved:
    """Rows on one variable become bounds, and variables whose bounds meet become numbers."""
    program = _with_bounds(program)
    lower, upper = program.lower, program.upper
    free = ~np.isclose(lower, upper, rtol=ROUNDING, atol=0)
    fixed = np.where(free, 0, lower)
    # A pair in which one is above 0 for good stays, so that the other is held at 0.
    held = (fixed[program.pairs] > 0).any(axis=1)
    free[program.pairs[held]], fixed[program.pairs[held]] = True, 0
    rows, rhs = program.rows[:, free], program.rhs - program.rows @ fixed
    slack = ROUNDING * (np.abs(program.rhs) + abs(program.rows) @ np.abs(fixed))
    met = (rhs >= -slack) & ((program.kinds == AT_MOST) | (rhs <= slack))
    kept = ~(met & (np.diff(rows.indptr) == 0)) | (program.kinds == CONIC)
    smaller = replace(
        program,
        quadratic=program.quadratic[free][:, free],
        linear=(program.linear + program.quadratic @ fixed)[free],
        constant=program.cost(fixed),
        lower=lower[free],
        upper=upper[free],
        rows=rows[kept],
        rhs=rhs[kept],
        kinds=program.kinds[kept],
        draw=Affine(program.draw.matrix[:, free], program.draw.at(fixed)),
        pairs=(free.cumsum() - 1)[program.pairs[free[program.pairs].all(axis=1)]],
    )
    return Presolved(smaller, free, fixed)


def _with_bounds(program: Program) -> Program:
    rows, kinds = program.rows, program.kinds
    single = (np.diff(rows.indptr) == 1) & (kinds != CONIC)
    entry = rows.indptr[:-1][single]
    column, weight, equal = rows.indices[entry], rows.data[entry], kinds[single] == EQUAL
    bound, lower, upper = program.rhs[single] / weight, program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, column[(weight < 0) | equal], bound[(weight < 0) | equal])
    np.minimum.at(upper, column[(weight > 0) | equal], bound[(weight > 0) | equal])
    kept = ~single & (program.rhs < np.inf)
    rest = {"rows": rows[kept], "rhs": program.rhs[kept], "kinds": kinds[kept]}
    return replace(program, lower=lower, upper=upper, **rest)


def with_hull(program: Program) -> Program:
    """For each bounded pair a ÷ most a + b ÷ most b ≤ 1, which every true answer keeps anyway."""
    pairs = program.pairs[np.isfinite(program.upper[program.pairs]).all(axis=1)]
    pairs = pairs[(program.upper[pairs] > 0).all(axis=1)]
    most = program.upper[pairs]
    largest = most.max(axis=1, initial=0)
    entries = (largest[:, None] / most).ravel(), pairs.ravel(), 2 * np.arange(len(pairs) + 1)
    rows = sparse.csr_array(entries, shape=(len(pairs), program.size))
    return program.with_rows(AT_MOST, rows, largest)
