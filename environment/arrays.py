"""The array types that all layers share, and division that allows for zero."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Limits: TypeAlias = dict[str, tuple[ArrayLike, ArrayLike, ArrayLike]]
"""The rules that a plan must keep, by name: values, lower bound, upper bound."""


def ratio(part: ArrayLike, whole: ArrayLike, otherwise: ArrayLike = 0.0) -> Floats:
    """part ÷ whole, or `otherwise` where the whole is nothing."""
    some = np.greater(whole, 0)
    return np.where(some, np.divide(part, np.where(some, whole, 1)), otherwise)
