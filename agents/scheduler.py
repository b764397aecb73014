"""The cheapest plan for a microgrid's battery and EVs, at prices that it takes as given."""

from typing import NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from gridgames.environment.arrays import Floats
from gridgames.environment.clearing import GridPrices
from gridgames.environment.errors import InputError
from gridgames.environment.site import Site


class BestPlan(NamedTuple):
    plan_kwh: Floats
    cost: float


class Scheduler:
    """min Σ (buying price · shortfall − selling price · surplus) · Δt + wear (Yu eq. 23).

    An interior-point method ends in the middle of the cheapest plans. So charging is spread over
    equally cheap slots, where a simplex method would make a peak of one of them.
    """

    def __init__(self, site: Site) -> None:
        self._site, slots = site, site.horizon.slots
        models = [store.linear_model() for store in site.stores]
        each = sparse.eye_array(slots)
        draw = sparse.hstack([each, -each, sparse.csr_array((slots, slots))])
        # The last variable is the shortfall: no less than what is drawn beyond the site's output.
        balance = sparse.block_diag([*(m.balance for m in models), sparse.csr_array((0, slots))])
        self._draw = sparse.hstack([draw, draw, 0 * each], format="csr")
        shortfall = sparse.hstack([draw, draw, -each])
        self._lower = np.concatenate([*(model.lower for model in models), np.zeros(slots)])
        upper = np.concatenate([*(model.upper for model in models), np.full(slots, np.inf)])
        self._wear = np.concatenate([*(model.cost for model in models), np.zeros(slots)])
        # Solving for the free variables' excess over their lower bounds halves the problem.
        self._free = upper > self._lower + 1e-9
        width = (upper - self._lower)[self._free]
        unit = sparse.eye_array(len(width), format="csr")
        rules = sparse.vstack([balance, shortfall], format="csr")
        limits = np.concatenate([*(model.rhs for model in models), site.net_generation_kw])
        limits -= rules @ self._lower
        rules = rules[:, self._free]
        used = abs(rules).sum(axis=1) > 0
        bounded = np.isfinite(width)
        self._rules = sparse.csc_matrix(sparse.vstack([rules[used], -unit, unit[bounded]]))
        self._limits = np.concatenate([limits[used], np.zeros(len(width)), width[bounded]])
        self._equations = int(used[:-slots].sum())
        self._last: tuple[GridPrices, BestPlan] | None = None

    def cost(self, plan_kwh: Floats, prices: GridPrices) -> float:
        surplus_kw = self._site.planned_surplus_kw(plan_kwh)
        price = np.where(surplus_kw > 0, prices.feed_in, prices.retail)
        bill = -price @ surplus_kw * self._site.horizon.slot_hours
        return float(bill) + self._site.planned_wear(plan_kwh)

    def best(self, prices: GridPrices) -> BestPlan:
        if self._last is None or not np.array_equal(prices, self._last[0]):
            plan_kwh = self._solve(prices)
            self._last = prices, BestPlan(plan_kwh, self.cost(plan_kwh, prices))
        return self._last[1]

    def _solve(self, prices: GridPrices) -> Floats:
        site, slots = self._site, self._site.horizon.slots
        cost = self._wear + site.horizon.slot_hours * (prices.feed_in @ self._draw)
        # A little spread keeps the shortfall bounded where both prices are equal.
        spread = np.maximum(prices.retail - prices.feed_in, 1e-9 * (prices.retail.max() or 1))
        cost[-slots:] += site.horizon.slot_hours * spread
        count = int(self._free.sum())
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        cones = [
            clarabel.ZeroConeT(self._equations),
            clarabel.NonnegativeConeT(len(self._limits) - self._equations),
        ]
        solution = clarabel.DefaultSolver(
            sparse.csc_matrix((count, count)),
            cost[self._free] / np.abs(cost).max(),
            self._rules,
            self._limits,
            cones,
            settings,
        ).solve()
        if str(solution.status) not in ("Solved", "AlmostSolved"):
            cause = f"its battery and EVs could not be scheduled ({solution.status})"
            raise InputError(site.key, cause, "Check the sizes and units of its keys.")
        values = self._lower.copy()
        values[self._free] += solution.x
        stored = values[:-slots].reshape(2, 3, slots)[:, 2]
        lowest = np.concatenate([store.min_kwh for store in site.stores])
        return np.clip(stored, lowest, np.concatenate([store.max_kwh for store in site.stores]))
