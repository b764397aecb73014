"""A concave upper bound on the profit of every tariff within a box of prices.

Supply costs at least intercept + π · energy, for any marginal costs π. A cohort's answer x meets
price · x = R(price), its least bill, and McCormick's envelope m(x, price) lies below price · x. So
for any ρ ≥ 0 the cohort earns the operator at most

    (1 + ρ) · R(price) − min over x of [π · x + ρ · m(x, price)].

In each slot m has two linear pieces, whose slopes are the floor and the cap, so the minimum is a
greedy fill over 2 × slots pieces. Each cohort takes the ρ from a grid that gives the lowest bound.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.markets.tariff import TariffRules
from gridgames.mechanisms.retail_pricing.solvers.cutting_planes import Cut
from gridgames.mechanisms.retail_pricing.solvers.greedy_fill import (
    CohortWindows,
    Filled,
    GreedyFill,
)
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem

PENALTIES = 13
"""So many values of ρ beside 0, unless the running totals would then exceed `MOST_TOTALS`."""
MOST_TOTALS = 30_000_000
CALL_WORK = 2_500
"""An evaluation costs as much as this many more cohorts would."""


class Envelopes:
    """What all envelopes of one problem share."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.windows = problem, CohortWindows.of(problem.cohorts)
        count = int(np.clip(MOST_TOTALS // (2 * self.windows.rows.size), 1, PENALTIES))
        self.penalties = np.append(0, np.geomspace(128, 1 / 8, count)[::-1])
        self.choice = np.full(len(self.windows.need), count // 2)
        """Each cohort's last ρ, by index. The next search for it starts there."""
        self.work = 0
        """A measure of the time spent that is the same on every machine."""


class _Tightest(NamedTuple):
    bound: float
    choice: Ints
    answers: tuple[GreedyFill, Filled]
    """The cohorts' true answers to the tariff."""
    credited: tuple[GreedyFill, Filled]
    """Those that the envelope credits them with."""


@dataclass(frozen=True)
class Envelope:
    shared: Envelopes
    box: TariffRules
    marginal_cost: Floats
    intercept: float

    def cut(self, price: Floats) -> Cut:
        """A plane above the profit of every tariff in the box, and close to it at this one."""
        problem, windows, penalties = (
            self.shared.problem,
            self.shared.windows,
            self.shared.penalties,
        )
        bound, choice, (bills, answered), (pieces, credited) = self._tightest(price)
        last, there_kw = windows.presence_kw(
            answered.last, windows.weight_kw * (1 + penalties[choice])
        )
        slope = problem.cohorts.fixed_kw + (there_kw * bills.is_taken(last)).sum(axis=0)
        # How the minimum grows with each price: by the duals of the cheaper pieces' lengths.
        last, there_kw = windows.presence_kw(credited.last, windows.weight_kw)
        penalty = penalties[last // (2 * len(price)), None]
        below = pieces.slopes.take(last)[:, None] - self.marginal_cost - penalty * self.box.floor
        slope -= (there_kw * np.minimum(np.maximum(below / self._width, 0), penalty)).sum(axis=0)
        slope *= problem.plant.slot_hours
        return Cut(bound - float(slope @ price), slope)

    def credit(self, price: Floats) -> tuple[float, float, Floats]:
        """The bound at this tariff, and the revenue and the load that it assumes."""
        problem, found = self.shared.problem, self._tightest(price)
        load = problem.cohorts.fixed_kw + self._drawn(price, found, 1.0).sum(axis=0)
        cost = self.intercept + float(self.marginal_cost @ load) * problem.plant.slot_hours
        return found.bound, found.bound + cost, load

    def looseness(self, price: Floats) -> Floats:
        """For each slot, about what the bound at this tariff owes to the width of its range."""
        found = self._tightest(price)
        at_floor, at_cap = self._drawn(price, found, self.shared.penalties[found.choice])
        return np.maximum(at_floor * (price - self.box.floor) - at_cap * (self.box.cap - price), 0)

    @property
    def _width(self) -> Floats:
        return np.maximum(self.box.cap - self.box.floor, 1e-12)

    def _lengths(self, price: Floats) -> Floats:
        at_floor = np.clip((self.box.cap - price) / self._width, 0, 1)
        return np.append(at_floor, 1 - at_floor)

    def _drawn(self, price: Floats, found: _Tightest, factor: Floats | float) -> Floats:
        """The credited load in the pieces at floor and cap, with each cohort × `factor`."""
        windows, (pieces, credited) = self.shared.windows, found.credited
        weight_kw, count = windows.weight_kw * factor, 2 * len(price)
        last, there_kw = windows.presence_kw(credited.last, weight_kw)
        drawn = (np.tile(there_kw, 2) * pieces.is_taken(last)).sum(axis=0) * self._lengths(price)
        spare = np.bincount(pieces.order.take(credited.last), weight_kw * credited.spare, count)
        return (drawn - spare).reshape(2, -1)

    def _tightest(self, price: Floats) -> _Tightest:
        problem, windows, penalties = (
            self.shared.problem,
            self.shared.windows,
            self.shared.penalties,
        )
        bills = GreedyFill(windows, np.ones(len(price)), price[None])
        ends = np.append(self.box.floor, self.box.cap)
        slopes = np.tile(self.marginal_cost, 2) + penalties[:, None] * ends
        pieces, answered = GreedyFill(windows, self._lengths(price), slopes), bills.fill(0)
        choice = self.shared.choice.copy()
        credited = pieces.fill(choice)
        earnings = (1 + penalties[choice]) * answered.cost - credited.cost
        # A cohort's bound is convex in ρ, so each walks up or down the grid while that helps.
        start = choice.copy()
        for step in (1, -1):
            walking = np.flatnonzero(choice == start)
            while len(
                walking := walking[(choice[walking] + step) % (len(penalties) + 1) < len(penalties)]
            ):
                tried = choice[walking] + step
                found = pieces.fill(tried, walking)
                lower = (1 + penalties[tried]) * answered.cost[walking] - found.cost
                better = np.flatnonzero(lower < earnings[walking] - 1e-11)
                walking = walking[better]
                choice[walking], earnings[walking] = tried[better], lower[better]
                for kept, new in zip(credited, found, strict=True):
                    kept[walking] = new[better]
        self.shared.choice = choice
        self.shared.work += len(choice) + CALL_WORK
        margin = (
            windows.weight_kw @ earnings + (price - self.marginal_cost) @ problem.cohorts.fixed_kw
        )
        bound = float(margin) * problem.plant.slot_hours - self.intercept
        return _Tightest(bound, choice, (bills, answered), (pieces, credited))
