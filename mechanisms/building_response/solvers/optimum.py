"""The most that the supplier can earn from the tenants as they really are, scheme by scheme."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridgames.agents.building.response_curve import ResponseCurve
from gridgames.agents.building.supplier import Books
from gridgames.agents.building.tenant import Tenants
from gridgames.environment.arrays import Floats
from gridgames.environment.sites.building import Building, Schedule
from gridgames.mechanisms.building_response.solvers.dispatch import DispatchProgram
from gridgames.mechanisms.building_response.solvers.dual_bound import dual_bound
from gridgames.mechanisms.building_response.solvers.planner import Planner

EXACT = 1e-9
"""The share of the gain over the baseline that an exact solve may leave unfound."""
TRACED_KNOTS, TRACED_GAPS = 33, 32
"""The curve of tenants that are not built in is traced at so many even steps, and then in so
many of the gaps that may hide the most, as at a threshold."""
LEAST_STAKE = 0.05
"""The incentive's part of the gain counts as at least this share of the whole gain."""


class Optimum(NamedTuple):
    incentive: Floats
    profit: float
    """What that incentive really earns."""
    bound: float
    margin: Floats
    """What one more kWh of cut earns at the bound."""


class Optima:
    """Solves each scheme once, and apart from any play."""

    def __init__(self, building: Building, tenants: Tenants) -> None:
        self._building, self._tenants = building, tenants
        self._solved: dict[tuple[bool, bool], Optimum] = {}

    def best(self, *, cooling: bool = True, evs: bool = True) -> Optimum:
        """With the tenants, and with these kinds of storage where the building has them."""
        scheme = cooling and self._building.zone is not None, evs and bool(self._building.garage)
        if scheme not in self._solved:
            self._solved[scheme] = self._solve(*scheme)
        return self._solved[scheme]

    @cached_property
    def storage_alone(self) -> float:
        """The profit with all the storage, but no incentive."""
        building, cut_kw = self._building, self._building.unpaid_cut_kw
        return Books.of(building, np.zeros_like(cut_kw), cut_kw, self.schedule(cut_kw)).profit

    def schedule(self, cut_kw: Floats) -> Schedule:
        """The most profitable use of all the storage, beside this cut."""
        return self._planner(cooling=True, evs=True).schedule(cut_kw)

    @cached_property
    def dual_bound(self) -> float:
        """What `best().bound` should be, worked out in another way."""
        return dual_bound(self._building, self._curve, self.best().margin)

    @cached_property
    def _curve(self) -> ResponseCurve:
        least, most = self._building.least_incentive, self._building.most_incentive
        if not self._tenants.overrides.decision:
            return self._tenants.preferences.curve(least, most)
        curve = ResponseCurve(np.zeros((1, len(least))), self._building.unpaid_cut_kw[None])
        for incentive in np.linspace(least, most, TRACED_KNOTS):
            curve = curve.with_answer(incentive, self._tenants.answer_kw(incentive).sum(axis=0))
        for _ in range(TRACED_GAPS):
            incentive = curve.least_known()
            curve = curve.with_answer(incentive, self._tenants.answer_kw(incentive).sum(axis=0))
        return curve

    def _planner(self, *, cooling: bool, evs: bool) -> Planner:
        return Planner(
            self._building, DispatchProgram(self._building, cooling=cooling, evs=evs), EXACT
        )

    def _solve(self, cooling: bool, evs: bool) -> Optimum:
        building, planner = self._building, self._planner(cooling=cooling, evs=evs)
        plan = planner.plan(self._curve)

        def tried(incentive: Floats) -> Optimum:
            cut_kw = self._tenants.answer_kw(incentive).sum(axis=0)
            books = Books.of(building, incentive, cut_kw, planner.schedule(cut_kw))
            return Optimum(incentive, books.profit, plan.profit_bound, plan.margin)

        found = [tried(plan.incentive)]
        if found[0].bound - found[0].profit > 1e-7 * abs(found[0].bound):
            # The cut's cost is not convex here, and a smaller scheme may have found a better peak.
            smaller = [(False, evs)] * cooling + [(cooling, False)] * evs
            found += [tried(self.best(cooling=c, evs=e).incentive) for c, e in smaller]
        return max(found, key=lambda optimum: optimum.profit)
