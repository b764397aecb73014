"""Latin hypercube scenarios, and their reduction to a few that stand for the rest."""

import numpy as np
from scipy.spatial.distance import cdist

from gridgames.environment.arrays import Floats, Ints


def latin_hypercube(count: int, dimensions: int, rng: np.random.Generator) -> Floats:
    """Quantiles, count × dimensions: every column has one in each of `count` equal strata."""
    # Importing scipy.stats for its sampler would add half a second to every run.
    strata = rng.permuted(np.tile(np.arange(count), (dimensions, 1)), axis=1).T
    return (strata + rng.random((count, dimensions))) / count


def reduce_backward(scenarios: Floats, keep: int) -> tuple[Ints, Floats]:
    """The rows that remain of equally likely scenarios, likeliest first, and their probabilities.

    The scenario with the least probability × distance to its nearest neighbour goes, and leaves its
    probability to that neighbour (Lin et al. 2023, A8 to A11, with the Euclidean distance).
    """
    count = len(scenarios)
    distance = cdist(scenarios, scenarios)
    np.fill_diagonal(distance, np.inf)
    rows, weight = np.arange(count), np.ones(count)
    alive, nearest = np.ones(count, dtype=bool), distance.argmin(axis=1)
    for _ in range(count - keep):
        gone = np.where(alive, weight * distance[rows, nearest], np.inf).argmin()
        weight[nearest[gone]] += weight[gone]
        alive[gone], distance[:, gone] = False, np.inf
        bereft = alive & (nearest == gone)
        nearest[bereft] = distance[bereft].argmin(axis=1)
    kept = rows[alive][np.argsort(-weight[alive], kind="stable")]
    return kept, weight[kept] / count
