"""Games as environments for agents that learn. They need the extra `learning`."""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from gridgames.environment.errors import InputError
from gridgames.experiments.learning.repeated_game import RepeatedGame
from gridgames.experiments.scenarios.loading import ScenarioSource
from gridgames.mechanisms.core.agent_classes import Agents

if TYPE_CHECKING:
    from gridgames.experiments.learning.leader import LeaderEnv
    from gridgames.experiments.learning.parallel import LearningEnv

ROUNDS = 100


def learning_env(
    scenario: ScenarioSource,
    *,
    overrides: Mapping[str, Any] | None = None,
    agents: Agents | None = None,
    rounds: int = ROUNDS,
) -> "LearningEnv":
    """A PettingZoo parallel environment over the game's price setters, with payoffs as rewards.

    An episode has `rounds` steps. `agents` is as in `run`, for the followers and the payoffs.
    """
    _require_extra("pettingzoo")
    from gridgames.experiments.learning.parallel import LearningEnv

    return LearningEnv(RepeatedGame(scenario, overrides or {}, agents, rounds))


def leader_env(
    scenario: ScenarioSource,
    leader: str | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    agents: Agents | None = None,
    rounds: int = ROUNDS,
) -> "LeaderEnv":
    """A Gymnasium environment for one price setter, whom any others answer as best they can.

    `leader` names it, and may be left out where there is only one.
    """
    _require_extra("gymnasium")
    from gridgames.experiments.learning.leader import LeaderEnv

    game = RepeatedGame(scenario, overrides or {}, agents, rounds, alone=True, leader=leader)
    return LeaderEnv(game)


def _require_extra(package: str) -> None:
    if find_spec(package) is None:
        remedy = "Install the extra `learning`: pip install 'gridgames[learning]'."
        raise InputError("learning", f"{package} is not installed", remedy)
