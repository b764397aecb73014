"""Promising prices for a leader to start its search from.

Suppose that the fleet's load has one marginal cost λ in all slots. Then a slot's load follows from
its own price, and only the total energy and the mean price tie the slots together. Choosing among
a menu of prices for each slot is then a linear program, which sees the whole range at once. The
same holds with a λ for each block of slots.

The menu is one of loads. Far above its plan, a load hardly matters to the drivers, so it follows
differences in price that are too small for a climb to find.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from gridgames.agents.network.charging_agent import Demand
from gridgames.agents.network.price_leaps import stays_and_stretches
from gridgames.agents.network.procurement import Procurement
from gridgames.environment.arrays import Floats
from gridgames.environment.evs.flexibility import Optimum
from gridgames.environment.markets.price_limits import PriceLimits

LEVELS = 8
HALVINGS = 4
MENU = np.linspace(-6, 6, 25)[:, None]
"""Changes of plan on the menu, as exponents of the dissatisfaction."""
SPREAD = np.linspace(0, 1, 9)[:, None]
"""Further loads on the menu, from the least to the most that a slot can take."""
SHIFTS = (-0.1, -0.03, 0.0, 0.03, 0.1)
"""Of each λ, as a share of the prices' range."""


@dataclass(frozen=True)
class PriceSketch:
    demand: Demand
    supply: Procurement
    limits: PriceLimits
    captive_kw: Floats | float

    def prices(self, earnings: Callable[[Floats], float]) -> list[Floats]:
        """A price for each of several λ, the best first by what it really earns.

        λ runs from what the floor leads to up to what the cap does, then closes in on the best.
        """
        low, high = self._level(self.limits.floor), self._level(self.limits.cap)
        plan_kw = self.demand.dissatisfaction.plan_kw
        as_planned = Optimum(plan_kw, np.zeros(len(plan_kw), dtype=np.int64))
        step, found = (high - low) / LEVELS, []
        levels = low + step * np.arange(1, LEVELS + 1)
        for _ in range(1 + HALVINGS):
            for level in levels:
                if (price := self._best_at(level, as_planned)) is not None:
                    found.append((earnings(price), level, price))
            found.sort(key=lambda sketch: -sketch[0])
            step /= 2
            levels = np.array([-step, step]) + (found[0][1] if found else high)
        return [price for _, _, price in found]

    def around(self, price: Floats) -> list[Floats]:
        """Prices that keep the blocks of this one, and move the load within them."""
        answer = load_kw, block = self.demand.answer(price)
        weight = self.demand.flexibility.is_free(load_kw) + 1e-12
        marginal = price - self.demand.dissatisfaction.relief(load_kw)
        level = (np.bincount(block, weight * marginal) / np.bincount(block, weight))[block]
        span = float((self.limits.cap - self.limits.floor).max())
        found = (self._best_at(level + shift * span, answer) for shift in SHIFTS)
        return [each for each in found if each is not None]

    def _load_kw(self, price: Floats, level: Floats | float) -> Floats:
        flexibility, load_kw = self.demand.flexibility, self.demand.dissatisfaction.load_kw
        return np.clip(load_kw(price - level), flexibility.fixed_kw, flexibility.most_kw)

    def _level(self, price: Floats) -> float:
        """The marginal cost of the fleet's average kWh."""
        load_kw = self.demand.load_kw(price)
        marginal = price - self.demand.dissatisfaction.relief(load_kw)
        return float(np.average(marginal, weights=load_kw))

    def _menu(self, level: Floats | float) -> tuple[Floats, Floats]:
        """Prices and the loads that they lead to, each as entries × slots."""
        drivers, limits, supply = self.demand.dissatisfaction, self.limits, self.supply
        least_kw, most_kw = self.demand.flexibility.fixed_kw, self.demand.flexibility.most_kw
        kinks_kw = -supply.feeder.net_kw, supply.most_purchase_kw - supply.feeder.net_kw
        spread_kw = least_kw + SPREAD * (most_kw - least_kw)
        at_floor_kw, at_cap_kw = (self._load_kw(end, level) for end in (limits.floor, limits.cap))
        loads_kw = np.vstack([drivers.plan_kw + MENU / drivers.rate_per_kw, *kinks_kw, spread_kw])
        loads_kw = np.clip(loads_kw, at_cap_kw, at_floor_kw)
        prices = np.clip(level + drivers.relief(loads_kw), limits.floor, limits.cap)
        return (
            np.vstack([prices, limits.floor, limits.cap]),
            np.vstack([loads_kw, at_floor_kw, at_cap_kw]),
        )

    @cached_property
    def _room(self) -> tuple[Floats, Floats]:
        """Some sets of slots, and the most that the fleet can draw in each of them."""
        flexibility = self.demand.flexibility
        sets = stays_and_stretches(flexibility).astype(float)
        each = flexibility.power_kw * (sets @ flexibility.plugged.T)
        flexible = np.minimum(each, flexibility.energy_kw_slots).sum(axis=1)
        return sets, flexible + sets @ flexibility.fixed_kw

    def _best_at(self, level: Floats | float, like: Optimum) -> Floats | None:
        """Each block takes as much energy as it does in `like`."""
        (menu, loads_kw), limits, (sets, room) = self._menu(level), self.limits, self._room
        slots, blocks = menu.shape[1], like.block == np.unique(like.block)[:, None]
        # Where a bound cuts the menu off, many of its entries are the same.
        entries = np.column_stack(
            [np.tile(np.arange(slots), len(menu)), menu.ravel(), loads_kw.ravel()]
        )
        kept = np.sort(np.unique(entries.view("V24").ravel(), return_index=True)[1])
        slot, prices, drawn_kw = kept % slots, menu.ravel()[kept], loads_kw.ravel()[kept]
        one_each = sparse.csr_array((np.ones(len(kept)), (slot, np.arange(len(kept)))))
        sums = np.vstack([prices, sets[:, slot] * drawn_kw, blocks[:, slot] * drawn_kw])
        totals = [*blocks @ like.load_kw, *np.ones(slots)]
        solution = milp(
            (self.supply.per_hour(loads_kw) - menu * (loads_kw + self.captive_kw)).ravel()[kept],
            constraints=LinearConstraint(
                sparse.vstack([sparse.csr_array(sums), one_each], format="csr"),
                [*np.full(1 + len(room), -np.inf), *totals],
                [limits.mean * slots, *room * (1 + 1e-9), *totals],
            ),
            options={"presolve": False},
        )
        if not solution.success:
            return None
        price, load_kw = (one_each @ (solution.x * it) for it in (prices, drawn_kw))
        free = self.demand.flexibility.is_free(load_kw)
        inducing = level + self.demand.dissatisfaction.relief(load_kw)
        return limits.nearest(np.where(free, inducing, price))
