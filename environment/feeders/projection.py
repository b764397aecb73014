"""Finds the nearest load that keeps linear limits, and the limits' multipliers."""

import numpy as np
from scipy.optimize import nnls

from gridgames.environment.arrays import Bools, Floats

MOST_ADDED, MOST_PASSES = 8, 200


def multipliers(
    slopes: Floats, room: Floats, wanted: Floats, give: Floats, likely: Bools
) -> Floats:
    """Limits × slots: the λ ≥ 0 for which wanted − give · slopes'λ is nearest to `wanted`, in the
    metric 1 ÷ give, among the loads with slopes · load ≤ room. `likely` marks limits to try first.
    """
    excess, found = slopes @ wanted - room, np.zeros(room.shape)
    slack = 1e-11 * max(float(np.abs(wanted).max()), 1e-300)
    for slot in np.flatnonzero((excess > slack).any(axis=0)):
        found[:, slot] = _in_one_slot(
            slopes, excess[:, slot], give[:, slot], likely[:, slot], slack
        )
    return found


def _in_one_slot(
    slopes: Floats, excess: Floats, give: Floats, tried: Bools, slack: float
) -> Floats:
    """Few limits bind, so the most broken ones are added until none is left."""
    found, left, tried = np.zeros(len(excess)), excess, tried.copy()
    for attempt in range(MOST_PASSES):
        broken = np.flatnonzero((left > slack) & ~tried)
        if attempt and not len(broken):
            break
        if attempt or not tried.any():
            tried[broken[np.argsort(-left[broken])[:MOST_ADDED]]] = True
        rows = slopes[tried]
        found[tried] = _least_distance(rows * np.sqrt(give), excess[tried])
        left = excess - slopes @ (give * (found[tried] @ rows))
    return found


def _least_distance(rows: Floats, excess: Floats) -> Floats:
    """The multipliers of the shortest y with rows · y ≥ excess (Lawson and Hanson, chapter 23)."""
    lengths = np.linalg.norm(rows, axis=1)
    distances = excess / lengths
    if (scale := distances.max()) <= 0:
        return np.zeros(len(excess))
    system = np.vstack([rows.T / lengths, distances / scale])
    target = np.append(np.zeros(rows.shape[1]), 1)
    weights = nnls(system, target, maxiter=50 * len(excess) + 50)[0]
    # Limits that contradict one another leave nothing here, and get very high multipliers.
    return weights / max(1 - system[-1] @ weights, 1e-6) * scale / lengths
