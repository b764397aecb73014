"""Plays a scenario to its end."""

from collections.abc import Callable

from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.result import Result
from gridgames.mechanisms.core.scenario import Scenario


def run(scenario: Scenario, *, progress: Callable[[str], None] | None = None) -> Result:
    """Play every round and certify the best. `progress` hears what is going on. Saves nothing."""
    model = GameModel(scenario, progress=progress)
    try:
        model.run_model()
        return model.result()
    finally:
        model.release()
