"""One price setter of a game, as a Gymnasium environment."""

from typing import Any

import numpy as np
from gymnasium import Env
from gymnasium.spaces import Box
from numpy.typing import ArrayLike

from gridgames.environment.arrays import Floats
from gridgames.experiments.learning.repeated_game import Policy, RepeatedGame
from gridgames.mechanisms.core.certificate import Certificate


class LeaderEnv(Env):
    """A Gymnasium environment for one price setter. Any others hear it, and answer in turn."""

    def __init__(self, game: RepeatedGame) -> None:
        self._game, (self.leader,) = game, game.learners
        self.action_space = Box(*game.bounds(self.leader), dtype=np.float64)
        """The bounds of the leader's strategy."""
        self.observation_space = Box(*game.observation_bounds(), dtype=np.float64)
        """The bounds of what it sees: the last strategies of all price setters."""
        super().reset(seed=game.scenario.seed)

    def reset(
        self, *, seed: int | None = None, options: Any = None
    ) -> tuple[Floats, dict[str, Any]]:
        """Start an episode. `seed` draws the opening strategies."""
        super().reset(seed=seed)
        self._game.reset(self.np_random)
        return self._game.observation(), {}

    def step(self, action: ArrayLike) -> tuple[Floats, float, bool, bool, dict[str, Any]]:
        """Play one round with this action. The reward is the leader's payoff."""
        (reward,) = self._game.play({self.leader: action}).values()
        return self._game.observation(), reward, False, self._game.is_over, {}

    def certificate(self) -> Certificate:
        """What each agent could still gain by deviating alone from the round just played."""
        return self._game.certificate()

    def score(self, policy: Policy, seed: int = 0) -> Certificate:
        """Plays a new episode with this policy, and certifies its last round."""
        return self._game.score({self.leader: policy}, np.random.default_rng(seed))
