"""What the solvers that learn by trying have to go on."""

from collections.abc import Generator
from typing import NamedTuple, TypeAlias

from gridgames.environment.arrays import Floats


class Answer(NamedTuple):
    """All that the operator learns by posting a candidate."""

    breach: float
    """How far the outcome breaks the grid limit or the bill cap."""
    payoff: float
    load_kw: Floats

    @property
    def fitness(self) -> tuple[float, float]:
        return -self.breach, self.payoff


Candidates: TypeAlias = Generator[Floats, Answer, None]
"""Yields one tariff at a time, and must be sent the answer to it."""
