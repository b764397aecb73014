"""The scenario keys of `load-price`."""

from typing import Literal

from pydantic import Field

from gridgames.mechanisms.core.scenario import IterationSettings, Rule
from gridgames.mechanisms.general.settings import CastScenario, LoadPriceSettings


class CournotSettings(IterationSettings):
    own_rules = ("forecast",)

    tolerance: float = Field(default=1e-4, gt=0, le=1)
    """The largest relative regret that counts as an equilibrium."""
    max_rounds: int = Field(default=2000, ge=1, le=1_000_000)
    """Play stops after this many rounds."""
    rule: Literal["forecast"] | Rule = "forecast"
    """Under `forecast`, all answer a price that the operator expects, and it corrects that. Under
    the other rules they answer one another's draws."""


class LoadPriceScenario(CastScenario):
    mechanism: CournotSettings
    load_price: LoadPriceSettings
    """How the price rises with the total draw."""
