"""Solver `exact`: the EVs' KKT conditions and strong duality turn the game into one MILP.

An EV that needs κ slots draws the share x of its power in each, and has a marginal price λ:

    price − λ = dearer − cheaper,   dearer > 0 ⇒ x = 0,   cheaper > 0 ⇒ x = 1,

and its bill is κ·λ − Σ cheaper (Liu eq. 35; its eq. 28 has a sign wrong).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints, ratio
from gridgames.environment.evs.cohorts import Cohorts
from gridgames.mechanisms.core import highs as lp
from gridgames.mechanisms.retail_pricing.solvers.dispatch import PlantProgram
from gridgames.mechanisms.retail_pricing.solvers.problem import Offer, Problem, Step

SMALL = 1_000
"""A MILP with up to this many choices of a slot is usually solved in seconds."""
WHOLE = 1e-9
"""A need this close to a whole number of slots is that number."""
_FEW_CUTS = {"mip_pool_soft_limit": 1, "mip_lp_age_limit": 1, "mip_heuristic_run_rens": True}
"""The first bound of a small MILP is nearly tight. Cuts then only slow the search for a tariff."""
_ANSWERS = (
    highspy.HighsModelStatus.kOptimal,
    highspy.HighsModelStatus.kInfeasible,
    highspy.HighsModelStatus.kTimeLimit,
)


class Followers(NamedTuple):
    """EVs with the same window and need act as one."""

    windows: Bools
    need: Floats
    weight_kw: Floats
    of_ev: Ints

    @classmethod
    def of(cls, cohorts: Cohorts) -> "Followers":
        # Complex numbers sort as pairs, far faster than the rows of an array do.
        kinds, of_ev = np.unique(cohorts.ev_window + 1j * cohorts.ev_need, return_inverse=True)
        windows = cohorts.windows[kinds.real.astype(int)]
        weight_kw = np.bincount(of_ev, cohorts.ev_weight_kw).astype(float)
        return cls(windows, kinds.imag, weight_kw, of_ev)

    @property
    def choices(self) -> int:
        """The slots, over all followers, that prices can fill or empty. It sizes the MILP."""
        size = self.windows.sum(axis=1)
        return int(size[(self.need > WHOLE) & (self.need < size - WHOLE)].sum())


class KktProgram:
    def __init__(self, problem: Problem, followers: Followers) -> None:
        self._problem, self._followers = problem, followers
        large = followers.choices > SMALL
        self._highs = highs = lp.new_solver(large=large, **({} if large else _FEW_CUTS))
        rules, fixed_kw = problem.rules, problem.cohorts.fixed_kw
        self._supply = PlantProgram(highs, problem)
        self._price_columns = lp.columns(lp.add_variables(highs, rules.floor, rules.cap))
        total = rules.mean * problem.slots
        lp.add_sum(highs, total, total, self._price_columns)
        self._binaries = [self._supply.switches]
        self._share_columns = np.zeros(followers.windows.shape, dtype=np.int32)
        billed, amounts = [self._price_columns], [fixed_kw]
        for row, weight_kw in enumerate(followers.weight_kw):
            if followers.need[row] > WHOLE:
                entries, weights = self._add_follower(row)
                billed.append(entries)
                amounts.append(weights * weight_kw)
        drawing = followers.windows & (followers.need > WHOLE)[:, None]
        self._drawing = drawing
        for slot, load in enumerate(self._supply.load_columns):
            rows = np.flatnonzero(drawing[:, slot])
            entries = np.append(self._share_columns[rows, slot], load)
            weights = np.append(-followers.weight_kw[rows], 1)
            highs.addRow(fixed_kw[slot], fixed_kw[slot], len(entries), entries, weights)
        billed_kw = np.bincount(np.concatenate(billed), np.concatenate(amounts), highs.numVariables)
        self._revenue: Floats = problem.plant.slot_hours * billed_kw.astype(float)
        self._bill_row, entries = highs.numConstrs, np.flatnonzero(self._revenue)
        highs.addRow(-np.inf, rules.bill_cap, len(entries), entries, self._revenue[entries])
        lp.set_integer(highs, np.concatenate(self._binaries), True)

    def relaxation(self) -> tuple[highspy.Highs, np.ndarray]:
        """Turns this into the LP that minimises the loss. Gives it, and the tariff's columns."""
        lp.set_integer(self._highs, np.concatenate(self._binaries), False)
        lp.set_bounds(self._highs, self._supply.overload_columns, 0, 0)
        self._set_objective(self._loss)
        return self._highs, self._price_columns

    def best_tariff(
        self,
        seconds: float,
        report: Callable[[float, float], None],
        gap: float = 1e-9,
        cutoff: float = -np.inf,
    ) -> Step | None:
        """The optimum, or the best found in time. None if no tariff keeps all the rules.

        `report` hears the best profit and the bound as they move. Tariffs that earn no more than
        `cutoff` may be passed over, and the bound then holds only for the others.
        """
        highs = self._highs
        lp.set_bounds(highs, self._supply.overload_columns, 0, 0)
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("objective_bound", -cutoff)
        found = self._minimise(self._loss, seconds, lambda least, bound: report(-least, -bound))
        status = highs.getModelStatus()
        out_of_time = status == highspy.HighsModelStatus.kTimeLimit
        if not (found or out_of_time):
            return None
        bound = np.inf if out_of_time else -highs.getObjectiveValue()
        if sum(map(len, self._binaries)):
            bound = -highs.getInfo().mip_dual_bound
        offer = self._polish() if found else None
        return Step(offer, bound, final=True, out_of_time=out_of_time)

    def least_bill(self, seconds: float) -> float | None:
        """What the drivers pay at the least, whatever `tariff.bill_cap` and the grid allow."""
        self._lift_limits()
        return self._highs.getObjectiveValue() if self._minimise(self._revenue, seconds) else None

    def least_overloading(self, seconds: float) -> Floats | None:
        """Of the loads that a tariff within the bill cap brings about, the easiest on the grid."""
        self._lift_limits()
        self._highs.changeRowBounds(self._bill_row, -np.inf, self._problem.rules.bill_cap)
        if not self._minimise(self._costs(self._supply.strain()), seconds):
            return None
        return lp.solution(self._highs)[self._supply.load_columns]

    def _lift_limits(self) -> None:
        lp.set_bounds(self._highs, self._supply.overload_columns, 0, np.inf)
        self._highs.changeRowBounds(self._bill_row, -np.inf, np.inf)

    @property
    def _loss(self) -> Floats:
        return self._costs(self._supply.cost) - self._revenue

    def _costs(self, expression: Any) -> Floats:
        columns, values = expression.unique_elements()
        return np.bincount(columns, values, self._highs.numVariables).astype(float)

    def _set_objective(self, costs: Floats) -> None:
        count = self._highs.numVariables
        padded = np.pad(costs, (0, count - len(costs)))
        lp.set_costs(self._highs, np.arange(count, dtype=np.int32), padded)

    def _minimise(
        self,
        objective: Floats,
        seconds: float,
        watch: Callable[[float, float], None] = lambda *_: None,
    ) -> bool:
        """Whether a solution was found. If not, there is none, or the time ran out."""
        self._highs.setOptionValue("time_limit", max(seconds, 0.01))
        self._set_objective(objective)
        lp.run_watched(self._highs, watch)
        if self._highs.getModelStatus() not in _ANSWERS:
            raise lp.failure(self._highs)
        return self._highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible

    def _polish(self) -> Offer:
        """With the binaries fixed, an LP makes exact the ties that the MILP only came close to."""
        highs, binaries = self._highs, np.concatenate(self._binaries)
        values, profit = lp.solution(highs), -highs.getObjectiveValue()
        lp.set_integer(highs, binaries, False)
        lp.set_bounds(highs, binaries, values[binaries].round(), values[binaries].round())
        highs.setOptionValue("time_limit", np.inf)
        highs.setOptionValue("objective_bound", np.inf)
        if lp.solve(highs):
            values, profit = lp.solution(highs), -highs.getObjectiveValue()
        shares = np.clip(values[self._share_columns], 0, 1) * self._drawing
        shares = _meeting_needs(shares, self._followers.need)
        price, of_ev = values[self._price_columns], self._followers.of_ev
        return Offer(price, profit, lambda: shares[of_ev])

    def _add_follower(self, row: int) -> tuple[Ints, Floats]:
        """Add one follower's conditions. Gives its bill per kW and hour, as columns and weights."""
        highs, rules = self._highs, self._problem.rules
        slots, need = np.flatnonzero(self._followers.windows[row]), float(self._followers.need[row])
        price, floor, cap = self._price_columns[slots], rules.floor[slots], rules.cap[slots]
        marginal, size = highs.numVariables, len(slots)
        if need > size - WHOLE:
            self._share_columns[row, slots] = highs.addVariable(1, 1).index
            return price, np.ones(size)
        # The marginal price is the k-th lowest, so it lies between the k-th floor and k-th cap.
        last = int(np.ceil(need - WHOLE)) - 1
        lowest, highest = np.sort(floor)[last], np.sort(cap)[last]
        most_dearer, most_cheaper = np.maximum(cap - lowest, 0), np.maximum(highest - floor, 0)
        most = [np.ones(size), most_dearer, most_cheaper, most_dearer > 0, most_cheaper > 0]
        highs.addVariable(lowest, highest)
        highs.addVars(5 * size, np.zeros(5 * size), np.concatenate(most))
        share, dearer, cheaper, empty, full = marginal + 1 + np.arange(5 * size).reshape(5, size)
        lp.add_sum(highs, need, need, share)
        lp.add_rows(highs, 0, 0, (price, 1), (marginal, -1), (dearer, -1), (cheaper, 1))
        lp.add_rows(highs, -np.inf, 0, (dearer, 1), (empty, -lp.big_m(most_dearer)))
        lp.add_rows(highs, -np.inf, 0, (cheaper, 1), (full, -lp.big_m(most_cheaper)))
        lp.add_rows(highs, -np.inf, 1, (share, 1), (empty, 1))
        lp.add_rows(highs, 0, np.inf, (share, 1), (full, -1))
        lp.add_sum(highs, -np.inf, last, full)
        lp.add_sum(highs, -np.inf, size - last - 1, empty)
        self._binaries += [empty.astype(np.int32), full.astype(np.int32)]
        self._share_columns[row, slots] = share
        return np.append(marginal, cheaper), np.append(need, -np.ones(size))


def _meeting_needs(shares: Floats, need: Floats) -> Floats:
    """The solver meets a need only to its tolerance. The slots in partial use make up the rest."""
    missing = need[:, None] - shares.sum(axis=1, keepdims=True)
    room = np.where(missing > 0, (1 - shares) * (shares > 0), shares)
    return np.clip(shares + missing * ratio(room, room.sum(axis=1, keepdims=True)), 0, 1)
