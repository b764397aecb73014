"""The leading eigenvalues of a Jacobian, and the modes that go with them."""

from functools import cache
from inspect import signature
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigs

from gridgames.environment.arrays import Floats
from gridgames.experiments.convergence.stability.jacobian import FINE, Jacobian

Complexes: TypeAlias = NDArray[np.complex128]

MOST_DENSE = 60
"""Up to so many strategies, every slope is measured. That costs no more than ARPACK would."""
MOST_DENSE_AT_NEED = 600
"""Where ARPACK does not converge, as when many eigenvalues have one modulus."""
WANTED, BASIS, RESTARTS, PRECISION = 3, 16, 2, 5e-3
ALIKE = 0.02
"""Eigenvalues within this share are one mode, as when every slot holds the same game."""


class Mode(NamedTuple):
    eigenvalue: complex
    shape: Complexes
    """The direction in which it moves the strategies."""
    reader: Complexes | None
    """Its size in any deviation is `reader @ deviation`. None where only shapes are known."""
    weights: Floats
    """Each strategy's part in it: participation factors, or else the squares of its shape."""


class Spectrum(NamedTuple):
    eigenvalues: Complexes
    """The largest first."""
    right: Complexes
    left: Complexes | None
    method: str

    @classmethod
    def of(cls, jacobian: Jacobian, start: Floats, both_ends: bool = True) -> "Spectrum | None":
        """None if ARPACK finds none. `both_ends` asks for the rightmost beside the largest."""
        if not jacobian.size or _dies_out(jacobian, start):
            return cls(np.zeros(1, complex), np.zeros((jacobian.size, 1), complex), None, "none")
        if jacobian.size > MOST_DENSE:
            if found := _arnoldi(jacobian, start, ["LM", "LR"] if both_ends else ["LM"]):
                order = np.argsort(-np.abs(found[0]), kind="stable")
                return cls(found[0][order], found[1][:, order], None, "ARPACK")
            if jacobian.size > MOST_DENSE_AT_NEED or not both_ends:
                return None
        matrix = np.column_stack([jacobian.times(unit) for unit in np.eye(jacobian.size)])
        values, left, right = linalg.eig(matrix, left=True)
        order = np.argsort(-np.abs(values), kind="stable")
        return cls(values[order], right[:, order], left[:, order], "dense")

    def modes(self, deviation: Floats, most: int) -> list[Mode]:
        """The largest first. Where a mode has many shapes, it takes that of `deviation`."""
        found: list[Mode] = []
        taken = (self.eigenvalues.imag < -FINE) | (np.abs(self.eigenvalues) <= FINE)
        while not taken.all() and len(found) < most:
            value = self.eigenvalues[taken.argmin()]
            alike = ~taken & (np.abs(self.eigenvalues - value) <= ALIKE * abs(value))
            found.append(self._mode(complex(value), np.flatnonzero(alike), deviation))
            taken |= alike
        return found

    def _mode(self, value: complex, columns: Any, deviation: Floats) -> Mode:
        right = self.right[:, columns]
        left = (right if self.left is None else self.left[:, columns]).conj().T
        sizes = np.linalg.pinv(left @ right, rcond=1e-6) @ left
        shape = right @ (sizes @ deviation)
        if np.linalg.norm(shape) <= 1e-9 * np.linalg.norm(deviation):
            shape = right[:, 0]
        shape = shape / shape[np.abs(shape).argmax()]
        reader = None if self.left is None else shape.conj() @ right @ sizes / np.vdot(shape, shape)
        return Mode(value, shape, reader, np.abs(np.einsum("ik,ki->i", right, sizes)))


def _dies_out(jacobian: Jacobian, start: Floats) -> bool:
    """As where agents answer one another in one direction only. That spares all other slopes."""
    answer = jacobian.times(jacobian.times(start))
    return bool(np.linalg.norm(answer) <= FINE**3 * np.linalg.norm(start))


def _arnoldi(
    jacobian: Jacobian, start: Floats, ends: list[str]
) -> tuple[Complexes, Complexes] | None:
    @cache  # The searches for both ends begin with the same vectors.
    def times(direction: bytes) -> Floats:
        return jacobian.times(np.frombuffer(direction))

    size = jacobian.size
    operator = LinearOperator((size, size), lambda it: times(it.tobytes()).copy(), dtype=float)
    seeded = {"rng": 0} if "rng" in signature(eigs).parameters else {}
    options = {
        "v0": start,
        "ncv": BASIS,
        "maxiter": RESTARTS * len(ends),
        "tol": PRECISION,
        **seeded,
    }
    found = []
    for end in ends:
        try:
            found.append(eigs(operator, WANTED, which=end, **options))
        except ArpackNoConvergence as partly:
            found.append((partly.eigenvalues, partly.eigenvectors))
        except ArpackError:
            return None
        if not len(found[-1][0]):
            return None
    return np.concatenate([it[0] for it in found]), np.hstack([it[1] for it in found])
