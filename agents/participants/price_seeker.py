"""What the operator and the network operator share: each moves a price until the draws fit."""

from collections.abc import Mapping

import numpy as np

from gridgames.agents.decider import Mover
from gridgames.agents.party import Arena, Player
from gridgames.environment.arrays import Floats


class PriceSeeker(Mover, Player):
    """It knows the others only by their draws and their room to move."""

    has_stake = False

    def __init__(self, model: Arena, name: str, strategy: Floats) -> None:
        super().__init__(model, name)
        self.strategy = strategy
        self.audience: Mapping[str, int | None] = {}
        """Whom it quotes to, with the size of each crowd."""
        self._reckoned: tuple[int, Floats] = 0, strategy

    def best_response(self) -> Floats:
        """The prices at which it would itself deliver about what the others now draw."""
        if self._reckoned[0] != self.model.round:
            self._reckoned = self.model.round, self._search(self._by_party("draw"))
        return self._reckoned[1].copy()

    def payoff(self) -> float:
        """It only follows a rule."""
        return 0.0

    def _search(self, draws_kw: list[Floats]) -> Floats:
        """One step of its exchange, which must be taken only once in a round."""
        raise NotImplementedError

    def _by_party(self, topic: str) -> list[Floats]:
        heard = self.heard(topic)
        return [np.atleast_2d(heard[name].values) for name in self.audience]
