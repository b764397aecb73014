"""All the plans that are equally cheap at a price, so that a tie can be broken on purpose."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gridgames.agents.programs.interior_point import InteriorPoint
from gridgames.agents.programs.program import AT_MOST, EQUAL, Program
from gridgames.environment.arrays import Floats

TIE = 1e-7
"""A rule binds if easing it saves more than this share of the highest or the usual price."""


class OptimalFaces:
    def __init__(self, program: Program) -> None:
        self._program, self._solver = program, InteriorPoint(program, precision=1e-12)

    def at(self, charge: Floats, usual: float) -> tuple[Floats, Program]:
        """One optimum, and the same program with no cost and only the optima as its plans.

        They agree on every variable with a quadratic cost, and on every rule with a multiplier.
        With other cones, the one optimum stands for all.
        """
        program, x = self._program, self._solver.solve(charge).x
        for bound in (program.lower, program.upper):
            x = np.where(np.abs(x - bound) <= 1e-10 * np.abs(x).max(initial=0), bound, x)
        plain, bounded = program.kinds == AT_MOST, np.isfinite([program.lower, program.upper])
        scale = max(np.abs(charge).max(), usual)
        binding = self._solver.multipliers()[1] > TIE * scale
        tight, low, high = np.split(binding, np.cumsum([plain.sum(), bounded[0].sum()]))
        held = (np.diff(program.quadratic.indptr) > 0) | bool(program.cones)
        held[bounded[0]] |= low
        held[bounded[1]] |= high
        kinds, reached = program.kinds.copy(), program.rows @ x
        kinds[np.flatnonzero(plain)[tight]] = EQUAL
        # Taking each value from x itself keeps x a plan, whatever the solver's rounding.
        rhs = np.where(kinds == EQUAL, reached, np.maximum(program.rhs, reached))
        linear = kinds <= AT_MOST
        return x, replace(
            program,
            quadratic=sparse.csr_array(program.quadratic.shape),
            linear=0 * x,
            constant=0.0,
            lower=np.where(held, x, program.lower),
            upper=np.where(held, x, program.upper),
            rows=program.rows[linear],
            rhs=rhs[linear],
            kinds=kinds[linear],
            cones=(),
        )
