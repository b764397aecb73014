"""The point to which an agent's inertia ties it, while an operator looks for a price."""

from typing import NamedTuple

from gridgames.agents.messages import Message
from gridgames.environment.arrays import Floats


class Anchor(NamedTuple):
    """Halpern's iteration with reflection, started afresh now and then.

    Tied to its last answer alone, a cast with linear costs circles the solution for hundreds of
    rounds. This point overshoots that answer, and is drawn back to where the current run began.
    """

    point: Floats
    start: Floats
    round: int = 0
    """In which a quote last moved it."""

    def after(self, answer: Floats, step: float) -> "Anchor":
        """`step` counts the rounds of this run; 0 begins a new one."""
        if not step:
            return Anchor(answer, answer)
        return Anchor((step * (2 * answer - self.point) + self.start) / (step + 1), self.start)

    def hearing(self, quote: Message, answer: Floats) -> "Anchor":
        """It moves once in a round, however many operators say the step."""
        if "step" not in quote.terms or quote.round <= self.round:
            return self
        return self.after(answer, quote.terms["step"].flat[0])._replace(round=quote.round)
