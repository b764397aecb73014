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
        self._history: deque[Floats] = deque(maxlen=2 * LONGEST_PERIOD + 1)
        self._distances: deque[Floats] = deque(maxlen=LONGEST_PERIOD + 1)
        """For each of the last rounds, its distance from the round before it, and so on back."""

    def period(self, strategies: Mapping[str, Floats]) -> int | None:
        """Add a round. Gives the period once a cycle has run twice; 1 means standing still."""
        now = np.array([_sketch(strategies[name]) for name in sorted(strategies)])
        distances = np.full(LONGEST_PERIOD, np.inf)
        if earlier := [*reversed(self._history)][:LONGEST_PERIOD]:
            distances[: len(earlier)] = _distances(now, np.array(earlier))
        self._history.append(now)
        self._distances.appendleft(distances)
        return self.period_within(CLOSED)

    def period_within(self, share: float) -> int | None:
        """Of the rounds added so far, if a cycle may miss its start by this share of its width."""
        if len(self._history) < 3:
            return None
        table = np.array(self._distances)
        if table[:2, 0].max() <= STILL:
            return 1
        widths = np.maximum.accumulate(table[0])
        for period in range(2, (len(self._history) - 1) // 2 + 1):
            width = widths[period - 2]
            if width > STILL and table[: period + 1, period - 1].max() <= share * width:
                return period
        return None

    def straightness(self, rounds: int) -> float:
        """How far the last rounds have led, as a share of the way that they went."""
        rounds = min(rounds, LONGEST_PERIOD, len(self._history) - 1)
        way = sum(distances[0] for distances in [*self._distances][:rounds])
        return float(self._distances[0][rounds - 1] / way) if way else 0.0


def _distances(now: Floats, earlier: Floats) -> Floats:
    """The largest relative difference in any part, as the parts differ in their units."""
    sizes = np.maximum(np.abs(now).max(axis=-1), np.abs(earlier).max(axis=-1))
    return (np.abs(earlier - now).max(axis=-1) / np.maximum(sizes, 1e-300)).max(axis=-1)


def _sketch(strategy: Floats) -> Floats:
    """A fixed-size stand-in: large strategies are folded, with weights that tell rows apart."""
    flat = np.asarray(strategy, dtype=float).ravel()
    folded = np.zeros((flat.size // SKETCH_SIZE + 1, SKETCH_SIZE))
    folded.ravel()[: flat.size] = flat
    return np.sqrt(np.arange(1, len(folded) + 1)) @ folded
