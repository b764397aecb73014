"""How far a plan may move in one revision."""

import numpy as np

from gridgames.environment.arrays import Floats

FIRST_SHARE, LEAST_SHARE = 0.1, 2e-4
"""Of the whole range over which the plan can move."""
GROWTH = 1.2


class TrustRegion:
    """A radius for each slot, adapted as in Rprop.

    The cheapest plan jumps when two prices cross, and the jump turns those prices back. So the
    radius halves where a move is reversed, and grows where a move presses on against it.
    """

    def __init__(self, range_kw: float, slots: int) -> None:
        self.radius_kw = np.full(slots, FIRST_SHARE * range_kw)
        self._least_kw, self._most_kw = LEAST_SHARE * range_kw, range_kw
        self._last_kw = np.zeros(slots)

    def learn(self, move_kw: Floats) -> None:
        moved = np.abs(move_kw) > self._least_kw / 2
        turned = moved & (move_kw * self._last_kw < 0)
        pressed = np.abs(move_kw) > 0.9 * self.radius_kw
        factor = np.select([turned, pressed], [0.5, GROWTH], 1)
        self.radius_kw = np.clip(factor * self.radius_kw, self._least_kw, self._most_kw)
        self._last_kw = np.where(moved, move_kw, self._last_kw)
