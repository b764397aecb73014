"""A seller's bounds on its price, with an optional cap on the price's mean."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.errors import InputError
from gridgames.environment.inputs import Inputs
from gridgames.environment.markets.tariff import Bound, Factor, Level, TariffRules, resolve_bounds
from gridgames.environment.settings import Section


class PriceLimitSettings(Section):
    floor: Bound = Factor(factor=0.8)
    """The lowest price in each slot: a series, or `factor` × the seller's reference price +
    `margin`."""
    cap: Bound = Factor(factor=1.2)
    """The highest price in each slot, in the same forms."""
    mean: Level | None = None
    """A cap on the price's average over time: a number, or `factor` × the reference price's +
    `margin`. Default: none."""


@dataclass(frozen=True)
class PriceLimits(TariffRules):
    """As the rules of a tariff, except that the price's mean may also be below `mean`."""

    @classmethod
    def stated(
        cls, key: str, settings: PriceLimitSettings, reference: Floats, inputs: Inputs
    ) -> "PriceLimits":
        floor, cap, mean = resolve_bounds(key, settings, reference, inputs)
        if (floor < 0).any():
            cause = f"it falls to {floor.min():g} at {inputs.horizon.describe(floor < 0)}"
            raise InputError(f"{key}.floor", cause, "Give prices from 0 up.")
        limits = cls.checked(key, floor, cap, mean, inputs.horizon)
        return limits.reachable()

    def reachable(self) -> Self:
        return replace(super().reachable(), floor=self.floor)

    def nearest(self, price: Floats) -> Floats:
        clipped = np.clip(price, self.floor, self.cap)
        return clipped if clipped.mean() <= self.mean else super().nearest(price)

    def random(self, rng: np.random.Generator) -> Floats:
        return self.nearest(rng.uniform(self.floor, self.cap))

    def topped_up(self, price: Floats, idle: Bools) -> Floats:
        """Slots in which nothing is sold share evenly what the others leave of the mean's cap."""
        price, room = np.where(idle, self.floor, price), idle * (self.cap - self.floor)
        left = (self.mean - price.mean()) * len(price)
        return price + room * np.clip(left / max(room.sum(), 1e-300), 0, 1)
