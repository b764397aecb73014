"""The weighted comparison of the cases (Lin et al. 2023, Table 11)."""

from collections.abc import Mapping

import numpy as np

MORE_IS_BETTER = ("no_profit", "dgo_profit")
ROUNDING = 1e-6


def scores(
    indices: Mapping[str, Mapping[str, float]], weights: Mapping[str, float]
) -> dict[str, float]:
    """By case, the weighted sum of indices scaled from 0 for the worst case to 1 for the best.

    On an index where the cases do not differ, all are best.
    """
    total = np.zeros(len(indices))
    for name, weight in weights.items():
        merit = np.array([row[name] for row in indices.values()])
        merit *= 1 if name in MORE_IS_BETTER else -1
        differ = np.ptp(merit) > ROUNDING * max(np.abs(merit).max(), 1)
        total += weight * ((merit - merit.min()) / np.ptp(merit) if differ else 1)
    return dict(zip(indices, total.tolist(), strict=True))
