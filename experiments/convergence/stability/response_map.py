"""A game's best responses as a function of all the movers' strategies."""

from collections.abc import Collection, Sequence

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.experiments.convergence.profile import Profile
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.movers import put, stated_set
from gridgames.mechanisms.core.update_rules import UpdateRule
from gridgames.mechanisms.core.update_rules.rule import Turn


class ResponseMap:
    """It plays the game's own rounds, so it works for any mechanism that uses an update rule.

    Points are vectors of a `Profile`, divided by `units`.
    """

    def __init__(self, model: GameModel, profile: Profile, units: Floats) -> None:
        self.model, self.profile, self.units = model, profile, units

    def now(self) -> Floats:
        return self.profile.read() / self.units

    def __call__(
        self, point: Floats, rule: UpdateRule | None = None, only: Collection[int] | None = None
    ) -> Floats:
        """Where one round leads from this point: by default `simultaneous`, of all the movers.

        `only` holds the `id` of each one that answers.
        """
        self.go_to(point)
        move = (rule or UpdateRule()).move
        self.model.play_unrecorded(
            lambda turns: move([turn for turn in turns if only is None or id(turn.mover) in only])
        )
        return self.now()

    def allowed(self, point: Floats) -> Floats:
        """The nearest that the movers may play, as far as they state that."""
        strategies = self.profile.split(point * self.units)
        for mover in self.profile.movers:
            if stated := stated_set(mover):
                strategies[id(mover)] = stated.nearest(strategies[id(mover)])
        return np.concatenate([*strategies.values()], axis=None) / self.units

    def go_to(self, point: Floats) -> None:
        """A round in which the movers announce it, and their followers answer."""
        strategies = self.profile.split(point * self.units)

        def announce(turns: Sequence[Turn]) -> None:
            for turn in turns:
                put(turn.mover, strategies[id(turn.mover)])

        self.model.play_unrecorded(announce)


def size_of(change: Floats) -> float:
    return float(np.abs(change).max(initial=0))
