"""Notices when play repeats itself."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from gridgames.environment.arrays import Floats

LONGEST_PERIOD = 24
SKETCH_SIZE = 256
STILL = 1e-12
"""Strategies stand still when they move by less than this share of their size."""
CLOSED = 1e-6
"""A cycle is closed when it misses its start by less than this share of its own width."""


class CycleDetector:
    def __init__(self) -> None:
        self._history: deque[list[Floats]] = deque(maxlen=2 * LONGEST_PERIOD + 1)

    def period(self, strategies: Mapping[str, Floats]) -> int | None:
        """Add a round. Gives the period once a cycle has run twice; 1 means standing still."""
        self._history.append([_sketch(strategies[name]) for name in sorted(strategies)])
        rounds = len(self._history)
        if rounds >= 3 and max(self._distance(1, 2), self._distance(2, 3)) <= STILL:
            return 1
        width = 0.0
        for period in range(2, (rounds - 1) // 2 + 1):
            width = max(width, self._distance(1, period))
            if width > STILL and all(
                self._distance(ago, ago + period) <= CLOSED * width for ago in range(1, period + 2)
            ):
                return period
        return None

    def _distance(self, rounds_ago: int, other_rounds_ago: int) -> float:
        """The largest relative difference in any part, as the parts differ in their units."""
        pairs = zip(self._history[-rounds_ago], self._history[-other_rounds_ago], strict=True)
        return max(
            float(np.abs(a - b).max() / max(np.abs(a).max(), np.abs(b).max(), 1e-300))
            for a, b in pairs
        )


def _sketch(strategy: Floats) -> Floats:
    """A fixed-size stand-in: large strategies are folded, with weights that tell rows apart."""
    flat = np.asarray(strategy, dtype=float).ravel()
    folded = np.pad(flat, (0, SKETCH_SIZE - flat.size % SKETCH_SIZE)).reshape(-1, SKETCH_SIZE)
    return np.sqrt(np.arange(1, len(folded) + 1)) @ folded
