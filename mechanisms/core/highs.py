"""HiGHS as the games' solvers use it."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import SolverError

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
_PIVOTS_PER_LINE = 10
"""For each row and column. A sound solve of our programs takes about one at the most."""
_ENDLESS = highspy.kHighsIInf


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


def add_rows(
    highs: highspy.Highs, lower: float, upper: float, *terms: tuple[ArrayLike, ArrayLike]
) -> None:
    """Many rows of one form, far faster than expressions. A term is columns and their weights."""
    shape = count, width = np.size(terms[0][0]), len(terms)
    entries, weights = np.empty(shape, np.int32), np.empty(shape)
    for place, term in enumerate(terms):
        entries[:, place], weights[:, place] = term
    starts, ends = np.arange(0, entries.size, width), np.full((2, count), [[lower], [upper]], float)
    highs.addRows(count, *ends, entries.size, starts, entries.ravel(), weights.ravel())


def add_sum(highs: highspy.Highs, lower: float, upper: float, entries: np.ndarray) -> None:
    highs.addRow(lower, upper, len(entries), entries, np.ones(len(entries)))


def solve(highs: highspy.Highs) -> bool:
    """Whether an optimum was found. A warm start that goes astray is repeated from scratch.

    On a degenerate program the simplex method can cycle for ever, deaf to Ctrl-C and to our clocks.
    So its pivots are counted, and the interior-point method has the last try.
    """
    lines = highs.getNumRow() + highs.getNumCol()
    highs.setOptionValue("simplex_iteration_limit", min(_PIVOTS_PER_LINE * (lines + 50), _ENDLESS))
    highs.run()
    if highs.getModelStatus() not in _SETTLED:
        highs.clearSolver()
        highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit:
        _, method = highs.getOptionValue("solver")
        highs.clearSolver()
        highs.setOptionValue("solver", "ipm")
        highs.run()
        highs.setOptionValue("solver", method)
    highs.setOptionValue("simplex_iteration_limit", _ENDLESS)
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def require_solution(highs: highspy.Highs) -> Floats:
    """For a program that is feasible and bounded by construction."""
    if not solve(highs):
        raise failure(highs)
    return solution(highs)


def failure(highs: highspy.Highs) -> SolverError:
    return SolverError(
        f"the solver HiGHS gave up ({highs.getModelStatus().name}), which does not show that the "
        "scenario is infeasible. Prices or sizes of very different magnitudes are the usual cause: "
        "check their units."
    )


def run_watched(highs: highspy.Highs, watch: Callable[[float, float], None]) -> None:
    """Solve a MILP, and tell `watch` the best objective and its bound as they move.

    HiGHS turns an exception in a callback into a solve error. So what `watch` raises, and what a
    signal such as Ctrl-C does, stops the solver in good order and is raised afterwards.
    """
    raised: list[BaseException] = []

    def callback(event: Any) -> None:
        with _kept_in(raised):
            watch(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)
        event.interrupt(bool(raised))

    with _signals_kept_in(raised):
        highs.cbMipInterrupt.subscribe(callback)
        try:
            highs.run()
        finally:
            highs.cbMipInterrupt.unsubscribe(callback)
    if raised:
        raise raised[0]


@contextmanager
def _kept_in(raised: list[BaseException]) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        raised.append(error)


@contextmanager
def _signals_kept_in(raised: list[BaseException]) -> Iterator[None]:
    """A handler may run anywhere, also in highspy's own code around our callback."""
    in_main = threading.current_thread() is threading.main_thread()
    every = {number: signal.getsignal(number) for number in signal.valid_signals() if in_main}
    handlers = {int(number): handler for number, handler in every.items() if callable(handler)}

    def handle(number: int, frame: Any) -> None:
        with _kept_in(raised):
            handlers[number](number, frame)

    try:
        for number in handlers:
            signal.signal(number, handle)
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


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
        raise failure(highs)
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
