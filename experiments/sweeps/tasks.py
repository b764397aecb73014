"""What a sweep asks a worker to do with a scenario."""

import tempfile
from pathlib import Path
from typing import Any

from gridgames.experiments.runs.run_folder import save_run
from gridgames.experiments.runs.running import run
from gridgames.mechanisms.core.agent_classes import Agents
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.scenario import Scenario


def set_up(scenario: Scenario, agents: Agents | None = None) -> None:
    """Reads the data and creates the agents, which finds the mistakes that validation cannot."""
    GameModel(scenario, agents=agents).release()


def summarise(scenario: Scenario, agents: Agents | None = None) -> dict[str, Any]:
    return {"summary": run(scenario, agents=agents).summary(), "files": {}}


def summarise_and_save(scenario: Scenario, agents: Agents | None = None) -> dict[str, Any]:
    """Also the content of the run folder, since the sweep's folder may be on another machine."""
    result = run(scenario, agents=agents)
    with tempfile.TemporaryDirectory() as scratch:
        folder = save_run(result, Path(scratch, "run"), report=False)
        files = {
            file.relative_to(folder).as_posix(): file.read_bytes()
            for file in folder.rglob("*")
            if file.is_file()
        }
    return {"summary": result.summary(), "files": files}
