"""The keys that every scenario has. Each mechanism extends them with its own sections."""

from typing import Literal

from pydantic import Field

from gridgames.environment.horizon import TimeSettings
from gridgames.environment.settings import Name, Positive, Section

SCENARIO_FORMAT = 1

RuleName = Literal["simultaneous", "in-turn", "damped", "averaged", "adaptive"]


class MechanismSettings(Section):
    name: Name
    """The game to play; see `gridgames list`."""
    tolerance: float = Field(default=0.01, gt=0, le=1)
    """The largest relative regret that counts as an equilibrium."""
    max_rounds: int = Field(default=200, ge=1, le=1_000_000)
    """Play stops after this many rounds."""
    time_limit_s: Positive = 300
    """Play stops with the round in which this much time has passed."""


class IterationSettings(MechanismSettings):
    """For a game that is played by iterating best responses."""

    rule: RuleName = "damped"
    """How a best response becomes the next strategy."""
    damping: float = Field(default=0.4, gt=0, le=1)
    """The share of the way to its best response that an agent goes under `damped`, and in its
    first step under `adaptive`."""
    start: int = Field(default=0, ge=0)
    """0 starts from the game's own opening strategies; any other number picks random ones."""


class Scenario(Section):
    format: Literal[1] = 1
    """Version of the scenario format."""
    title: str = ""
    """Shown in the summary and the report."""
    currency: Name = "EUR"
    """Of all prices, which are per kWh. A price file in another currency is refused."""
    seed: int = Field(default=0, ge=0, lt=2**63)
    """The source of all randomness."""
    mechanism: MechanismSettings
    time: TimeSettings = Field(default_factory=TimeSettings)
