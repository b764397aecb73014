"""Plays a scenario to its end."""

from collections.abc import Callable, Mapping
from typing import Any

from gridgames.experiments.scenarios.loading import ScenarioSource, load_scenario
from gridgames.mechanisms.core.agent_classes import Agents
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.result import Result
from gridgames.mechanisms.core.scenario import Scenario


def run(
    scenario: ScenarioSource,
    overrides: Mapping[str, Any] | None = None,
    *,
    agents: Agents | None = None,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Play every round and certify the best. Saves nothing.

    `scenario` is a bundled name, a TOML file, a dictionary or a loaded scenario, and `overrides`
    changes it by dotted key, as `--set` does. `agents` gives a subclass for each class that it
    replaces. `progress` hears what is going on.
    """
    if overrides or not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario, overrides)
    model = GameModel(scenario, agents=agents, progress=progress)
    try:
        model.run_model()
        return model.result()
    finally:
        model.release()
