"""A convex program with a draw per slot, and the ways to combine and simplify such programs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gridgames.environment.arrays import Floats, Ints

EQUAL, AT_MOST, CONIC = range(3)
"""The kinds of row."""


class Affine(NamedTuple):
    matrix: sparse.csr_array
    offset: Floats

    @classmethod
    def zero(cls, slots: int, columns: int) -> "Affine":
        return cls(sparse.csr_array((slots, columns)), np.zeros(slots))

    def at(self, x: Floats) -> Floats:
        return self.matrix @ x + self.offset

    def widened(self, columns: int, first: int = 0) -> "Affine":
        """Over more variables, among which its own start at `first`."""
        parts = self.matrix.data, self.matrix.indices + first, self.matrix.indptr
        return Affine(sparse.csr_array(parts, shape=(len(self.offset), columns)), self.offset)


@dataclass(frozen=True)
class Program:
    """Minimise x'·quadratic·x ÷ 2 + linear·x + constant, with lower ≤ x ≤ upper.

    Each of `rows`·x equals its `rhs`, is at most that, or leaves a slack in one of the `cones`.
    """

    quadratic: sparse.csr_array
    linear: Floats
    constant: float
    lower: Floats
    upper: Floats
    rows: sparse.csr_array
    rhs: Floats
    kinds: Ints
    draw: Affine
    """What a price is paid on."""
    cones: tuple[tuple[Any, ...], ...] = ()
    """For the conic rows in their order: Clarabel's name for each cone, and its arguments."""
    pairs: Ints = field(default_factory=lambda: np.zeros((0, 2), dtype=np.int64))
    """Variables from 0 up, of which only one may be above 0. This alone is not convex."""

    @classmethod
    def box(cls, lower: ArrayLike, upper: ArrayLike, linear: Floats, draw: Affine) -> "Program":
        """Variables with bounds and a linear cost, and no rows yet."""
        size = len(linear)
        low, high = (np.full(size, bound, dtype=float) for bound in (lower, upper))
        rows = sparse.csr_array((0, size)), np.zeros(0), np.zeros(0, dtype=np.int64)
        return cls(sparse.csr_array((size, size)), linear, 0.0, low, high, *rows, draw)

    @property
    def size(self) -> int:
        return len(self.linear)

    def cost(self, x: Floats) -> float:
        return float(x @ (self.linear + self.quadratic @ x / 2)) + self.constant

    @cached_property
    def reach_kw(self) -> tuple[Floats, Floats]:
        """The least and the most that it could draw in each slot, going by its bounds alone."""
        matrix, offset = self.draw
        slot = np.repeat(np.arange(len(offset)), np.diff(matrix.indptr))
        ends = np.sort(matrix.data * np.array([self.lower, self.upper])[:, matrix.indices], axis=0)
        least, most = (offset + np.bincount(slot, end, len(offset)) for end in ends)
        return least, most

    def with_rows(self, kind: int, rows: Any, rhs: ArrayLike) -> "Program":
        count = rows.shape[0]
        return replace(
            self,
            rows=sparse.vstack([self.rows, sparse.csr_array(rows)], format="csr"),
            rhs=np.append(self.rhs, np.full(count, rhs)),
            kinds=np.append(self.kinds, np.full(count, kind)),
        )

    def drawing(self, draw_kw: Floats | float) -> "Program":
        return self.with_rows(EQUAL, self.draw.matrix, draw_kw - self.draw.offset)

    def paying(self, charge: Floats, on: Affine, curvature: Floats | None = None) -> "Program":
        """With charge·on + curvature·on² ÷ 2 added to its cost."""
        bend, quadratic = 0 * charge, self.quadratic
        if curvature is not None:
            bend = curvature * on.offset
            quadratic = quadratic + on.matrix.T @ sparse.diags_array(curvature) @ on.matrix
        linear = self.linear + (charge + bend) @ on.matrix
        constant = self.constant + float((charge + bend / 2) @ on.offset)
        return replace(self, quadratic=quadratic, linear=linear, constant=constant)

    def weighted(self, weight: float) -> "Program":
        costs = {name: weight * getattr(self, name) for name in ("quadratic", "linear", "constant")}
        return replace(self, **costs)

    def in_units(self, unit_kw: float, money: float) -> "Program":
        """With every variable and the draw counted in `unit_kw`, and the cost in `money`."""
        sizes = {name: getattr(self, name) / unit_kw for name in ("lower", "upper", "rhs")}
        return replace(
            self,
            quadratic=self.quadratic * (unit_kw**2 / money),
            linear=self.linear * unit_kw / money,
            constant=self.constant / money,
            draw=Affine(self.draw.matrix, self.draw.offset / unit_kw),
            **sizes,
        )

    def inequalities(self) -> tuple[sparse.csr_array, Floats]:
        """G and g of all G·x ≤ g: its rows, then its finite lower and upper bounds."""
        plain = self.kinds == AT_MOST
        low, high = (np.flatnonzero(np.isfinite(bound)) for bound in (self.lower, self.upper))
        signs, count = np.repeat([-1.0, 1.0], [len(low), len(high)]), len(low) + len(high)
        entries = signs, np.append(low, high), np.arange(count + 1)
        bounds = sparse.csr_array(entries, shape=(count, self.size))
        rhs = np.concatenate([self.rhs[plain], -self.lower[low], self.upper[high]])
        return sparse.vstack([self.rows[plain], bounds], format="csr"), rhs


def together(programs: Sequence[Program]) -> Program:
    """Side by side, with their variables in this order, and with the sum of their draws."""
    if len(programs) == 1:
        return programs[0]
    firsts = np.cumsum([0, *(each.size for each in programs[:-1])])
    vectors = {
        name: np.concatenate([getattr(each, name) for each in programs])
        for name in ("linear", "lower", "upper", "rhs", "kinds")
    }
    draws = [each.draw for each in programs]
    matrix = sparse.hstack([draw.matrix for draw in draws], format="csr")
    return Program(
        quadratic=diagonally([each.quadratic for each in programs]),
        constant=sum(each.constant for each in programs),
        rows=diagonally([each.rows for each in programs]),
        draw=Affine(matrix, np.sum([draw.offset for draw in draws], axis=0)),
        cones=tuple(cone for each in programs for cone in each.cones),
        pairs=np.concatenate([each.pairs + at for each, at in zip(programs, firsts, strict=True)]),
        **vectors,
    )


def diagonally(blocks: Sequence[sparse.csr_array]) -> sparse.csr_array:
    """As `scipy.sparse.block_diag`, which takes ten times as long on small blocks."""
    columns = np.cumsum([0, *(block.shape[1] for block in blocks)])
    indices = np.concatenate(
        [block.indices + at for block, at in zip(blocks, columns, strict=False)]
    )
    starts = np.cumsum(np.concatenate([[0], *(np.diff(block.indptr) for block in blocks)]))
    entries = np.concatenate([block.data for block in blocks]), indices, starts
    return sparse.csr_array(entries, shape=(len(starts) - 1, columns[-1]))
