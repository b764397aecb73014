"""The plant as a mixed-integer program: the cheapest way to serve the EVs' load."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import highspy
import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.plant import Dispatch, Plant
from gridgames.mechanisms.core import highs as lp
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem

OVERLOAD_PRICE = 1e4
"""Buying beyond the grid limit is modelled at a prohibitive price, so every load has a dispatch."""
MOST_REMEMBERED = 200_000
"""Slots, of all the dispatches that are kept."""
NOISE = 1e-7
MOST_NODES = 1_000
"""Short slots give the switches countless settings of nearly equal cost. A limit on the search
that counts nodes, and not seconds, gives the same dispatch on every machine."""


class PlantProgram:
    """The plant's variables and rules inside a larger program. `cost` is to be minimised.

    Switches keep the battery from charging while it discharges, and the operator from buying while
    it sells. They start out relaxed, which is exact unless wasting energy pays.
    """

    def __init__(self, highs: highspy.Highs, problem: Problem) -> None:
        self._highs, plant, slots = highs, problem.plant, problem.slots
        zero, hours = np.zeros(slots), plant.slot_hours
        most_bought, most_sold = _trade_limits(plant, problem.cohorts.most_kw)
        self.load = lp.add_variables(highs, zero, problem.cohorts.most_kw)
        self.overload = lp.add_variables(highs, zero, np.inf if plant.limit_kw < np.inf else 0)
        purchase = lp.add_variables(highs, zero, most_bought)
        sale = lp.add_variables(highs, zero, most_sold)
        wind = lp.add_variables(highs, zero, plant.wind_kw)
        self.cost = (
            purchase * (plant.price * hours)
            - sale * (plant.sell_price * hours)
            + self.overload * (OVERLOAD_PRICE * hours)
        ).sum()
        self._opposites: list[tuple[np.ndarray, np.ndarray]] = []
        self.switches = np.empty(0, dtype=np.int32)
        charge, discharge = self._add_battery(plant)
        flexible = self._add_flexible_load(plant)
        highs.addConstrs(purchase + discharge + wind - sale - charge - flexible - self.load == 0)
        if plant.limit_kw < np.inf:
            highs.addConstrs(purchase - self.overload <= plant.limit_kw)
        if plant.peak_charge_per_kw:
            peak = highs.addVariable()
            highs.addConstrs(purchase - peak <= 0)
            self.cost += plant.peak_charge_per_kw * peak
        if plant.export == "storage":
            highs.addConstrs(sale - discharge <= 0)
        elif plant.export == "any":
            self._keep_apart(purchase, most_bought, sale, most_sold)
        parts = (purchase, sale, charge, discharge, wind, flexible)
        self._dispatch = np.array([lp.columns(part) for part in parts])
        self.load_columns, self.overload_columns = lp.columns(self.load), lp.columns(self.overload)

    def dispatch(self, values: Floats) -> Dispatch:
        return Dispatch(*np.maximum(values[self._dispatch], 0))

    def wasteful(self, values: Floats) -> bool:
        """Whether a solution does two things at once that exclude each other."""
        return any((np.minimum(values[a], values[b]) > NOISE).any() for a, b in self._opposites)

    def strain(self) -> Any:
        """The overload, to be spread evenly: else a battery could hide some strained slots."""
        worst = self._highs.addVariable()
        self._highs.addConstrs(self.overload - worst <= 0)
        return self.overload.sum() + 0.01 * worst

    def settle_switches(self) -> float:
        """Solve with whole switches and fix them there. Gives a lower bound on the objective."""
        highs = self._highs
        lp.set_integer(highs, self.switches, True)
        for most_nodes in (MOST_NODES, highspy.kHighsIInf):
            highs.setOptionValue("mip_max_nodes", most_nodes)
            highs.run()
            if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
                break
        else:
            raise lp.failure(highs)
        setting, bound = lp.solution(highs)[self.switches].round(), highs.getInfo().mip_dual_bound
        lp.set_integer(highs, self.switches, False)
        lp.set_bounds(highs, self.switches, setting, setting)
        return bound

    def free_switches(self) -> None:
        lp.set_bounds(self._highs, self.switches, 0, 1)

    def _add_battery(self, plant: Plant) -> tuple[Any, Any]:
        battery = plant.battery
        if not battery.max_charge_kw.any():
            idle = lp.add_variables(self._highs, np.zeros(2 * len(plant.price)), 0)
            return idle[::2], idle[1::2]
        model = battery.linear_model()
        variables = lp.add_variables(self._highs, model.lower, model.upper)
        charge, discharge, _ = variables.reshape(3, -1)
        rows = model.balance
        entries = lp.columns(variables)[rows.indices]
        self._highs.addRows(
            len(model.rhs), model.rhs, model.rhs, rows.nnz, rows.indptr, entries, rows.data
        )
        self.cost += (variables * model.cost).sum()
        self._keep_apart(charge, battery.max_charge_kw[0], discharge, battery.max_discharge_kw[0])
        return charge, discharge

    def _add_flexible_load(self, plant: Plant) -> Any:
        highs, (preferred_kw, min_kw, max_kw) = self._highs, plant.flexible
        flexible = lp.add_variables(highs, min_kw, max_kw)
        if max_kw.any():
            shifted = lp.add_variables(highs, 0 * max_kw, np.inf)
            highs.addConstr(flexible.sum() == preferred_kw.sum())
            highs.addConstrs(shifted - flexible + preferred_kw >= 0)
            highs.addConstrs(shifted + flexible - preferred_kw >= 0)
            self.cost += shifted.sum() * (plant.shift_cost_per_kwh * plant.slot_hours)
        return flexible

    def _keep_apart(self, one: Any, most_one: Floats, other: Any, most_other: Floats) -> None:
        switch = lp.add_variables(self._highs, 0 * most_one, 1)
        self._highs.addConstrs(one - switch * lp.big_m(most_one) <= 0)
        self._highs.addConstrs(other + (switch - 1) * lp.big_m(most_other) <= 0)
        self._opposites.append((lp.columns(one), lp.columns(other)))
        self.switches = np.concatenate([self.switches, lp.columns(switch)])


class Dispatcher:
    """Runs the plant for any load."""

    def __init__(self, problem: Problem) -> None:
        self._highs, self._problem = lp.new_solver(), problem
        self._supply = PlantProgram(self._highs, problem)
        self._highs.setObjective(self._supply.cost, highspy.ObjSense.kMinimize)
        self._remembered: Callable[[bytes], Dispatch] | None = None

    def serve(self, load_kw: Floats) -> Dispatch:
        """The cheapest dispatch, in kW. It buys beyond the grid limit only where it must."""
        if self._remembered:
            return self._remembered(np.asarray(load_kw, dtype=float).tobytes())
        return self._serve(load_kw)

    def remember(self) -> None:
        """For play that meets the same loads again and again. Each is then solved afresh, so that
        which of several cheapest dispatches it gets does not depend on the loads before it."""

        def afresh(load_kw: bytes) -> Dispatch:
            self._highs.clearSolver()
            return self._serve(np.frombuffer(load_kw))

        self._remembered = lru_cache(MOST_REMEMBERED // self._problem.slots)(afresh)

    def _serve(self, load_kw: Floats) -> Dispatch:
        load = load_kw / self._problem.unit_kw
        values, _ = self._solve(load, load, 0.0)
        return Dispatch(*(part * self._problem.unit_kw for part in self._supply.dispatch(values)))

    @cached_property
    def idle_profit(self) -> float:
        """What the plant earns with no EVs, in the problem's units. No tariff changes that."""
        idle = np.zeros(self._problem.slots)
        return 0 - self._problem.plant.cost(self._supply.dispatch(self._solve(idle, idle, 0.0)[0]))

    def intercept(self, marginal_cost: Floats, may_waste: bool = False) -> float:
        """A number c such that every load costs at least c + marginal_cost · its energy.

        `may_waste` leaves the plant's switches relaxed, which is far quicker and may give less.
        """
        cohorts, hours = self._problem.cohorts, self._problem.plant.slot_hours
        return self._solve(cohorts.fixed_kw, cohorts.most_kw, -marginal_cost * hours, may_waste)[1]

    def _solve(
        self, least: Floats, most: Floats, cost: Floats | float, may_waste: bool = False
    ) -> tuple[Floats, float]:
        highs, supply = self._highs, self._supply
        lp.set_bounds(highs, supply.load_columns, least, most)
        lp.set_costs(highs, supply.load_columns, cost)
        values, bound = lp.require_solution(highs), highs.getObjectiveValue()
        if not may_waste and supply.wasteful(values):
            bound = supply.settle_switches()
            values = lp.require_solution(highs)
            supply.free_switches()
        return values, bound


def _trade_limits(plant: Plant, most_load_kw: Floats) -> tuple[Floats, Floats]:
    """The most that could ever be bought and sold. They double as the switches' big-M."""
    charge_kw, discharge_kw = plant.battery.max_charge_kw[0], plant.battery.max_discharge_kw[0]
    surplus = {"none": 0 * charge_kw, "storage": discharge_kw, "any": discharge_kw + plant.wind_kw}
    bought = most_load_kw + plant.flexible.max_kw + charge_kw
    return bought + NOISE, np.minimum(surplus[plant.export], plant.limit_kw)
