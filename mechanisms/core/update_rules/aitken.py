"""`adaptive`."""

from typing import Self

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.update_rules.rule import RuleSettings, UpdateRule, part_way


class Adaptive(UpdateRule):
    """Aitken's relaxation: each mover fits its step to how its last one changed its residual r.

    step ← −step · r_old·(r − r_old) ÷ |r − r_old|², kept between `SMALLEST_STEP` and 1.
    """

    SMALLEST_STEP = 0.02

    def __init__(self, first_step: float) -> None:
        self._first_step = first_step
        self._last: dict[int, tuple[float, Floats]] = {}

    @classmethod
    def of(cls, settings: RuleSettings) -> Self:
        return cls(settings.damping)

    def next_strategy(self, seat: int, strategy: Floats, response: Floats) -> Floats:
        residual = response - strategy
        step, previous = self._last.get(seat, (self._first_step, residual))
        change = residual - previous
        shrinkage = -float(np.vdot(previous, change))
        if shrinkage > 0:
            step *= shrinkage / float(np.vdot(change, change))
            step = min(max(step, self.SMALLEST_STEP), 1.0)
        self._last[seat] = step, residual
        return part_way(strategy, response, step)
