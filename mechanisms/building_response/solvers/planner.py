"""The supplier's best incentive on a given response curve, by column generation.

The program knows the tenants only by a few points of their curve. Each solve prices a kWh of cut
in every slot, and the best point at that price joins the others, until none would add anything.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from gridgames.agents.building.response_curve import ResponseCurve, choose
from gridgames.agents.building.supplier import Books
from gridgames.environment.arrays import Floats
from gridgames.environment.sites.building import Building, Schedule
from gridgames.mechanisms.building_response.solvers.dispatch import (
    MOST_STEPS,
    DispatchProgram,
    Solution,
)

MOST_SPLITS = 40
PROPOSE_EVERY = 4
MARGINS_KEPT = 8
"""The margin moves little from one curve to the next, so a plan starts from the latest few."""


class Plan(NamedTuple):
    incentive: Floats
    margin: Floats
    """What one more kWh of cut would earn."""
    profit_bound: float
    """Nothing earns more on this curve. It is tight if the cut's cost is convex."""


class Planner:
    def __init__(self, building: Building, dispatch: DispatchProgram, precision: float) -> None:
        """`precision` is the share of the gain over the baseline that may be left unfound."""
        self._building, self._dispatch, self._precision = building, dispatch, precision
        self._baseline_profit = Books.without_scheme(building).profit
        self._margins: deque[Floats] = deque(maxlen=MARGINS_KEPT)

    def best_incentive(self, curve: ResponseCurve) -> tuple[Floats, Floats]:
        plan = self.plan(curve)
        return plan.incentive, plan.margin

    def schedule(self, cut_kw: Floats) -> Schedule:
        return self._dispatch.solve(cut_kw[None], np.zeros((1, len(cut_kw)))).schedule

    def plan(self, curve: ResponseCurve) -> Plan:
        found, bound = self._relax(curve)
        margin = found.margin
        if self._dispatch.has_storage:
            found = self._dive(curve, found, self._negligible(bound))
        incentive, cut_kw = self._best_beside(found.schedule, curve)
        if not self._dispatch.has_storage:
            # The slots are then independent, and each has just been solved outright.
            bound = Books.of(self._building, incentive, cut_kw, found.schedule).profit
        return Plan(incentive, margin, bound)

    def _relax(self, curve: ResponseCurve) -> tuple[Solution, float]:
        """The optimum on the convex hull of the cut's cost, and a bound on its profit.

        Proposals are dear, so the garage is asked only now and then until the cut has settled. The
        bound holds only when it has none left to make.
        """
        building, hours = self._building, self._building.slot_hours
        margins = [*(building.meter.pieces()[1] - building.tenant_price), *self._margins]
        points, settled = [curve.best(margin) for margin in margins], False
        while True:
            # Both the incentives and the cuts rise with the margin, so they can be sorted apart.
            incentives, cuts_kw = np.sort(np.stack(points, axis=1), axis=1)
            last = len(points) >= MOST_STEPS
            propose = settled or last or (len(points) - len(margins)) % PROPOSE_EVERY == 0
            found = self._dispatch.solve(cuts_kw, incentives * cuts_kw, propose=propose)
            self._margins.append(found.margin)
            points.append(curve.best(found.margin))
            incentive, cut_kw = points[-1]
            held = found.margin * found.cut_kw - found.cut_cost
            unfound = float(np.maximum((found.margin - incentive) * cut_kw - held, 0).sum()) * hours
            unpaid = Books.of(building, 0 * incentive, found.cut_kw, found.schedule).profit
            profit = unpaid - float(found.cut_cost.sum()) * hours
            settled = unfound <= self._negligible(profit)
            if last or (settled and propose):
                return found, profit + unfound

    def _dive(self, curve: ResponseCurve, found: Solution, negligible: float) -> Solution:
        """Where the hull understates a cut's cost, split the curve there and keep its better side.

        A convex cost is its own hull, and needs no split.
        """
        for _ in range(MOST_SPLITS):
            true_cost = curve.incentive_for(found.cut_kw) * found.cut_kw
            understated = (true_cost - found.cut_cost) * self._building.slot_hours
            if understated.sum() <= negligible:
                break
            worst = np.arange(len(understated)) == understated.argmax()
            least_kw, most_kw = curve.cut_kw[[0, -1]]
            sides = (
                curve.between(least_kw, np.where(worst, found.cut_kw, most_kw)),
                curve.between(np.where(worst, found.cut_kw, least_kw), most_kw),
            )
            tried = [(side, *self._relax(side)) for side in sides]
            curve, found, _ = max(tried, key=lambda option: option[2])
        return found

    def _negligible(self, profit: float) -> float:
        return max(self._precision * (profit - self._baseline_profit), 1e-12 * (1 + abs(profit)))

    def _best_beside(self, schedule: Schedule, curve: ResponseCurve) -> tuple[Floats, Floats]:
        """The best point of the curve in each slot, while the storage keeps to a schedule."""
        building, meter = self._building, self._building.meter
        uncut_kw = building.load_kw(np.zeros_like(building.plan_kw), schedule)

        def best_of(incentive: Floats, cut_kw: Floats) -> tuple[Floats, Floats]:
            cost = meter.net_cost(uncut_kw - cut_kw) + (building.tenant_price + incentive) * cut_kw
            return choose(-cost, incentive, cut_kw)

        edges_kw, slopes = meter.pieces()
        pieces = zip(slopes - building.tenant_price, edges_kw[1:], edges_kw[:-1], strict=True)
        points = [
            best_of(*curve.candidates(margin, uncut_kw - high_kw, uncut_kw - low_kw))
            for margin, high_kw, low_kw in pieces
        ]
        return best_of(*np.stack(points, axis=1))
