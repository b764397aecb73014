"""The operator's search for its best tariff, by whichever solver suits, within the time limit."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.assets.plant import Dispatch
from gridgames.environment.errors import InputError, SolverError
from gridgames.environment.horizon import Horizon
from gridgames.mechanisms.retail_pricing.settings import SolverSettings
from gridgames.mechanisms.retail_pricing.solvers import infeasibility
from gridgames.mechanisms.retail_pricing.solvers.dispatch import Dispatcher
from gridgames.mechanisms.retail_pricing.solvers.infeasibility import (
    BillCapError,
    NoTariffError,
    OverloadError,
)
from gridgames.mechanisms.retail_pricing.solvers.kkt import SMALL, Followers, KktProgram
from gridgames.mechanisms.retail_pricing.solvers.managed_charging import managed_load_kw
from gridgames.mechanisms.retail_pricing.solvers.narrowing import FEW_FOLLOWERS, improve_on
from gridgames.mechanisms.retail_pricing.solvers.pooled import PooledSearch
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem, Step

AUTO_SHARE = 1 / 3
"""`auto` tries `exact` on a small MILP, for this share of the time."""
MOST_EXACT_CHOICES = 100_000
RESERVE = 0.25
"""The share of the time limit that is left for posting and certifying the tariff."""


class Findings(NamedTuple):
    """What a search says of the best profit, in the scenario's currency."""

    found: float
    """Earned by a tariff that it holds; −∞ if it holds none."""
    bound: float


class Search:
    """Profit and bound are in the scenario's currency here; the solvers below scale them."""

    def __init__(
        self,
        problem: Problem,
        settings: SolverSettings,
        horizon: Horizon,
        show_progress: Callable[[str], None],
        start: Floats | None = None,
    ) -> None:
        infeasibility.require_reachable_bill_cap(problem)
        self.problem, self.dispatcher = problem, Dispatcher(problem)
        self._settings, self._horizon, self._show_progress = settings, horizon, show_progress
        self._deadline = np.inf
        self._steps = self._all_steps(None if start is None else start / problem.price_unit)
        price = problem.plant.price
        least_cost = problem.revenue(price) + self.dispatcher.intercept(price, may_waste=True)
        self.step = Step(None, problem.revenue(problem.rules.cap) - least_cost)

    @property
    def findings(self) -> Findings:
        offer, unit = self.step.offer, self.problem.money_unit
        return Findings(offer.profit * unit if offer else -np.inf, self.step.bound * unit)

    @property
    def tariff(self) -> Floats | None:
        return self.step.offer.price * self.problem.price_unit if self.step.offer else None

    @property
    def idle_profit(self) -> float:
        return self.dispatcher.idle_profit * self.problem.money_unit

    @cached_property
    def managed_dispatch(self) -> Dispatch:
        """For the load that the plant serves most cheaply, if EVs accept any suggestion."""
        return self.dispatcher.serve(managed_load_kw(self.problem))

    def advance(self, seconds_left: float) -> None:
        """Search until the next improvement. The better tariff and the lower bound are kept."""
        self._deadline = time.monotonic() + seconds_left - RESERVE * self._settings.time_limit_s
        kept = self.step.offer
        try:
            step = next(self._steps)
        except (NoTariffError, SolverError) as failure:
            if kept is None and isinstance(failure, NoTariffError):
                raise infeasibility.explain(failure, self.problem, self._horizon) from None
            if kept is None:
                raise
            step = replace(self.step, final=True, out_of_time=self._out_of_time())
        if kept and (step.offer is None or step.offer.profit <= kept.profit):
            step = replace(step, offer=kept)
        self.step = replace(step, bound=min(step.bound, self.step.bound))

    def finish(self, seconds_left: float) -> None:
        end = time.monotonic() + seconds_left
        while not self.step.final:
            self.advance(end - time.monotonic())

    def _all_steps(self, start: Floats | None) -> Iterator[Step]:
        solver, problem = self._settings.solver, self.problem
        if solver == "exact":
            yield self._exact(Followers.of(problem.cohorts), share_of_time=1)
            return
        if solver != "pooled" and (followers := self._few_followers()):
            with suppress(SolverError):  # `pooled` may still succeed.
                step = self._improved(followers) or self._exact(followers, AUTO_SHARE)
                yield replace(step, final=not step.out_of_time)
                start = step.offer.price if step.offer else start
        tolerance, bound = self._settings.tolerance, self.step.bound
        pooled = PooledSearch(
            problem, self.dispatcher, tolerance, self._out_of_time, bound, self._seconds_left
        )
        try:
            yield from pooled.steps(start, self._report)
        except NoTariffError as failure:
            if solver == "pooled" and not failure.proven and (followers := self._few_followers()):
                self._exact(followers, share_of_time=1)  # It raises if it proves that none exists.
            raise

    def _few_followers(self) -> Followers | None:
        """None if they would make a large MILP."""
        if len(self.problem.cohorts.members[0]) > 2 * SMALL:
            return None
        followers = Followers.of(self.problem.cohorts)
        return followers if followers.choices <= SMALL else None

    def _improved(self, followers: Followers) -> Step | None:
        """The MILP from `pooled`'s first tariff. None if it has none, or if that would not pay."""
        if len(followers.need) <= FEW_FOLLOWERS:
            return None
        end = time.monotonic() + AUTO_SHARE * self._seconds_left()

        def seconds_left() -> float:
            return end - time.monotonic()

        problem, tolerance = self.problem, self._settings.tolerance
        offer = PooledSearch(
            problem, self.dispatcher, tolerance, lambda: seconds_left() <= 0, np.inf, seconds_left
        ).first_offer()
        if offer is None:
            return None
        return improve_on(offer, problem, followers, seconds_left, self._report)

    def _exact(self, followers: Followers, share_of_time: float) -> Step:
        if followers.choices > MOST_EXACT_CHOICES:
            raise InputError(
                "mechanism.solver",
                f"the EVs have {followers.choices:,} slots to choose from in all, "
                f"and `exact` takes at most {MOST_EXACT_CHOICES:,}",
                "Use `pooled` or `auto`.",
            )
        program = KktProgram(self.problem, followers)
        if step := program.best_tariff(share_of_time * self._seconds_left(), self._report):
            return step
        seconds = max(self._seconds_left() / 2, 5)
        if self.problem.rules.bill_cap < np.inf:
            least_bill = program.least_bill(seconds)
            if least_bill is not None and least_bill > self.problem.rules.bill_cap:
                raise BillCapError(least_bill, proven=True)
        load = program.least_overloading(seconds)
        if load is None:
            load = self.problem.cohorts.load_kw(np.argsort(self.problem.rules.flattest()))
        raise OverloadError(load, proven=True)

    def _seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def _out_of_time(self) -> bool:
        return self._seconds_left() <= 0

    def _report(self, profit: float, bound: float) -> None:
        unit = self.problem.money_unit
        if np.isfinite(profit) and np.isfinite(bound):
            self._show_progress(
                f"searching: profit {profit * unit:,.6g}, bound {bound * unit:,.6g}"
            )
        else:
            self._show_progress("searching for a first tariff")
