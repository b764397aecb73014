"""Distinct and commonest values, found quickly in columns that are mostly in order already."""

import numpy as np

from gridgames.environment.arrays import Floats


def distinct(values: Floats) -> Floats:
    """In order, with no NaN."""
    values = values[np.isfinite(values)]
    if (values[1:] < values[:-1]).any():
        values = np.sort(values)
    return values[np.append(True, values[1:] != values[:-1])[: len(values)]]


def commonest(values: Floats) -> tuple[float, int]:
    """With its count. Of equally common values, the least."""
    middle = values[len(values) // 2]
    if 2 * (count := int((values == middle).sum())) > len(values):
        return middle, count
    kinds, counts = np.unique(values, return_counts=True)
    return kinds[np.argmax(counts)], int(counts.max())
