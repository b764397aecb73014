"""All the price setters of a game, as a PettingZoo parallel environment."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import ArrayLike
from pettingzoo import ParallelEnv

from gridgames.environment.arrays import Floats
from gridgames.experiments.learning.repeated_game import Policy, RepeatedGame
from gridgames.mechanisms.core.certificate import Certificate


class LearningEnv(ParallelEnv):
    """A PettingZoo parallel environment over a game.

    An action is a strategy in the game's own units, and becomes the nearest that is allowed.
    """

    metadata = {"name": "gridgames", "render_modes": [], "is_parallelizable": True}
    render_mode = None

    def __init__(self, game: RepeatedGame) -> None:
        self._game, self._rng = game, np.random.default_rng(game.scenario.seed)
        self.possible_agents = list(game.learners)
        """The names of the agents that learn."""
        self.agents: list[str] = []
        """Those who are to act. It is empty once the episode has ended."""
        self.action_spaces = {it: Box(*game.bounds(it), dtype=np.float64) for it in game.learners}
        seen = Box(*game.observation_bounds(), dtype=np.float64)
        self.observation_spaces = dict.fromkeys(game.learners, seen)

    def action_space(self, agent: str) -> Box:
        """The bounds of this agent's strategy."""
        return self.action_spaces[agent]

    def observation_space(self, agent: str) -> Box:
        """The bounds of what it sees: the last strategies of all who learn, one after another."""
        return self.observation_spaces[agent]

    def reset(
        self, seed: int | None = None, options: Any = None
    ) -> tuple[dict[str, Floats], dict[str, dict[str, Any]]]:
        """Start an episode. `seed` draws the opening, and what befalls imperfect messages."""
        if seed is not None:
            self._rng = np.random.default_rng(seed)
        self._game.reset(self._rng)
        self.agents = list(self.possible_agents)
        return self._observations(), {name: {} for name in self.agents}

    def step(self, actions: Mapping[str, ArrayLike]) -> tuple[dict[str, Any], ...]:
        """Play one round with an action for each agent. The rewards are their payoffs."""
        rewards, names = self._game.play(actions), self.possible_agents
        self.agents = [] if self._game.is_over else self.agents
        ended, cut_off = dict.fromkeys(names, False), dict.fromkeys(names, self._game.is_over)
        return self._observations(), rewards, ended, cut_off, {name: {} for name in names}

    def certificate(self) -> Certificate:
        """What each agent could still gain by deviating alone from the round just played."""
        return self._game.certificate()

    def score(self, policies: Mapping[str, Policy], seed: int = 0) -> Certificate:
        """Plays a new episode with a policy for each agent, and certifies its last round."""
        self.agents = []
        return self._game.score(policies, np.random.default_rng(seed))

    def _observations(self) -> dict[str, Floats]:
        seen = self._game.observation()
        return {name: seen.copy() for name in self.possible_agents}
