"""Recognises the programs that only place one total in the slots, which need no solver."""

from dataclasses import dataclass

import numpy as np

from gridgames.agents.programs.branch_and_bound import Answer
from gridgames.agents.programs.program import EQUAL, Program
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.evs.water_filling import water_fill


@dataclass(frozen=True)
class SingleTotal:
    """Such as a charging EV beside a fixed load: a variable per slot, and their sum is given."""

    program: Program
    slot: Ints
    """Of each variable."""
    own_curvature: Floats
    total: Floats
    """Above the lower bounds."""

    @classmethod
    def of(cls, program: Program) -> "SingleTotal | None":
        rows, draw, room = program.rows, program.draw.matrix, program.upper - program.lower
        diagonal = program.quadratic.diagonal()
        if not (
            program.kinds.tolist() == [EQUAL]
            and 0 < program.size == rows.nnz == draw.nnz
            and (rows.data == rows.data[0]).all()
            and (draw.data == 1).all()
            and (draw.indices == np.arange(program.size)).all()
            and np.diff(draw.indptr).max() == 1
            and program.quadratic.nnz == np.count_nonzero(diagonal)
            and np.isfinite(room).all()
            and not len(program.pairs)
        ):
            return None
        total = program.rhs / rows.data[0] - program.lower.sum()
        possible = room.min() >= 0 and 0 <= total[0] <= room.sum() * (1 + 1e-9)
        return cls(program, draw.nonzero()[0], diagonal, total) if possible else None

    def solve(self, charge: Floats, curvature: Floats | None = None) -> Answer | None:
        """As `BranchAndBound.solve`. None where only some of the slots have a curvature."""
        program, offset, lower = self.program, self.program.draw.offset, self.program.lower
        bend = 0 * charge if curvature is None else curvature
        linear = program.linear + (charge + bend * offset)[self.slot]
        curved, room = self.own_curvature + bend[self.slot], program.upper - lower
        if curved.all():
            x = lower + water_fill(linear + curved * lower, curved, room[None], self.total)[0]
        elif not curved.any():
            x, order = lower.copy(), linear.argsort(kind="stable")
            x[order] += np.clip(self.total - room[order].cumsum() + room[order], 0, room[order])
        else:
            return None
        value = x @ (linear + curved * x / 2) + (charge + bend * offset / 2) @ offset
        return Answer(x, value + program.constant, value + program.constant)

    def nearest(self, draw_kw: Floats) -> Floats:
        program = self.program
        above = (draw_kw - program.draw.offset)[self.slot] - program.lower
        room = (program.upper - program.lower)[None]
        return program.lower + water_fill(-above, 1.0, room, self.total)[0]
