"""The point to which an agent's inertia ties it, while an operator looks for a price."""

from typing import NamedTuple

from gridgames.environment.arrays import Floats


class Anchor(NamedTuple):
    """Halpern's iteration with reflection, started afresh now and then.

    Tied to its last answer alone, a cast with linear costs circles the solution for hundreds of
    rounds. This point overshoots that answer, and is drawn back to where the current run began.
    """

    point: Floats
    start: Floats

    def after(self, answer: Floats, step: float) -> "Anchor":
        """`step` counts the rounds of this run; 0 begins a new one."""
        if not step:
            return Anchor(answer, answer)
        return Anchor((step * (2 * answer - self.point) + self.start) / (step + 1), self.start)
