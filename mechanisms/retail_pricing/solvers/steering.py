"""The cheapest load among the EVs' best responses, by column generation in slot space.

Within one price level the EVs are indifferent, and what they can draw there is the convex hull of
their greedy loads. A column is one such load; the duals give the order that yields the next.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass

import highspy
import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.evs.cohorts import Blend
from gridgames.mechanisms.core import highs as lp
from gridgames.mechanisms.retail_pricing.solvers.dispatch import NOISE, OVERLOAD_PRICE, PlantProgram
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem

PRECISION = 1e-6
MOST_ITERATIONS = 400
SHARE_OF_TIME, LEAST_SECONDS = 0.25, 1.0
"""On a long horizon one load could take all the time. It is cut short, and stays feasible."""
SMOOTHING = 0.7
"""Duals jump about, so columns are also priced at a running average of them."""


@dataclass(frozen=True)
class Steered:
    load: Floats
    cost: float
    marginal_cost: Floats
    """Of one more kWh in each slot."""
    overloaded: bool
    blend: Blend
    unfound: float
    """The least cost is no further below `cost` than this."""
    overload_cost: float
    """The part of `cost` that is the prohibitive price of an overload."""


class Steering:
    def __init__(
        self, problem: Problem, seconds_left: Callable[[], float] = lambda: np.inf
    ) -> None:
        self._seconds_left = seconds_left
        self._problem, slots = problem, problem.slots
        self._highs = highs = lp.new_solver(presolve="off", simplex_strategy=4)
        self._supply = PlantProgram(highs, problem)
        highs.setObjective(self._supply.cost, highspy.ObjSense.kMinimize)
        lp.set_bounds(highs, self._supply.load_columns, -np.inf, np.inf)
        # Rows: each slot's load is a blend of columns, and each level's shares sum to 1.
        self._slot_rows = np.arange(slots, dtype=np.int32) + highs.numConstrs
        self._level_rows = self._slot_rows + slots
        highs.addConstrs(self._supply.load == 0)
        highs.addRows(slots, np.zeros(slots), np.zeros(slots), 0, [], [], [])
        self._first_column = highs.numVariables
        self._columns: list[tuple[Ints, int]] = []
        self._levels = np.zeros(slots, dtype=np.int64)
        self._levels_open = 0

    def cheapest(
        self,
        levels: Ints,
        guess: Floats,
        *,
        surcharge: Floats | float = 0.0,
        cutoff: float = np.inf,
        precision: float = PRECISION,
        may_waste: bool = False,
    ) -> Steered | None:
        """Minimise cost + surcharge · energy over the loads that fill lower levels first.

        `guess` is a guess at the marginal costs. Gives None once the cost must exceed `cutoff`.
        `may_waste` leaves the plant's switches relaxed, which is far quicker.
        """
        highs, supply, hours = self._highs, self._supply, self._problem.plant.slot_hours
        self._start(levels)
        lp.set_costs(highs, supply.load_columns, surcharge * hours)
        order = np.lexsort((guess + surcharge, levels))
        self._add(order, self._problem.cohorts.load_kw(order), np.arange(levels.max() + 1))
        found = self._generate(cutoff, precision)
        if found is not None and not may_waste and supply.wasteful(found[0]):
            supply.settle_switches()
            found = self._generate(cutoff, precision)
            supply.free_switches()
        if found is None:
            return None
        values, objective, duals, unfound = found
        load, overload = values[supply.load_columns], values[supply.overload_columns]
        cost = objective - float(np.sum(surcharge * load)) * hours
        return Steered(
            load,
            cost,
            marginal_cost=duals / hours - surcharge,
            overloaded=bool((overload > NOISE).any()),
            blend=self._blend(values[self._first_column :]),
            unfound=unfound,
            overload_cost=OVERLOAD_PRICE * float(overload.sum()) * hours,
        )

    def _blend(self, shares: Floats) -> Blend:
        """The LP keeps its rows only to a tolerance, but each EV needs its energy exactly. So each
        level's shares are made to sum to 1."""
        by_order: dict[int, tuple[Ints, Floats]] = {}
        for column in np.flatnonzero(shares > 0).tolist():
            order, level = self._columns[column]
            if id(order) not in by_order:
                by_order[id(order)] = order, np.zeros(self._levels_open)
            by_order[id(order)][1][level] += shares[column]
        total = sum(share for _, share in by_order.values())
        return [(order, (share / total)[self._levels]) for order, share in by_order.values()]

    def _generate(
        self, cutoff: float, precision: float
    ) -> tuple[Floats, float, Floats, float] | None:
        highs, cohorts, levels = self._highs, self._problem.cohorts, self._levels
        average = None
        deadline = time.monotonic() + max(SHARE_OF_TIME * self._seconds_left(), LEAST_SECONDS)
        for _ in range(MOST_ITERATIONS):
            values, objective = lp.require_solution(highs), highs.getObjectiveValue()
            row_duals = np.array(highs.getSolution().row_dual)
            duals, paid = (
                row_duals[self._slot_rows],
                row_duals[self._level_rows[: self._levels_open]],
            )
            order = np.lexsort((duals, levels))
            load = cohorts.load_kw(order)
            gains = paid - np.bincount(levels, duals * load)
            gain, slack = np.maximum(gains, 0).sum(), precision * load.sum() * self._hours
            if objective - gain > cutoff:
                return None
            if gain <= slack or time.monotonic() > deadline:
                break
            useful = np.flatnonzero(gains > slack / len(gains))
            self._add(order, load, useful)
            average = duals if average is None else SMOOTHING * average + (1 - SMOOTHING) * duals
            if not np.array_equal(smooth := np.lexsort((average, levels)), order):
                self._add(smooth, cohorts.load_kw(smooth), useful)
        return values, objective, duals, float(gain)

    @property
    def _hours(self) -> float:
        return self._problem.plant.slot_hours

    def _start(self, levels: Ints) -> None:
        highs, count = self._highs, int(levels.max()) + 1
        lp.delete_columns_from(highs, self._first_column)
        for level in range(min(count, self._levels_open), max(count, self._levels_open)):
            total = float(level < count)
            highs.changeRowBounds(int(self._level_rows[level]), total, total)
        self._columns, self._levels, self._levels_open = [], levels, count

    def _add(self, order: Ints, load: Floats, levels: Ints) -> None:
        """A column for each of these levels: minus its load, and 1 in the level's own row."""
        chosen = np.bincount(levels, minlength=self._levels_open) > 0
        slots = np.flatnonzero(chosen[self._levels] & (load > 1e-9))
        column = np.concatenate([np.searchsorted(levels, self._levels[slots]), range(len(levels))])
        rows = np.concatenate([self._slot_rows[slots], self._level_rows[levels]])
        entries = np.concatenate([-load[slots], np.ones(len(levels))])
        by_column, zero = np.argsort(column, kind="stable"), np.zeros(len(levels))
        starts = np.searchsorted(column[by_column], range(len(levels))).astype(np.int32)
        self._highs.addCols(
            len(levels),
            zero,
            zero,
            zero + np.inf,
            len(rows),
            starts,
            rows[by_column],
            entries[by_column],
        )
        self._columns += [(order, level) for level in levels.tolist()]
