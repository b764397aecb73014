"""The scenario keys of `clearing-price`."""

from pydantic import Field

from gridgames.mechanisms.core.scenario import IterationSettings, Rule
from gridgames.mechanisms.general.settings import CastScenario


class ExchangeSettings(IterationSettings):
    tolerance: float = Field(default=0.001, gt=0, le=1)
    """The largest relative regret that counts as an equilibrium."""
    max_rounds: int = Field(default=2000, ge=1, le=1_000_000)
    """Play stops after this many rounds."""
    rule: Rule = "in-turn"
    """How far the operator moves its price. `in-turn` and `simultaneous` go the whole way."""


class ClearingSettings(ExchangeSettings):
    congestion_prices: bool | None = None
    """Whether a network operator keeps the limits of a `[feeder]`. If not, they are only reported.
    Default: it does."""


class ClearingScenario(CastScenario):
    mechanism: ClearingSettings
