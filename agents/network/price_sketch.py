"""Promising prices for a leader to start its search from.

Suppose that the fleet's load has one marginal cost λ in all slots. Then a slot's load follows from
its own price, and only the total energy and the mean price tie the slots together. Choosing among
a menu of prices for each slot is then a linear program, which sees the whole range at once.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from gridgames.agents.network.charging_agent import Demand
from gridgames.agents.network.procurement import Supply
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.price_limits import PriceLimits

LEVELS = 8
HALVINGS = 4
MENU = np.linspace(-6, 6, 25)[:, None]
"""Changes of plan on the menu, as exponents of the dissatisfaction."""


@dataclass(frozen=True)
class PriceSketch:
    demand: Demand
    supply: Supply
    limits: PriceLimits

    def prices(self, earnings: Callable[[Floats], float]) -> list[Floats]:
        """A price for each of several λ, the best first by what it really earns.

        λ runs from what the floor leads to up to what the cap does, then closes in on the best.
        """
        low, high = self._level(self.limits.floor), self._level(self.limits.cap)
        step, found = (high - low) / LEVELS, []
        levels = low + step * np.arange(1, LEVELS + 1)
        for _ in range(1 + HALVINGS):
            for level in levels:
                if (price := self._best_at(level)) is not None:
                    found.append((earnings(price), level, price))
            found.sort(key=lambda sketch: -sketch[0])
            step /= 2
            levels = np.array([-step, step]) + (found[0][1] if found else high)
        return [price for _, _, price in found]

    def _load_kw(self, price: Floats, level: float) -> Floats:
        flexibility, load_kw = self.demand.flexibility, self.demand.dissatisfaction.load_kw
        return np.clip(load_kw(price - level), flexibility.fixed_kw, flexibility.most_kw)

    def _level(self, price: Floats) -> float:
        """The marginal cost of the fleet's average kWh."""
        load_kw = self.demand.answer(price).load_kw
        marginal = price - self.demand.dissatisfaction.relief(load_kw)
        return float(np.average(marginal, weights=load_kw))

    def _best_at(self, level: float) -> Floats | None:
        drivers, limits, supply = self.demand.dissatisfaction, self.limits, self.supply
        kinks_kw = -supply.feeder.net_kw, supply.most_purchase_kw - supply.feeder.net_kw
        menu_kw = np.vstack([drivers.plan_kw + MENU / drivers.rate_per_kw, *kinks_kw])
        menu_kw = np.clip(
            menu_kw, self.demand.flexibility.fixed_kw, self.demand.flexibility.most_kw
        )
        menu = np.vstack([level + drivers.relief(menu_kw), limits.floor, limits.cap])
        menu = np.clip(menu, limits.floor, limits.cap)
        loads_kw, slots = self._load_kw(menu, level), menu.shape[1]
        one_each = sparse.hstack([sparse.eye_array(slots)] * len(menu))
        solution = linprog(
            (supply.per_hour(loads_kw) - menu * loads_kw).ravel(),
            A_ub=menu.reshape(1, -1),
            b_ub=limits.mean * slots,
            A_eq=sparse.vstack([one_each, loads_kw.reshape(1, -1)]),
            b_eq=[*np.ones(slots), drivers.plan_kw.sum()],
        )
        if not solution.success:
            return None
        return limits.nearest((solution.x.reshape(menu.shape) * menu).sum(axis=0))
