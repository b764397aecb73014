"""HiGHS as the games' solvers use it."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from gridgames.environment.arrays import Floats

_CLOSED_GAP = {"mip_rel_gap": 1e-9, "mip_abs_gap": 1e-7, "mip_feasibility_tolerance": 1e-7}
_PLAIN_BRANCHING = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}
_SETTLED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)


def new_solver(*, large: bool = False, **options: Any) -> highspy.Highs:
    """Silent, and to a closed gap. On a small MILP, HiGHS's heuristics cost most of the time."""
    _start_with_one_thread()
    highs = highspy.Highs()
    highs.silent()
    for name, value in (_CLOSED_GAP | ({} if large else _PLAIN_BRANCHING) | options).items():
        highs.setOptionValue(name, value)
    return highs


def _start_with_one_thread() -> None:
    """A second thread doubles the time of our programs. HiGHS keeps the count of its first run.

    Asking our own solver for one thread would fail where the user's code had already started more.
    """
    empty = highspy.Highs()
    empty.silent()
    empty.setOptionValue("threads", 1)
    empty.run()


def add_variables(highs: highspy.Highs, lower: ArrayLike, upper: ArrayLike) -> Any:
    """One variable for each pair of bounds, as an array that expressions can be built from."""
    low, high = np.broadcast_arrays(np.asarray(lower, float), np.asarray(upper, float))
    return highs.addVariables(low.size, lb=low.ravel().tolist(), ub=high.ravel().tolist())


def columns(variables: Any) -> np.ndarray:
    return np.array([variable.index for variable in variables], dtype=np.int32)


def solve(highs: highspy.Highs) -> bool:
    """Whether an optimum was found. A warm start that goes astray is repeated from scratch."""
    highs.run()
    if highs.getModelStatus() not in _SETTLED:
        highs.clearSolver()
        highs.run()
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def require_solution(highs: highspy.Highs) -> Floats:
    """For a program that is feasible and bounded by construction."""
    if not solve(highs):
        raise ArithmeticError(f"HiGHS ended with {highs.getModelStatus().name}")
    return solution(highs)


def solution(highs: highspy.Highs) -> Floats:
    return np.array(highs.getSolution().col_value)


def set_integer(highs: highspy.Highs, indices: np.ndarray, integer: bool) -> None:
    highs.changeColsIntegrality(len(indices), indices, np.full(len(indices), integer, np.uint8))


def set_bounds(
    highs: highspy.Highs, indices: np.ndarray, lower: ArrayLike, upper: ArrayLike
) -> None:
    low, high = (np.broadcast_to(side, len(indices)).astype(float) for side in (lower, upper))
    highs.changeColsBounds(len(indices), indices, low, high)


def set_costs(highs: highspy.Highs, indices: np.ndarray, costs: ArrayLike) -> None:
    highs.changeColsCost(len(indices), indices, np.broadcast_to(costs, len(indices)).astype(float))


def delete_columns_from(highs: highspy.Highs, first: int) -> None:
    stale = np.arange(first, highs.numVariables, dtype=np.int32)
    highs.deleteCols(len(stale), stale)


def big_m(reach: Floats) -> Floats:
    """HiGHS refuses tiny coefficients, and a big-M stays valid when it is raised."""
    return np.maximum(reach, 1e-6)


def is_feasible(highs: highspy.Highs) -> bool:
    """Solve. A numerical failure must not pass for infeasibility, which would falsify a bound."""
    if not solve(highs) and highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible:
        raise ArithmeticError(f"HiGHS ended with {highs.getModelStatus().name}")
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
