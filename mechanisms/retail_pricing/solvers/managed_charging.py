"""The cheapest load that the EVs could draw if the operator chose their slots for them."""

import highspy
import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core import highs as lp
from gridgames.mechanisms.retail_pricing.solvers.dispatch import PlantProgram
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem
from gridgames.mechanisms.retail_pricing.solvers.steering import Steering

FEW_SLOTS = 100
MOST_VARIABLES = 1_000_000


def managed_load_kw(problem: Problem) -> Floats:
    """Column generation slows down with the slots, and one whole LP with the cohorts."""
    cohorts = problem.cohorts
    variables = cohorts.windows.sum(axis=1)[cohorts.members[0]].sum()
    if problem.slots > FEW_SLOTS and variables <= MOST_VARIABLES:
        return _by_cohort(problem) * problem.unit_kw
    steered = Steering(problem).cheapest(np.zeros(problem.slots, np.int64), problem.plant.price)
    assert steered is not None
    return steered.load * problem.unit_kw


def _by_cohort(problem: Problem) -> Floats:
    highs, cohorts = lp.new_solver(solver="ipm"), problem.cohorts
    supply, (window, need, weight) = PlantProgram(highs, problem), cohorts.members
    highs.setObjective(supply.cost, highspy.ObjSense.kMinimize)
    # Rows: each slot's load is what the cohorts draw, and each cohort gets its energy.
    first_row, energy = highs.numConstrs, need * weight
    highs.addConstrs(supply.load == cohorts.fixed_kw)
    highs.addRows(len(energy), energy, energy, 0, [], [], [])
    cohort, slot = np.nonzero(cohorts.windows[window])
    rows = (first_row + np.column_stack([slot, problem.slots + cohort]).ravel()).astype(np.int32)
    zero, starts = np.zeros(len(slot)), np.arange(0, len(rows), 2, dtype=np.int32)
    entries = np.tile([-1.0, 1.0], len(slot))
    highs.addCols(len(slot), zero, zero, weight[cohort], len(rows), starts, rows, entries)
    values = lp.require_solution(highs)
    if supply.wasteful(values):
        highs.setOptionValue("solver", "choose")
        supply.settle_switches()
        values = lp.require_solution(highs)
    return values[supply.load_columns]
