"""Chooses the marginal costs π that make an envelope tight at one tariff.

Any π gives a valid bound. The best are the duals of serving the most profitable blend of the loads
that the envelope credits to the tariff, which column generation finds.
"""

from collections.abc import Callable

import highspy
import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core import highs as lp
from gridgames.mechanisms.retail_pricing.solvers.dispatch import PlantProgram
from gridgames.mechanisms.retail_pricing.solvers.envelope import Envelope
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem

MOST_COLUMNS = 40
STABILITY = 0.7
"""Duals jump about, so the next π lies this far from them toward the best so far."""


class MarginalCosts:
    def __init__(self, problem: Problem, stop: Callable[[], bool]) -> None:
        self._stop = stop
        self._highs = highs = lp.new_solver(presolve="off")
        self._hours, supply = problem.plant.slot_hours, PlantProgram(highs, problem)
        highs.setObjective(supply.cost, highspy.ObjSense.kMinimize)
        lp.set_bounds(highs, supply.load_columns, -np.inf, np.inf)
        # Rows: each slot's load is a blend of columns, whose shares sum to 1.
        self._rows = np.arange(problem.slots + 1, dtype=np.int32) + highs.numConstrs
        highs.addConstrs(supply.load == 0)
        highs.addRow(1, 1, 0, [], [])
        self._first_column = highs.numVariables

    def tightest(
        self,
        envelope_for: Callable[[Floats], Envelope],
        price: Floats,
        guesses: list[Floats],
        precision: float,
    ) -> tuple[Floats, float]:
        """The best π found, and the bound that it puts on this tariff's profit."""
        highs, waiting = self._highs, list(guesses)
        lp.delete_columns_from(highs, self._first_column)
        best, lowest = guesses[0], np.inf
        for _ in range(MOST_COLUMNS):
            envelope = envelope_for(marginal_cost := waiting.pop())
            bound, revenue, load = envelope.credit(price)
            if bound < lowest:
                best, lowest = marginal_cost, bound
            highs.addCol(-revenue, 0, np.inf, len(self._rows), self._rows, np.append(-load, 1))
            if self._stop():
                break
            if not waiting:
                if not lp.solve(highs) or lowest + highs.getObjectiveValue() <= precision:
                    break
                duals = np.array(highs.getSolution().row_dual)[self._rows[:-1]] / self._hours
                waiting.append(STABILITY * best + (1 - STABILITY) * duals)
        return best, lowest
