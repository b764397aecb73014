"""The scenario keys of `bargaining`."""

from typing import Literal

from pydantic import Field

from gridgames.mechanisms.clearing_price.settings import ExchangeSettings
from gridgames.mechanisms.general.settings import CastScenario


class BargainingSettings(ExchangeSettings):
    split: Literal["shapley", "nash", "prices"] = "shapley"
    """How the total is shared: by what each adds on joining, with equal gains, or at the clearing
    prices."""
    orders: int | None = Field(default=None, ge=4, le=100_000, multiple_of=2)
    """Sample this many orders of joining. Default: every coalition of up to ten members is worked
    out, and beyond that up to 100 orders are sampled."""


class BargainingScenario(CastScenario):
    mechanism: BargainingSettings
