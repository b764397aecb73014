"""Searches among the orders of the slots' prices.

The load depends on that order alone, so for a given one the best tariff is a small LP.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import highspy
import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.markets.tariff import price_levels
from gridgames.mechanisms.core import highs as lp
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem
from gridgames.mechanisms.retail_pricing.solvers.steering import Steered, Steering

LEAST_GAIN = 1e-6
"""Of the revenue. Smaller gains are not pursued."""
KICK_ATTEMPTS = 100
"""Most random orders break the floor or the cap."""


@dataclass(frozen=True)
class Plan:
    """A tariff with the cheapest load among the EVs' true best responses to it."""

    price: Floats
    revenue: float
    steered: Steered

    @property
    def profit(self) -> float:
        return self.revenue - self.steered.cost


class LocalSearch:
    def __init__(self, problem: Problem, steering: Steering) -> None:
        self._problem, self._steering = problem, steering
        self._highs = lp.new_solver(presolve="off")

    def plan(self, price: Floats, rival: Plan | None = None) -> Plan | None:
        """Score a tariff. None if it breaks the bill cap or does not beat `rival`."""
        problem, levels = self._problem, price_levels(price)
        guess = problem.plant.price if rival is None else rival.steered.marginal_cost
        load = problem.cohorts.load_kw(np.lexsort((guess, levels)))
        revenue = float(price @ load) * problem.plant.slot_hours
        if revenue > problem.rules.bill_cap + 1e-9 * abs(revenue):
            return None
        cutoff = np.inf
        if rival is not None:
            cutoff = revenue - rival.profit - LEAST_GAIN * (abs(revenue) + abs(rival.profit))
            # Cost is convex in the load, so the rival's tangent rules most tariffs out at once.
            change = float(guess @ (load - rival.steered.load)) * problem.plant.slot_hours
            if rival.steered.cost + change >= cutoff:
                return None
        steered = self._steering.cheapest(levels, guess, cutoff=cutoff)
        return Plan(price, revenue, steered) if steered and steered.cost < cutoff else None

    def best_in_order(self, places: Ints, rival: Plan | None = None) -> Plan | None:
        """The plan for the best tariff that never falls from one place to the next higher."""
        price = self._dearest(np.unique(places, return_inverse=True)[1])
        return None if price is None else self.plan(price, rival)

    def polish(self, plan: Plan, stop: Callable[[], bool] = lambda: False) -> Plan:
        """Raise the tariff as far as its load allows, steer again, and so on."""
        while better := self.best_in_order(needed_order(plan), plan):
            plan = better
            if stop():
                break
        return plan

    def sweep(self, plan: Plan, stop: Callable[[], bool] = lambda: False) -> Plan:
        """Move each slot, and each set of tied slots, up and down the order. Keep what gains."""
        plan = self.polish(plan, stop)
        for slot in range(self._problem.slots):
            for places in _moves(needed_order(plan), slot):
                if stop():
                    return plan
                if better := self.best_in_order(places, plan):
                    plan = self.polish(better, stop)
                    break
        return plan

    def kick(self, plan: Plan, rng: np.random.Generator, stop: Callable[[], bool]) -> Plan | None:
        """Leave a local optimum by tying a few slots at once, and climb again. None if in vain."""
        for _ in range(KICK_ATTEMPTS):
            places = price_levels(plan.price)
            moved = rng.choice(len(places), rng.integers(2, 7))
            places[moved] = places[rng.choice(len(places), rng.choice([1, len(moved)]))]
            if (start := self.best_in_order(places)) and start.profit != plan.profit:
                found = self.sweep(self.sweep(start, stop), stop)
                gain = found.profit - plan.profit
                return found if gain > LEAST_GAIN * abs(plan.revenue) else None
        return None

    def _dearest(self, levels: Ints) -> Floats | None:
        problem, rules, count = self._problem, self._problem.rules, int(levels.max()) + 1
        floor, cap = np.full(count, -np.inf), np.full(count, np.inf)
        np.maximum.at(floor, levels, rules.floor)
        np.minimum.at(cap, levels, rules.cap)
        floor, cap = np.maximum.accumulate(floor), np.minimum.accumulate(cap[::-1])[::-1]
        size, total = np.bincount(levels), rules.mean * problem.slots
        if (floor > cap + 1e-12).any() or not size @ floor - 1e-9 <= total <= size @ cap + 1e-9:
            return None
        energy = np.bincount(levels, problem.energy(levels.astype(float)))
        highs, each = self._highs, np.arange(count, dtype=np.int32)
        highs.clearModel()
        highs.addVars(count, np.minimum(floor, cap), cap)
        lp.set_costs(highs, each, -energy)
        highs.addRow(total, total, count, each, size.astype(float))
        if rules.bill_cap < np.inf:
            highs.addRow(-highspy.kHighsInf, rules.bill_cap, count, each, energy)
        steps, pairs = count - 1, np.repeat(each, 2)[1:-1]
        signs, zero = np.tile([-1.0, 1.0], steps), np.zeros(steps)
        highs.addRows(steps, zero, zero + np.inf, len(pairs), 2 * each[:-1], pairs, signs)
        return lp.solution(highs)[levels] if lp.solve(highs) else None


def needed_order(plan: Plan) -> Ints:
    """The order of its prices, keeping only the ties across which its load is blended."""
    within = price_levels(plan.steered.marginal_cost)
    return np.unique(price_levels(plan.price) * len(within) + within, return_inverse=True)[1]


def _moves(levels: Ints, slot: int) -> Iterator[Ints]:
    """Levels sit at even places, so an even distance joins a level and an odd one falls between."""
    places, alone = 2 * levels, np.arange(len(levels)) == slot
    tied, highest = levels == levels[slot], 2 * int(levels.max())
    distances = [1, 2, 3, 4, *(2**power + 1 for power in range(2, len(levels).bit_length() + 1))]
    if tied.sum() == 1:
        groups, distances = [alone], distances[1:]
    else:
        groups = [alone, tied] if tied.argmax() == slot else [alone]
    for group in groups:
        targets = [places[slot] + sign * distance for distance in distances for sign in (1, -1)]
        for target in dict.fromkeys(np.clip(targets, -1, highest + 1).tolist()):
            yield np.where(group, target, places)
