"""One seller's best tariff against given rivals: what was found, and what is proven."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from gridgames.agents.programs.interior_point import Optimum
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import SolverError
from gridgames.mechanisms.core.audit import PRECISION
from gridgames.mechanisms.core.certificate import stake_of
from gridgames.mechanisms.posted_price.marketplace import Marketplace, Sales
from gridgames.mechanisms.posted_price.solvers.bilevel import Bilevel
from gridgames.mechanisms.posted_price.solvers.climb import alternate, pivot, relax
from gridgames.mechanisms.posted_price.solvers.infeasibility import no_tariff
from gridgames.mechanisms.posted_price.solvers.trials import try_tariffs

EXACT_EFFORT = 300_000
"""Pairs × nodes that SCIP spends on closing the gap wholly, before the tolerance will do."""
MOST_PAIRS = 20_000
"""SCIP gets nowhere on more."""
UNDERCUT = 1e-5
"""Of the usual price."""


class Leader:
    """A tariff counts only for what the customers' real answers to it earn."""

    def __init__(self, place: Marketplace, index: int, prices: Floats, tolerance: float) -> None:
        self._place, self._index, self._prices, self._tolerance = place, index, prices, tolerance
        self._seller, self._market = place.sellers[index], place.market
        self.price, self.profit, self.bound = prices[index], -np.inf, np.inf
        self._revenue = 0.0
        self._start: Optimum | None = None
        """The best point of the exact program, for SCIP."""
        self._deadline, self._show = 0.0, lambda text: None
        self._tried: dict[bytes, float] = {}
        self.climbed = self.proved = False

    @cached_property
    def obstacle(self) -> str:
        """Why the exact program does not hold for this game, if it does not."""
        place, own = self._place, self._seller.supply.portfolio.program
        programs = [customer.own for customer in place.customers]
        obstacles = {
            "a participant's class is your own": not place.is_heeded,
            "a device is neither linear nor quadratic": any(it.cones for it in (own, *programs)),
            "a participant might gain by doing both of an either-or": place.either_or_may_bind(),
        }
        return next((text for text, is_so in obstacles.items() if is_so), "")

    @property
    def stake(self) -> float:
        """What pricing can earn: the best profit known, less that with no customers."""
        return float(stake_of(self.profit - self._seller.supply.idle_profit, self._revenue))

    @property
    def is_too_large(self) -> bool:
        return len(self._game.kkt.pairs) > MOST_PAIRS

    def consider(self, price: Floats) -> float:
        """Gives its profit, less a heavy charge for breaking the limit or the cap on bills."""
        price = self._seller.rules.nearest(price)
        if (key := price.tobytes()) not in self._tried:
            prices = self._prices.copy()
            prices[self._index] = price
            self._tried[key] = np.nan
            with suppress(SolverError):
                sales = self._place.sales(self._index, prices, self._place.preferred_kw(prices))
                self._tried[key] = self._learn(price, sales)
        return self._tried[key]

    def _learn(self, price: Floats, sales: Sales) -> float:
        size, cap = max(sales.load_kw.max(), 1), self._seller.rules.bill_cap
        unit = self._market.price_unit * self._market.slot_hours
        beyond = sales.overload_kw * unit + max(sales.revenue - cap, 0)
        allowed = sales.overload_kw <= PRECISION / 2 * size and sales.revenue <= cap * (
            1 + PRECISION / 2
        )
        if allowed and sales.profit > self.profit + 1e-8 * (abs(sales.profit) + size * unit):
            self.price, self.profit, self._revenue = price, sales.profit, sales.revenue
        return sales.profit - 100 * beyond * (not allowed)

    def climb(self, starts: Sequence[Floats], seconds: float, show: Callable[[str], None]) -> None:
        self._deadline, self._show, self.climbed = time.monotonic() + seconds, show, True
        starts = list({start.tobytes(): start for start in starts}.values())
        for start in starts:
            self.consider(start)
        programs = [
            self._seller.supply.portfolio.program,
            *(c.program for c in self._place.customers),
        ]
        if not any(each.cones for each in programs):
            with suppress(SolverError):
                self._climb_the_model(starts)
        if self.obstacle:
            try_tariffs(self._seller.rules, self._consider_in_time, lambda: self.price)

    def prove(self, seconds: float, show: Callable[[str], None]) -> None:
        self._deadline, self._show, self.proved = time.monotonic() + seconds, show, True
        if self.obstacle:
            return
        pairs, enough = len(self._game.kkt.pairs), 0.9 * self._tolerance
        nodes = 0 if self._place.several else EXACT_EFFORT // max(pairs, 1)
        if self.is_too_large or self._gap <= (1e-7 if nodes > 100 else enough):
            return
        from gridgames.agents.programs.scip import Scip

        exact = Scip(
            self._game.kkt, self._start.x if self._start else None, self._game.below_bill_cap
        )
        for share, most in [(1e-7, nodes)] * (nodes > 100) + [(enough, -1)]:
            if self._gap > share:
                stake = self.stake if np.isfinite(self.profit) else 0.0
                exact.search(share * stake / self._money, most, self._in_time)
                if (point := exact.best) is not None:
                    self._settle(point)
                # A bound below a profit that was really earned is a numerical fault.
                if (bound := -exact.bound * self._money) >= self.profit - 1e-4 * (
                    stake + self._money
                ):
                    self.bound = min(self.bound, bound)
        if self.bound == -np.inf and not self._place.several:
            raise no_tariff(self._place)

    @property
    def _gap(self) -> float:
        if not np.isfinite(self.profit):
            return np.inf
        return (self.bound - self.profit) / max(self.stake, 1e-9 * self._money)

    def _consider_in_time(self, price: Floats) -> float:
        return self.consider(price) if self._in_time() else np.nan

    def _in_time(self) -> bool:
        gap = f", within {self._gap:.2%} of a bound" * bool(np.isfinite(self._gap))
        self._show(f"{self._seller.name} searches for its tariff{gap}")
        return time.monotonic() < self._deadline

    def _climb_the_model(self, starts: Sequence[Floats]) -> None:
        game, unit = self._game, self._market.price_unit
        relaxed = relax(game)
        if not self.obstacle:
            self.bound = relaxed.bound * self._money
        self.consider(relaxed.price * unit)
        for price, first in [(relaxed.price, 1), *((start / unit, 6) for start in starts)]:
            if self._gap <= (1e-7 if len(game.kkt.pairs) < 2000 else self._tolerance / 2):
                return
            point = alternate(game, price, first, self._in_time)
            self._settle(point)

    def _settle(self, point: Floats) -> None:
        found = pivot(self._game, point, self._in_time)
        if found:
            self._offer(found.x)
            if not self._start or found.value < self._start.value:
                self._start = found
        self._offer(point)

    def _offer(self, point: Floats) -> None:
        price = self._game.kkt.draw.at(point) * self._market.price_unit
        self.consider(price)
        if self._place.several:
            # Among rivals no tie goes its way, so it must be a little cheaper.
            self.consider(price - UNDERCUT * self._market.price_unit)

    @cached_property
    def _unit_kw(self) -> float:
        loads_kw = np.abs(self._place.loads_kw(self._prices, self._place.answers_kw(self._prices)))
        return float(loads_kw.sum(axis=0).mean() / len(self._place.customers)) or 1.0

    @property
    def _money(self) -> float:
        return self._market.price_unit * self._market.slot_hours * self._unit_kw

    @cached_property
    def _game(self) -> Bilevel:
        followers, supply = self._place.followers(self._index, self._prices), self._seller.supply
        rules, unit = self._seller.rules, self._market.price_unit
        reach_kw = np.sum(
            [np.maximum(each.own.reach_kw[1], 0) for each in self._place.customers], axis=0
        )
        supplies = (
            supply.program((np.zeros(len(reach_kw)), reach_kw), may_overload=it)
            for it in (True, False)
        )
        prices = {name: getattr(rules, name) / unit for name in ("floor", "cap", "mean")}
        followers, soft, strict = (
            it.in_units(self._unit_kw, self._money) for it in (followers, *supplies)
        )
        return Bilevel(
            followers, soft, strict, replace(rules, **prices, bill_cap=rules.bill_cap / self._money)
        )
