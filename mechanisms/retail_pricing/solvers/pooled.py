"""Solver `pooled`: a good tariff and a proven bound, at a cost that hardly grows with the fleet."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, count, islice

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.markets.tariff import price_levels
from gridgames.mechanisms.retail_pricing.solvers.bounding import Box, BranchAndBound, Relaxation
from gridgames.mechanisms.retail_pricing.solvers.cutting_planes import Cut, CuttingPlanes
from gridgames.mechanisms.retail_pricing.solvers.dispatch import Dispatcher
from gridgames.mechanisms.retail_pricing.solvers.infeasibility import (
    BillCapError,
    NoTariffError,
    OverloadError,
)
from gridgames.mechanisms.retail_pricing.solvers.local_search import LocalSearch, Plan
from gridgames.mechanisms.retail_pricing.solvers.problem import Offer, Problem, Step, pricing_stake
from gridgames.mechanisms.retail_pricing.solvers.steering import Steered, Steering

PENALTIES = (0.1, 0.3, 1, 3, 10, 30)
PRECISION = 2e-4
"""Of the revenue: how closely the cutting planes and the free load are solved."""
PULLING_CUTS = 30
"""Pulling tariff and load together only suggests tariffs, so it makes do with this many cuts."""
USUAL_STAGE = 0.0099
"""The gaps that are proven in turn include this one, just within the default tolerance."""
SPARE_GAIN, SPARE_WORK = 0.5, 4_000_000
"""A proof goes on to this share of the tolerance while it has done less than that much work."""
PATIENCE = 20
"""So many boxes are searched for a tariff within the grid limit, before giving up."""
MOST_VERTICES = 300
MOST_TIES = 24
NOTABLE = 0.1
"""A round ends once the gap has shrunk by this share."""


class PooledSearch:
    def __init__(
        self,
        problem: Problem,
        dispatcher: Dispatcher,
        tolerance: float,
        out_of_time: Callable[[], bool],
        known_bound: float = np.inf,
        seconds_left: Callable[[], float] = lambda: np.inf,
    ) -> None:
        self._problem, self._dispatcher, self._tolerance = problem, dispatcher, tolerance
        self._out_of_time = out_of_time
        self._steering = Steering(problem, seconds_left)
        self._local = LocalSearch(problem, self._steering)
        self._revenue = CuttingPlanes(problem.rules, [])
        self._energy = float(problem.energy(problem.plant.price).sum())
        self._precision = PRECISION * self._energy + 1e-9
        self._tried: set[bytes] = set()
        self._best: Plan | None = None
        self._bound = known_bound
        self._always_overloaded = False

    def progress(self, start: Floats | None = None) -> Iterator[tuple[float, float]]:
        """Searches, and yields profit and bound as it goes. `start` is a tariff to try first."""
        for _ in self._work(start):
            if not self._plan.steered.overloaded:
                yield self._plan.profit, self._bound

    def first_offer(self) -> Offer | None:
        """The first tariff that it finds, which is often the best. None if that is hard to find."""
        with suppress(NoTariffError):
            next(self._work(None))
        return self._offer() if self._best and not self._best.steered.overloaded else None

    def steps(self, start: Floats | None, report: Callable[[float, float], None]) -> Iterator[Step]:
        """Yields each notable improvement, and at last the best tariff."""
        shown = np.inf
        for profit, bound in self.progress(start):
            report(profit, bound)
            if self._tolerance < self._gap < (1 - NOTABLE) * shown and not self._out_of_time():
                shown = self._gap
                yield Step(self._offer(), bound)
        if self._plan.steered.overloaded:
            # Any tariff within the limit would beat one that pays the prohibitive price.
            beaten = self._bound - self._plan.profit < self._plan.steered.overload_cost / 2
            raise OverloadError(self._plan.steered.load, proven=self._always_overloaded or beaten)
        yield Step(self._offer(), self._bound, True, self._gap > self._tolerance)

    def _work(self, start: Floats | None) -> Iterator[None]:
        """The phases of the search. It pauses wherever the tariff or the bound may have moved."""
        problem = self._problem
        dearest, most_revenue = self._most_revenue(problem.rules.flattest())
        cheapest = self._free_load(problem.plant.price)
        root = self._simple_bound(dearest, most_revenue, cheapest.marginal_cost)
        if start is not None:
            self._try(start)
        self._try(dearest)
        if self._best and self._best.steered.overloaded and not cheapest.overloaded:
            yield from self._try_wide_ties()
        self._try(problem.rules.nearest(cheapest.marginal_cost))
        if self._best is None:
            self._try(self._lowest_bill_tariff())
        yield
        if start is not None and self._gap <= SPARE_GAIN * self._tolerance:
            return
        self._alternate(dearest, cheapest)
        yield
        yield from self._descend()
        self._always_overloaded = cheapest.overloaded and cheapest.overload_cost > cheapest.unfound
        if self._always_overloaded:
            return
        self._alternate(self._plan.price, self._plan.steered)
        yield from self._prove(root)

    def _prove(self, root: Box) -> Iterator[None]:
        """Proves ever smaller gaps, each from the root. Narrowing drops only what cannot beat the
        gap aimed at, so a small one may stall far above where a wider one closes at once.

        The tolerance only says where to stop. A tighter one, or more time, goes on from there.
        """
        relaxation = Relaxation(self._problem, self._dispatcher, self._out_of_time)
        rng, turns = np.random.default_rng(0), count()

        def is_done() -> bool:
            enough = self._tolerance * (SPARE_GAIN if relaxation.envelopes.work < SPARE_WORK else 1)
            return self._gap <= enough or self._out_of_time()

        def aim(gap: float) -> tuple[float, float, Floats]:
            margin = gap * self._stake
            return self._plan.profit + margin, margin / 4, self._plan.steered.marginal_cost

        while not is_done():
            planes = CuttingPlanes(root.rules, root.cuts)
            cutoff, precision, hint = aim(_stage_below(self._gap))
            root = relaxation.relax(root, planes, hint, cutoff, precision)
            self._bound = min(self._bound, root.bound)
            yield
            if root.bound <= cutoff:
                continue
            gap, proof = _stage_below(self._gap), BranchAndBound(relaxation, root)
            while proof.open:
                plan = self._plan
                for centre in proof.tighten(*aim(gap)):  # noqa: B007 (the last one is tried)
                    self._bound = min(self._bound, proof.bound)
                    yield
                    if is_done():
                        return
                self._try(centre)
                if self._best is plan and proof.open:
                    self._best = self._local.kick(plan, rng, self._out_of_time) or plan
                if self._best is not plan:
                    yield from self._descend()
                if self._plan.steered.overloaded and next(turns) >= PATIENCE:
                    return

    @property
    def _plan(self) -> Plan:
        assert self._best is not None
        return self._best

    @property
    def _stake(self) -> float:
        plan = self._plan
        return max(pricing_stake(plan.profit, self._dispatcher.idle_profit, plan.revenue), 1e-6)

    @property
    def _gap(self) -> float:
        return (self._bound - self._plan.profit) / self._stake

    def _offer(self) -> Offer:
        shares = partial(self._problem.cohorts.shares_of_power, self._plan.steered.blend)
        return Offer(self._plan.price, self._plan.profit, shares)

    def _most_revenue(
        self, start: Floats, tilt: Floats | float = 0.0, most_cuts: float = np.inf
    ) -> tuple[Floats, float]:
        def tangent(price: Floats) -> Cut:
            return Cut(0.0, self._problem.energy(price))

        return self._revenue.maximise(
            tangent, start, self._precision, self._out_of_time, tilt, most_cuts=most_cuts
        )

    def _free_load(self, guess: Floats, surcharge: Floats | float = 0.0) -> Steered:
        """The cheapest of all loads that the EVs could draw, whatever the tariff."""
        one_level = np.zeros(self._problem.slots, dtype=np.int64)
        steered = self._steering.cheapest(
            one_level, guess, surcharge=surcharge, precision=PRECISION, may_waste=True
        )
        assert steered is not None
        return steered

    def _simple_bound(self, dearest: Floats, most_revenue: float, marginal_cost: Floats) -> Box:
        """The most revenue less the least cost, as if the two did not conflict."""
        problem = self._problem
        least_cost = problem.revenue(marginal_cost) + self._dispatcher.intercept(marginal_cost)
        self._bound = min(self._bound, min(most_revenue, problem.rules.bill_cap) - least_cost)
        cuts = [Cut(-least_cost, cut.slope) for cut in self._revenue.cuts]
        return Box(problem.rules, self._bound, cuts, dearest, marginal_cost)

    def _alternate(self, price: Floats, steered: Steered) -> None:
        """Pull tariff and load together, under a rising penalty ρ on what the EVs could save.

        The tariff maximises (1 + ρ)·revenue − ρ·tariff·load; the load minimises
        cost + ρ·tariff·load.
        """
        for penalty in PENALTIES:
            if self._out_of_time() or self._gap <= 1e-6:
                return
            pull = -penalty / (1 + penalty) * steered.load * self._problem.plant.slot_hours
            price, _ = self._most_revenue(price, pull, PULLING_CUTS)
            steered = self._free_load(steered.marginal_cost, penalty * price)
            self._try(price)
            self._try_order(steered.marginal_cost + penalty * price)

    def _descend(self) -> Iterator[None]:
        while self._gap > 1e-6 and not self._out_of_time():
            before = self._plan
            self._best = self._local.sweep(before, self._out_of_time)
            yield
            if self._best.profit - before.profit <= 0.01 * USUAL_STAGE * self._stake:
                return

    def _try_wide_ties(self) -> Iterator[None]:
        """EVs can be spread only over slots of one price. So these tariffs tie all that can have
        a given price, and they are the likeliest to keep a tight limit."""
        rules = self._problem.rules
        ends = np.unique([rules.floor, rules.cap])
        ends = ends[np.unique(np.linspace(0, len(ends) - 1, MOST_TIES).round().astype(int))]
        for tied in [rules.mean, *ends[np.argsort(np.abs(ends - rules.mean))]]:
            if self._out_of_time() or not self._plan.steered.overloaded:
                return
            before = self._plan
            self._try_order(np.clip(tied, rules.floor, rules.cap))
            if self._plan is not before:
                yield
                yield from self._descend()

    def _try(self, price: Floats) -> None:
        if self._best is None:
            self._best = self._local.plan(price)
        self._try_order(price)
        # The cutting planes come only close to a tie, so near ties are tried as exact ones too.
        for step in (0.002, 0.02):
            order = np.argsort(price)
            coarse = np.empty(len(price))
            coarse[order] = np.append(0, np.diff(price[order]) > step).cumsum()
            self._try_order(coarse)

    def _try_order(self, price: Floats) -> None:
        levels = price_levels(price)
        late = self._best and not self._best.steered.overloaded and self._out_of_time()
        if levels.tobytes() not in self._tried and not late:
            self._tried.add(levels.tobytes())
            if plan := self._local.best_in_order(levels):
                plan = self._local.polish(plan, self._out_of_time)
                if self._best is None or plan.profit > self._best.profit:
                    self._best = plan

    def _lowest_bill_tariff(self) -> Floats:
        """Revenue is concave, so its minimum is sought by descent from many vertices."""
        problem = self._problem
        cheap_slots = (-1.0 * (np.arange(problem.slots) == slot) for slot in range(problem.slots))
        lowest = problem.rules.flattest()
        for start in chain([problem.plant.price], islice(cheap_slots, MOST_VERTICES)):
            price = problem.rules.most_earning(start)
            for _ in range(20):
                price = problem.rules.most_earning(-problem.energy(price))
            lowest = min(lowest, price, key=problem.revenue)
        if self._local.plan(lowest) is None:
            raise BillCapError(problem.revenue(lowest), proven=False)
        return lowest


def _stage_below(gap: float) -> float:
    """The largest of `USUAL_STAGE` times a power of two that is clearly below this gap."""
    return USUAL_STAGE * 2.0 ** (math.ceil(math.log2(gap / USUAL_STAGE) - 1e-3) - 1)
