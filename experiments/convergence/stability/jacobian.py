"""The slopes of a map at a point, by finite differences."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.experiments.convergence.stability.response_map import size_of

STEPS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
"""The longest comes first: an agent that searches does not notice a change that is too small."""
FINE, ROUGH = 0.01, 0.1
"""Errors of a slope: one that needs no shorter step, and the worst that is of any use."""


@dataclass(frozen=True)
class Jacobian:
    """Over the `active` strategies alone: one that never moves adds only the eigenvalue 0."""

    function: Callable[[Floats], Floats]
    point: Floats
    active: Bools
    step: float

    @property
    def size(self) -> int:
        return int(self.active.sum())

    @cached_property
    def image(self) -> Floats:
        return self.function(self.point)

    def times(self, direction: Floats, share: float = 1.0) -> Floats:
        """Measured over this share of the step."""
        if not (length := size_of(direction) / share):
            return np.zeros(self.size)
        moved = self.point.copy()
        moved[self.active] += self.step / length * direction
        return (self.function(moved) - self.image)[self.active] * length / self.step

    def error(self, direction: Floats) -> float:
        """How far the slope ahead differs from that half a step behind, along a direction and along
        its image. The lengths differ, or a response that levels off to both sides would pass."""
        worst = 0.0
        for _ in range(2):
            ahead, behind = self.times(direction), -self.times(-direction, 0.5)
            # Beside a steep slope, an error of 1% of it would swamp the small eigenvalues.
            size = np.linalg.norm(direction)
            scale = np.clip(np.linalg.norm(ahead), size / 10, size)
            worst = max(worst, float(np.linalg.norm(ahead - behind) / scale))
            if worst > ROUGH or np.linalg.norm(ahead) <= FINE * scale:
                break
            direction = ahead
        return worst


def smoothest(
    function: Callable[[Floats], Floats],
    point: Floats,
    active: Bools,
    direction: Floats,
    steps: tuple[float, ...] = STEPS,
) -> tuple[Jacobian, float]:
    """With the longest step over which the map is straight, and its error. One that will do is also
    taken if the next is worse: shorter steps then only measure the agents' own precision."""
    tried: list[tuple[Jacobian, float]] = []
    for step in steps:
        jacobian = Jacobian(function, point, active, step)
        tried.append((jacobian, jacobian.error(direction)))
        least = min(error for _, error in tried)
        if least <= FINE or least < min(tried[-1][1], ROUGH):
            break
    return min(tried, key=lambda each: each[1])
