"""Places a total in slots whose cost rises with their load, for many rows at once."""

import numpy as np

from gridgames.environment.arrays import Floats


def water_fill(price: Floats, curvature: Floats | float, most: Floats, total: Floats) -> Floats:
    """For each row, the least Σ price·x + curvature·x² ÷ 2 with 0 ≤ x ≤ most and Σ x = total.

    `most` is rows × slots, and the curvature is positive. The answer is (level − price) ÷ curvature
    within its bounds, at the level that gives the total.
    """
    rows, slots = most.shape
    levels, slopes = np.empty((2, rows, 2 * slots))
    # Levels are counted from the lowest price, which keeps their small differences exact.
    levels[:, :slots] = above = price - np.min(price, axis=-1, keepdims=True)
    levels[:, slots:] = above + curvature * most
    slopes[:, :slots] = (most > 0) / np.asarray(curvature)
    slopes[:, slots:] = -slopes[:, :slots]
    row = np.arange(rows)
    order = levels.argsort(axis=1) + 2 * slots * row[:, None]
    levels, slopes = levels.take(order), slopes.take(order).cumsum(axis=1)
    filled = (slopes[:, :-1] * (levels[:, 1:] - levels[:, :-1])).cumsum(axis=1)
    last = np.minimum((filled < total[:, None]).sum(axis=1), 2 * slots - 2)
    excess = np.maximum(filled[row, last] - total, 0)
    level = levels[row, last + 1] - excess / np.maximum(slopes[row, last], 1e-100)
    return np.minimum(np.maximum((level[:, None] - above) / curvature, 0), most)
