"""Plays a scenario to its end."""

from collections.abc import Callable

from gridgames.mechanisms.core.agent_classes import Agents
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.result import Result
from gridgames.mechanisms.core.scenario import Scenario


def run(
    scenario: Scenario,
    *,
    agents: Agents | None = None,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Play every round and certify the best. Saves nothing.

    `agents` gives a subclass for each class that it replaces. `progress` hears what is going on.
    """
    model = GameModel(scenario, agents=agents, progress=progress)
    try:
        model.run_model()
        return model.result()
    finally:
        model.release()
