"""The form of a scenario in which its game is played by iterating best responses."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any

from gridgames.environment.errors import InputError
from gridgames.experiments.scenarios.loading import ScenarioSource, load_scenario
from gridgames.mechanisms.core.mechanism import nothing_to_iterate
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.registry import find_mechanism
from gridgames.mechanisms.core.scenario import IterationSettings, Scenario


def iterating_changes(scenario: Scenario) -> dict[str, Any]:
    """The keys that must be otherwise, such as its solver."""
    if not isinstance(scenario.mechanism, IterationSettings):
        raise InputError("mechanism.name", *nothing_to_iterate(scenario.mechanism.name))
    wanted = find_mechanism(scenario.mechanism.name).iterating_keys
    return {key: value for key, value in wanted.items() if attrgetter(key)(scenario) != value}


def iterating_scenario(source: ScenarioSource, overrides: Mapping[str, Any]) -> Scenario:
    return load_scenario(
        source, {**iterating_changes(load_scenario(source, overrides)), **overrides}
    )


def require_iterating(model: GameModel) -> None:
    """Only the game itself can tell whether it is a baseline."""
    if obstacle := model.mechanism.why_not_iterating:
        raise InputError("mechanism", *obstacle)
