"""What the eigenvalues λ of the best-response map say about the `damped` rule.

A step of d scales an error along a mode by 1 + d·(λ − 1) in each round.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar


def rate_at(eigenvalues: ArrayLike, damping: float) -> float:
    """The factor per round of the slowest mode."""
    return float(np.abs(1 + damping * (np.asarray(eigenvalues) - 1)).max())


def largest_stable_damping(eigenvalues: ArrayLike) -> float:
    """Every smaller step shrinks every mode. It is 0 if none does, and may exceed 1."""
    gap = 1 - np.asarray(eigenvalues)
    return max(float((2 * gap.real / np.abs(gap) ** 2).min()), 0.0)


def best_damping(eigenvalues: ArrayLike) -> float | None:
    """Of those up to 1. The rate is convex in the step, so its one minimum is found."""
    if not (limit := min(largest_stable_damping(eigenvalues), 1.0)):
        return None
    found = minimize_scalar(
        lambda damping: rate_at(eigenvalues, damping),
        bounds=(0, limit),
        method="bounded",
        options={"xatol": 1e-9 * limit},
    )
    return min(limit, float(found.x), key=lambda damping: rate_at(eigenvalues, damping))
