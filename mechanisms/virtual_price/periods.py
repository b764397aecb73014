"""Sorts slots into valley, flat and peak periods by their load (Lin et al. 2023, Fig. 10)."""

import numpy as np

from gridgames.environment.arrays import Floats

PERIODS = ("valley", "flat", "peak")


def classify(load_kw: Floats) -> list[str]:
    """Three-means clustering. In one dimension, trying every pair of cuts solves it exactly."""
    levels, level, counts = np.unique(load_kw.round(6), return_inverse=True, return_counts=True)
    if len(levels) < 3:
        return ["flat" if len(levels) == 1 else PERIODS[2 * index] for index in level]
    size, total = counts.cumsum(), (counts * (levels - levels.mean())).cumsum()
    best, cuts = -np.inf, (0, 1)
    for low in range(len(levels) - 2):
        high = np.arange(low + 1, len(levels) - 1)
        # The least spread within clusters is the greatest Σ (cluster's total)² ÷ its size.
        between = (
            total[low] ** 2 / size[low]
            + (total[high] - total[low]) ** 2 / (size[high] - size[low])
            + (total[-1] - total[high]) ** 2 / (size[-1] - size[high])
        )
        if between.max() > best:
            best, cuts = between.max(), (low, int(high[between.argmax()]))
    return [PERIODS[index] for index in np.searchsorted(cuts, level)]
