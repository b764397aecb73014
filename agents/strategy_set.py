"""The strategies among which an agent may choose."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.evs.water_filling import water_fill
from gridgames.environment.markets.tariff import TariffRules


@dataclass(frozen=True)
class StrategySet:
    """The strategies that an agent may play: a convex set within lower ≤ strategy ≤ upper.

    An agent states one as its attribute `strategy_set`, for update rules and learners to keep to.
    """

    lower: Floats
    """The least value of each entry, in the strategy's shape."""
    upper: Floats
    """The greatest value of each entry, in the same shape."""
    projection: Callable[[Floats], Floats] | None = None
    """From any array to an allowed strategy near it, where the bounds are not the only limits."""

    @classmethod
    def of_prices(cls, rules: TariffRules) -> "StrategySet":
        return cls(rules.floor, rules.cap, rules.nearest)

    @classmethod
    def with_total(cls, lower: Floats, upper: Floats, total: float) -> "StrategySet":
        """The strategies within the bounds whose slots add up to `total`."""
        room, rest = (upper - lower)[None], np.array([total - lower.sum()])
        return cls(lower, upper, lambda it: lower + water_fill(lower - it, 1.0, room, rest)[0])

    def nearest(self, strategy: Floats) -> Floats:
        """An allowed strategy near this one."""
        if self.projection:
            return self.projection(strategy)
        return np.clip(strategy, self.lower, self.upper)
