"""How much drivers mind a change of plan, and the costs that a fleet's load is chosen by."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import wrightomega

from gridgames.agents.network.procurement import Procurement
from gridgames.environment.arrays import Floats

LEAST_PLAN = 0.05
"""A change is measured against no less than this share of the planned peak."""


@dataclass(frozen=True)
class Dissatisfaction:
    """The mean over slots of β·(α^(χ·(plan − load) ÷ plan) − 1) (Lin et al. 2023, eq. 20)."""

    plan_kw: Floats
    alpha: float
    beta: float
    chi: float
    worth: float
    """What one unit of it weighs in the charging agent's objective, in currency."""
    hours: float
    """Of the whole horizon."""

    @cached_property
    def rate_per_kw(self) -> Floats:
        scale_kw = np.maximum(self.plan_kw, LEAST_PLAN * self.plan_kw.max())
        return self.chi * np.log(self.alpha) / scale_kw

    def of(self, load_kw: Floats) -> float:
        return self.beta * float(np.expm1(self.rate_per_kw * (self.plan_kw - load_kw)).mean())

    def relief(self, load_kw: Floats) -> Floats:
        """What one more kWh in each slot is worth to the drivers."""
        return self._relief_at_plan * np.exp(self.rate_per_kw * (self.plan_kw - load_kw))

    def load_kw(self, relief: Floats) -> Floats:
        """The inverse of `relief`. No load is so large that more would be worth nothing."""
        with np.errstate(divide="ignore"):
            excess = np.log(np.maximum(relief, 0) / self._relief_at_plan)
        return self.plan_kw - excess / self.rate_per_kw

    def load_at_rising_price_kw(self, price: Floats, rise_per_kw: float) -> Floats:
        """The load at which relief = price + rise·load, through Wright's ω function."""
        if not rise_per_kw:
            return self.load_kw(price)
        step = rise_per_kw / self.rate_per_kw
        steps = (price + rise_per_kw * self.plan_kw) / step
        omega = wrightomega(np.log(self._relief_at_plan / step) + steps)
        # Two forms of one solution, each precise where the other is not.
        direct = self.plan_kw - (steps - omega) / self.rate_per_kw
        return np.where(omega > 1, self.load_kw(step * omega), direct)

    @cached_property
    def _relief_at_plan(self) -> Floats:
        return self.worth * self.beta * self.rate_per_kw / self.hours


@dataclass(frozen=True)
class BilledCost:
    """The charging agent's: its bill and the drivers' dissatisfaction."""

    price: Floats
    dissatisfaction: Dissatisfaction

    def marginal(self, load_kw: Floats) -> Floats:
        return self.price - self.dissatisfaction.relief(load_kw)

    def load_kw(self, marginal: Floats) -> Floats:
        return self.dissatisfaction.load_kw(self.price - marginal)


@dataclass(frozen=True)
class JointCost:
    """A coalition's: supplying the load, and the drivers' dissatisfaction."""

    supply: Procurement
    dissatisfaction: Dissatisfaction

    def marginal(self, load_kw: Floats) -> Floats:
        return self.supply.marginal(load_kw) - self.dissatisfaction.relief(load_kw)

    def load_kw(self, marginal: Floats) -> Floats:
        """The load uses up the surplus, then what is worth buying, then has other load shed."""
        supply, feeder, drivers = self.supply, self.supply.feeder, self.dissatisfaction
        surplus_kw = -feeder.net_kw
        full_kw = surplus_kw + supply.most_purchase_kw
        curtailing_kw = drivers.load_kw(-feeder.curtailment_penalty - marginal)
        buying_kw = drivers.load_at_rising_price_kw(
            supply.price + supply.rise_per_kw * feeder.net_kw - marginal, supply.rise_per_kw
        )
        shedding_kw = drivers.load_kw(feeder.shedding_penalty - marginal)
        return np.minimum(
            curtailing_kw, np.maximum(np.clip(buying_kw, surplus_kw, full_kw), shedding_kw)
        )
