"""A concave upper bound on the profit of every tariff within a box of prices.

Supply costs at least intercept + π · energy, for any marginal costs π. A cohort's answer x meets
price · x = R(price), its least bill, and McCormick's envelope m(x, price) lies below price · x. So
for any ρ ≥ 0 the cohort earns the operator at most

    (1 + ρ) · R(price) − min over x of [π · x + ρ · m(x, price)].

In each slot m has two linear pieces, whose slopes are the floor and the cap, so the minimum is a
greedy fill over 2 × slots pieces. Each cohort takes the ρ from a grid that gives the lowest bound.
"""

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.markets.tariff import TariffRules
from gridgames.mechanisms.retail_pricing.solvers.cutting_planes import Cut
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem

PENALTIES = np.append(0, np.geomspace(1 / 8, 128, 13))


class Envelope:
    def __init__(
        self, problem: Problem, box: TariffRules, marginal_cost: Floats, intercept: float
    ) -> None:
        self._problem, self._box = problem, box
        self._marginal_cost, self._intercept = marginal_cost, intercept
        self._width = np.maximum(box.cap - box.floor, 1e-12)
        slopes = np.tile(marginal_cost, 2) + PENALTIES[:, None] * np.append(box.floor, box.cap)
        self._order = np.argsort(slopes, axis=1, kind="stable")
        self._slopes = np.take_along_axis(slopes, self._order, axis=1)
        cohorts = problem.cohorts
        self._windows = np.tile(cohorts.windows, 2)
        self._window, self._need, self._weight = cohorts.members
        self._plugged = cohorts.windows[self._window]
        # Offsetting each window's row makes them all ascend, so one search serves every cohort.
        self._row_offsets = np.arange(len(self._windows))[:, None] * (problem.slots + 1.0)
        self._wanted = self._row_offsets[self._window, 0] + self._need - 1e-7

    def cut(self, price: Floats) -> Cut:
        """A plane above the profit of every tariff in the box, and close to it at this one."""
        answers = self._answers(price)
        choice, marginal, bound = self._tightest(price, answers @ price)
        # How the minimum grows with each price: by the duals of the cheaper pieces' lengths.
        penalty = PENALTIES[choice, None]
        below = marginal[:, None] - self._marginal_cost - penalty * self._box.floor
        growth = np.clip(below / self._width, 0, penalty) * self._plugged
        slope = self._problem.cohorts.fixed_kw + self._weight @ ((1 + penalty) * answers - growth)
        slope *= self._problem.plant.slot_hours
        return Cut(bound - float(slope @ price), slope)

    def credit(self, price: Floats) -> tuple[float, float, Floats]:
        """The bound at this tariff, and the revenue and the load that it assumes."""
        choice, _, bound = self._tightest(price, self._answers(price) @ price)
        pieces = self._order[choice]
        lengths = self._windows[self._window[:, None], pieces] * self._lengths(price)[pieces]
        taken = np.clip(self._need[:, None] - (lengths.cumsum(axis=1) - lengths), 0, lengths)
        slots = pieces.ravel() % len(price)
        drawn = np.bincount(slots, (taken * self._weight[:, None]).ravel(), len(price))
        load = self._problem.cohorts.fixed_kw + drawn
        cost = self._intercept + float(self._marginal_cost @ load) * self._problem.plant.slot_hours
        return bound, bound + cost, load

    def _answers(self, price: Floats) -> Bools:
        ranks = self._problem.cohorts.ranks(np.argsort(price))[self._window]
        return (ranks <= self._need[:, None]) & self._plugged

    def _lengths(self, price: Floats) -> Floats:
        at_floor = np.clip((self._box.cap - price) / self._width, 0, 1)
        return np.append(at_floor, 1 - at_floor)

    def _tightest(self, price: Floats, bills: Floats) -> tuple[Ints, Floats, float]:
        """Each cohort's best ρ, by index, and the slope of its last piece there; and the bound."""
        lengths = self._windows * self._lengths(price)
        marginal, earnings = np.empty((2, len(PENALTIES), len(bills)))
        for row, (order, slopes) in enumerate(zip(self._order, self._slopes, strict=True)):
            pieces = lengths.take(order, axis=1)
            filled, spent = pieces.cumsum(axis=1), (pieces * slopes).cumsum(axis=1)
            last = np.searchsorted((filled + self._row_offsets).ravel(), self._wanted)
            marginal[row] = slopes[last % len(slopes)]
            least = spent.take(last) - marginal[row] * (filled.take(last) - self._need)
            earnings[row] = (1 + PENALTIES[row]) * bills - least
        cohort, best = np.arange(len(bills)), earnings.argmin(axis=0)
        margin = self._weight @ earnings[best, cohort]
        margin += (price - self._marginal_cost) @ self._problem.cohorts.fixed_kw
        bound = float(margin) * self._problem.plant.slot_hours - self._intercept
        return best, marginal[best, cohort], bound
