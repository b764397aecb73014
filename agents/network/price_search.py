"""A leader's search for the charging price that earns most, given the fleet's answer to it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from gridgames.agents.network.charging_agent import Demand
from gridgames.agents.network.price_sketch import PriceSketch
from gridgames.agents.network.procurement import Supply
from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.markets.price_limits import PriceLimits

MOST_STEPS = 40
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
    supply: Supply
    limits: PriceLimits

    def earnings(self, price: Floats, load_kw: Floats) -> float:
        """The fleet's bill less the cost of supply: all of eq. 15 that the price can change."""
        return float(price @ load_kw - self.supply.per_hour(load_kw).sum()) * self.demand.slot_hours

    def offer(self, price: Floats) -> Offer:
        return Offer(price, self.earnings(price, self.demand.answer(price).load_kw))

    def best(self, starts: Iterable[Floats]) -> Offer:
        return max(map(self.climb, starts), key=lambda offer: offer.earnings)

    def starts(self, count: int) -> list[Floats]:
        """The cap, and the most promising sketches."""
        sketch = PriceSketch(self.demand, self.supply, self.limits)
        return [self.limits.cap, *sketch.prices(lambda p: self.offer(p).earnings)[: count - 1]]

    def random_start(self, rng: np.random.Generator) -> Floats:
        return rng.uniform(self.limits.floor, self.limits.cap)

    def climb(self, start: Floats) -> Offer:
        """Ascend with the kinks in the cost of supply blurred, and then ever less so.

        The fleet's blocks seldom split on the way, so it trusts them until that proves wrong.
        """
        limits, sold = self.limits, self.demand.flexibility.most_kw > 0
        useful = replace(limits, cap=np.where(sold, limits.cap, limits.floor))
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
        best = max(offers, key=lambda offer: offer.earnings)
        return self.offer(limits.topped_up(useful.nearest(best.price), ~sold))

    def _ascend(self, start: Floats, sold: Bools, blur: float, trust: bool) -> tuple[Floats, Offer]:
        """Sequential quadratic programming. Gives where it ended, and the best offer on its way."""
        demand, limits, unit = self.demand, self.limits, self.limits.cap.max() or 1.0
        peak_kw = demand.dissatisfaction.plan_kw.max()
        offsets_kw = blur * peak_kw * np.linspace(-1, 1, 41)[:, None]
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
            gradient = load_kw + demand.steering(price, answer, margin)
            return float(cost - price @ load_kw) / (unit * peak_kw), -gradient[sold] / peak_kw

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
            options={"maxiter": MOST_STEPS, "ftol": PRECISION},
        )
        return price, best
