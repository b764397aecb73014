"""Says which rule cannot hold, and by how much."""

from typing import Any

import highspy
import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InfeasibleError, SolverError
from gridgames.environment.horizon import Horizon
from gridgames.mechanisms.core import highs as lp
from gridgames.mechanisms.retail_pricing.solvers.dispatch import NOISE, PlantProgram
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem

_TRY = "Raise mechanism.time_limit_s, or try another mechanism.solver."


class NoTariffError(Exception):
    """No tariff that keeps the rules was found. Unless that is `proven`, one may still exist."""

    def __init__(self, best_found: Any, *, proven: bool) -> None:
        super().__init__(best_found)
        self.proven = proven


class BillCapError(NoTariffError):
    """Carries the least bill found."""


class OverloadError(NoTariffError):
    """Carries the load found that is easiest on the grid."""


def require_reachable_bill_cap(problem: Problem) -> None:
    at_floor = problem.revenue(problem.rules.floor)
    if problem.rules.bill_cap < at_floor - 1e-9 * abs(at_floor):
        raise bill_cap_error(problem, at_floor, "even at tariff.floor the drivers pay")


def explain(failure: NoTariffError, problem: Problem, horizon: Horizon) -> Exception:
    """Only a proof makes it the scenario's fault."""
    if isinstance(failure, BillCapError):
        reason = "with the mean at tariff.mean, the lowest bill found is"
        error = bill_cap_error(problem, failure.args[0], reason)
        shortcoming = f"the lowest bill found is {failure.args[0] * problem.money_unit:,.7g}"
    elif (missing := _evenest_overload(problem, failure.args[0])).max() > NOISE:
        error = _overload_error(problem, failure.args[0], missing * problem.unit_kw, horizon)
        shortcoming = error.cause
    else:
        return SolverError(f"the solver found no tariff, and no rule that forbids one. {_TRY}")
    if failure.proven:
        return error
    return SolverError(
        f"the search ended without a tariff that keeps {error.where}, though one may exist: "
        f"{shortcoming}. {_TRY}"
    )


def bill_cap_error(problem: Problem, least_bill: float, reason: str) -> InfeasibleError:
    cap, least = problem.rules.bill_cap * problem.money_unit, least_bill * problem.money_unit
    return InfeasibleError(
        "tariff.bill_cap",
        f"{cap:,.7g} is too low: {reason} {least:,.7g}",
        "Raise the bill cap, or lower the floor and the mean.",
    )


def _overload_error(
    problem: Problem, load: Floats, missing_kw: Floats, horizon: Horizon
) -> InfeasibleError:
    short = missing_kw >= 1e-6 * missing_kw.max()
    return InfeasibleError(
        "market.limit_kw",
        f"at {horizon.describe(short)} up to {missing_kw.max():,.5g} kW are missing "
        f"({missing_kw.sum() * horizon.slot_hours:,.5g} kWh in all). Under the best tariff found "
        f"the EVs draw up to {load[short].max() * problem.unit_kw:,.5g} kW there, more than the "
        f"limit of {problem.plant.limit_kw * problem.unit_kw:,.6g} kW, wind and battery can serve",
        "Raise the limit, add storage, or widen tariff.floor and tariff.cap so that prices can "
        "move the load.",
    )


def _evenest_overload(problem: Problem, load: Floats) -> Floats:
    highs = lp.new_solver()
    supply = PlantProgram(highs, problem)
    lp.set_bounds(highs, supply.load_columns, load, load)
    highs.setObjective(supply.strain(), highspy.ObjSense.kMinimize)
    return np.maximum(lp.require_solution(highs)[supply.overload_columns], 0)
