"""A leader's search for the charging price that earns most, given the fleet's answer to it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from gridgames.agents.network.charging_agent import Demand
from gridgames.agents.network.price_leaps import slot_leaps, stay_leaps
from gridgames.agents.network.price_sketch import PriceSketch
from gridgames.agents.network.procurement import Procurement
from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.markets.price_limits import PriceLimits

MOST_STEPS = 40
FEW_STEPS = 4
MOST_PASSES = 4
CLEARLY = 1e-3
"""A summit is another one if it earns more by this share of the sales."""
PRECISION = 1e-5
BLURS = (0.03, 0.0)
"""As shares of the planned peak."""


class Offer(NamedTuple):
    price: Floats
    earnings: float


@dataclass(frozen=True)
class PriceSearch:
    """The earnings are neither concave nor smooth, so each climb finds a local best at most."""

    demand: Demand
    supply: Procurement
    limits: PriceLimits
    captive_kw: Floats | float = 0.0
    """Other load that pays the price, and does not answer it."""

    def earnings(self, price: Floats, load_kw: Floats) -> float:
        """The bills less the cost of supply: all of eq. 15 that the price can change."""
        bills = price @ (load_kw + self.captive_kw)
        return float(bills - self.supply.per_hour(load_kw).sum()) * self.demand.slot_hours

    def offer(self, price: Floats) -> Offer:
        return Offer(price, self.earnings(price, self.demand.load_kw(price)))

    def best(self, starts: Iterable[Floats]) -> Offer:
        return highest(*map(self.climb, starts))

    def starts(self, count: int) -> list[Floats]:
        """The cap, and the most promising sketches."""
        sketches = self._sketch.prices(lambda price: self.offer(price).earnings)
        return [self.limits.cap, *sketches[: count - 1]]

    def explore(self, best: Offer, count: int, rng: np.random.Generator) -> Offer:
        """Look beyond a summit. Many leaps and random prices get a few steps each, and `count` of
        them a whole climb. That is repeated from any clearly higher summit."""
        flexibility, limits = self.demand.flexibility, self.limits
        starts = [self.random_start(rng) for _ in range(2 * count)]
        for _ in range(MOST_PASSES):
            single = map(self.offer, slot_leaps(best.price, flexibility, limits))
            starts += [offer.price for offer in _highest(single, 2 * count)]
            starts += stay_leaps(best.price, flexibility, limits)
            tried = _highest(map(self._few_steps, starts), count)
            summits, starts = [best, *(self.climb(offer.price) for offer in tried)], []
            found = highest(*map(self._resketched, summits))
            before, best = best, highest(best, found)
            if not self.is_clearly_better(best, before):
                break
        return best

    def is_clearly_better(self, offer: Offer, other: Offer) -> bool:
        return offer.earnings - other.earnings > CLEARLY * abs(self._sales(offer.price))

    def _resketched(self, summit: Offer) -> Offer:
        best = highest(summit, *map(self.offer, self._sketch.around(summit.price)))
        return best if best is summit else highest(best, self.climb(best.price))

    def _sales(self, price: Floats) -> float:
        return float(price @ self.demand.load_kw(price)) * self.demand.slot_hours

    def _few_steps(self, start: Floats) -> Offer:
        sold, useful = self._useful
        _, best = self._ascend(useful.nearest(start), sold, BLURS[0], True, FEW_STEPS)
        return self.offer(best.price)

    @cached_property
    def _sketch(self) -> PriceSketch:
        return PriceSketch(self.demand, self.supply, self.limits, self.captive_kw)

    @cached_property
    def _useful(self) -> tuple[Bools, PriceLimits]:
        """The slots in which anything can be sold, and limits that keep the others at the floor."""
        limits, sold = self.limits, self.demand.flexibility.most_kw + self.captive_kw > 0
        return sold, replace(limits, cap=np.where(sold, limits.cap, limits.floor))

    def random_start(self, rng: np.random.Generator) -> Floats:
        return rng.uniform(self.limits.floor, self.limits.cap)

    def climb(self, start: Floats) -> Offer:
        """Ascend with the kinks in the cost of supply blurred, and then ever less so.

        The fleet's blocks seldom split on the way, so it trusts them until that proves wrong.
        """
        limits, (sold, useful) = self.limits, self._useful
        price, offers, trust = useful.nearest(start), [], True
        for blur in BLURS:
            end, best = self._ascend(price, sold, blur, trust)
            if trust and not math.isclose(
                self.offer(best.price).earnings, best.earnings, rel_tol=1e-7
            ):
                trust = False
                end, best = self._ascend(price, sold, blur, trust)
            price = end
            offers.append(best)
        best = highest(*offers)
        return self.offer(limits.topped_up(useful.nearest(best.price), ~sold))

    def follow(self, summit: Floats) -> Offer:
        """From the summit for a supply near this one. It is climbed anew only if it has moved."""
        (sold, useful), here = self._useful, self.offer(summit)
        _, ahead = self._ascend(useful.nearest(summit), sold, 0.0, True, FEW_STEPS)
        has_moved = ahead.earnings - here.earnings > PRECISION * abs(self._sales(summit))
        return highest(here, self.climb(summit)) if has_moved else here

    def _ascend(
        self, start: Floats, sold: Bools, blur: float, trust: bool, steps: int = MOST_STEPS
    ) -> tuple[Floats, Offer]:
        """Sequential quadratic programming. Gives where it ended, and the best offer on its way."""
        demand, limits, unit = self.demand, self.limits, self.limits.cap.max() or 1.0
        peak_kw = demand.dissatisfaction.plan_kw.max()
        offsets_kw = blur * peak_kw * np.linspace(-1, 1, 41 if blur else 1)[:, None]
        budget = (limits.mean * len(start) - start[~sold].sum()) / unit
        best, answer, price = Offer(start, -np.inf), None, start

        def loss(shares: Floats) -> tuple[float, Floats]:
            nonlocal best, answer, price
            price = start.copy()
            price[sold] = shares * unit
            answer = demand.answer(price, answer, trust)
            load_kw = answer.load_kw
            earnings = self.earnings(price, load_kw)
            if earnings > best.earnings and shares.sum() <= budget + 1e-9:
                best = Offer(price, earnings)
            cost = self.supply.per_hour(load_kw + offsets_kw).mean(axis=0).sum()
            margin = price - self.supply.marginal(load_kw + offsets_kw).mean(axis=0)
            billed_kw = load_kw + self.captive_kw
            gradient = billed_kw + demand.steering(price, answer, margin)
            return float(cost - price @ billed_kw) / (unit * peak_kw), -gradient[sold] / peak_kw

        minimize(
            loss,
            start[sold] / unit,
            jac=True,
            method="SLSQP",
            bounds=np.column_stack([limits.floor, limits.cap])[sold] / unit,
            constraints={
                "type": "ineq",
                "fun": lambda shares: budget - shares.sum(),
                "jac": lambda shares: -np.ones(len(shares)),
            },
            options={"maxiter": steps, "ftol": PRECISION},
        )
        return price, best


def highest(*offers: Offer) -> Offer:
    return max(offers, key=lambda offer: offer.earnings)


def _highest(offers: Iterable[Offer], count: int) -> list[Offer]:
    return sorted(offers, key=lambda offer: -offer.earnings)[:count]
