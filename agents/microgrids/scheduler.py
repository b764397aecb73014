"""The cheapest plan for a microgrid's battery and EVs, at prices that it takes as given."""

from typing import NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from gridgames.agents.microgrids.price_ladder import PriceLadder
from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.errors import SolverError
from gridgames.environment.sites.microgrid import Site


class BestPlan(NamedTuple):
    plan_kwh: Floats
    cost: float
    marginal_price: Floats
    """What one more kWh of shortfall would cost in each slot."""


class Scheduler:
    """min Σ (cost of the shortfall on a price ladder) · Δt + wear (Yu eq. 23).

    An interior-point method ends in the middle of the cheapest plans. So charging is spread over
    equally cheap slots, where a simplex method would make a peak of one of them.
    """

    def __init__(self, site: Site) -> None:
        self._site, slots = site, site.horizon.slots
        models = [store.linear_model() for store in site.stores]
        each = sparse.eye_array(slots)
        draw = sparse.hstack([each, -each, sparse.csr_array((slots, slots))] * 2, format="csr")
        balance = sparse.block_diag([model.balance for model in models], format="csr")
        rhs, lower, upper, wear = (
            np.concatenate([getattr(model, part) for model in models])
            for part in ("rhs", "lower", "upper", "cost")
        )
        # Solving for the free variables' excess over their lower bounds halves the problem.
        self._lower, self._free = lower, upper > lower + 1e-9
        self._base_kw = draw @ lower - site.net_generation_kw
        self._draw, self._wear = draw[:, self._free], wear[self._free]
        width = (upper - lower)[self._free]
        self.shortfalls_kw = (
            self._base_kw + self._draw.minimum(0) @ width,
            self._base_kw + self._draw.maximum(0) @ width,
        )
        """The least and the most that any plan leaves in each slot."""
        self.range_kw = float(np.ptp(self.shortfalls_kw, axis=0).max())
        """How far a plan can move the surplus of a slot."""
        used = abs(balance[:, self._free]).sum(axis=1) > 0
        unit = sparse.eye_array(len(width))
        self._rules = sparse.vstack([balance[used][:, self._free], -unit, unit], format="coo")
        self._limits = np.concatenate([(rhs - balance @ lower)[used], 0 * width, width])
        self._equations = int(used.sum())
        self._first: tuple[PriceLadder, BestPlan] | None = None
        """At the grid's prices, which every audit asks about again."""
        self._last: tuple[PriceLadder, BestPlan] | None = None

    def cost(self, plan_kwh: Floats, ladder: PriceLadder) -> float:
        bill = ladder.cost_per_hour(-self._site.planned_surplus_kw(plan_kwh)).sum()
        return float(bill) * self._site.horizon.slot_hours + self._site.planned_wear(plan_kwh)

    def best(self, ladder: PriceLadder) -> BestPlan:
        for known in (self._first, self._last):
            if known and all(map(np.array_equal, ladder, known[0])):
                return known[1]
        self._last = ladder, self._plan(ladder, *self.shortfalls_kw)
        self._first = self._first or self._last
        return self._last[1]

    def least_cost_range(self, ladder: PriceLadder) -> tuple[float, float]:
        """Bounds on the cost of the best plan, from the last that was found, and with no solver.

        That plan is still possible. And no plan gains more from the new prices than it would at
        the luckiest shortfall in every slot, which is at a step of either ladder or at an end.
        """
        assert self._last is not None
        earlier, best = self._last
        corners_kw = [*ladder.steps_kw, *earlier.steps_kw, *self.shortfalls_kw]
        within_kw = np.clip(corners_kw, *self.shortfalls_kw)
        rises = ladder.cost_per_hour(within_kw) - earlier.cost_per_hour(within_kw)
        least_rise = float(rises.min(axis=0).sum()) * self._site.horizon.slot_hours
        return best.cost + least_rise, self.cost(best.plan_kwh, ladder)

    def best_near(self, ladder: PriceLadder, plan_kwh: Floats, radius_kw: Floats) -> Floats:
        """The cheapest plan whose surplus in each slot is within a radius of this plan's."""
        shortfall_kw = -self._site.planned_surplus_kw(plan_kwh)
        return self._plan(ladder, shortfall_kw - radius_kw, shortfall_kw + radius_kw).plan_kwh

    def _plan(self, ladder: PriceLadder, least_kw: Floats, most_kw: Floats) -> BestPlan:
        """Each step of the ladder within the range gets a variable: the shortfall beyond it."""
        rises, (lowest_kw, highest_kw) = np.diff(ladder.prices, axis=0), self.shortfalls_kw
        passed = ladder.steps_kw <= np.maximum(least_kw, lowest_kw)
        within = ~passed & (ladder.steps_kw < np.minimum(most_kw, highest_kw))
        within &= rises > 1e-9 * ladder.prices.max()
        price = ladder.prices[0] + (rises * passed).sum(axis=0)

        values, stores, hours = self._lower.copy(), self._site.stores, self._site.horizon.slot_hours
        if self._free.any():
            cost = np.concatenate([self._wear + hours * price @ self._draw, hours * rises[within]])
            rules = self._all_rules(ladder.steps_kw, within, least_kw, most_kw)
            excess, duals = self._solve(cost, *rules)
            values[self._free] += excess
            slots = np.nonzero(within)[1]
            np.add.at(price, slots, duals[len(self._limits) :][: len(slots)] / hours)
        plan_kwh = np.clip(
            values.reshape(len(stores), 3, -1)[:, 2],
            np.concatenate([store.min_kwh for store in stores]),
            np.concatenate([store.max_kwh for store in stores]),
        )
        return BestPlan(plan_kwh, self.cost(plan_kwh, ladder), price)

    def _all_rules(
        self, steps_kw: Floats, within: Bools, least_kw: Floats, most_kw: Floats
    ) -> tuple[sparse.csc_matrix, Floats]:
        """Those of the stores, of the steps `within` the range, and of the range itself."""
        lowest_kw, highest_kw = self.shortfalls_kw
        floored, capped = least_kw > lowest_kw, most_kw < highest_kw
        slots = np.nonzero(within)[1], np.flatnonzero(floored), np.flatnonzero(capped)
        (first, width), steps = self._rules.shape, len(slots[0])
        limits = np.concatenate(
            [
                self._limits,
                (steps_kw - self._base_kw)[within],
                np.zeros(steps),
                (self._base_kw - least_kw)[floored],
                (most_kw - self._base_kw)[capped],
            ]
        )
        # Entry by entry, since stacking sparse blocks takes half as long as the solver does.
        draws = self._draw[np.concatenate(slots)].tocoo()
        signs = np.repeat([1, -1, 1], list(map(len, slots)))[draws.row]
        beyond = np.arange(2 * steps)
        entries = (
            (self._rules.data, self._rules.row, self._rules.col),
            (signs * draws.data, first + draws.row + steps * (draws.row >= steps), draws.col),
            (-np.ones(2 * steps), first + beyond, width + np.tile(beyond[:steps], 2)),
        )
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csc_matrix((values, (rows, columns)), (len(limits), width + steps)), limits

    def _solve(
        self, cost: Floats, rules: sparse.csc_matrix, limits: Floats
    ) -> tuple[Floats, Floats]:
        """The stores' variables, and the dual price of each rule."""
        unit = np.abs(cost).max() or 1
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        solution = clarabel.DefaultSolver(
            sparse.csc_matrix((len(cost), len(cost))),
            cost / unit,
            rules,
            limits,
            [
                clarabel.ZeroConeT(self._equations),
                clarabel.NonnegativeConeT(len(limits) - self._equations),
            ],
            settings,
        ).solve()
        if str(solution.status) not in ("Solved", "AlmostSolved"):
            raise SolverError(
                f"the solver Clarabel gave up ({solution.status}) on the battery and EVs of "
                f"{self._site.key}. Check the sizes and units of its keys."
            )
        return np.array(solution.x[: len(self._wear)]), unit * np.array(solution.z)
