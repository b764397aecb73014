"""Searches for a better strategy where the payoff can only be evaluated. It proves nothing."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats

STEPS = 12
NUDGE = 1e-5
"""Slopes are read over this share of a component's range."""
SLACK = 1e-9


class Found(NamedTuple):
    strategy: Floats
    payoff: float


class Choices(NamedTuple):
    """lower ≤ strategy ≤ upper, and the strategy's sum is within `total`."""

    lower: Floats
    upper: Floats
    total: tuple[float, float] = (-np.inf, np.inf)

    def allow(self, strategy: Floats) -> bool:
        slack = SLACK * np.abs([self.lower, self.upper]).max()
        within = ((strategy >= self.lower - slack) & (strategy <= self.upper + slack)).all()
        return bool(within and self.total[0] - slack <= strategy.sum() <= self.total[1] + slack)


def search_payoff(
    payoff: Callable[[Floats], float],
    starts: Iterable[Floats],
    choices: Choices,
    climb: bool = True,
) -> Found:
    """The best of the starts that are allowed, and a climb from it on measured slopes."""
    best = Found(choices.lower, -np.inf)

    def score(strategy: Floats) -> float:
        nonlocal best
        value = float(payoff(strategy))
        if math.isfinite(value) and value > best.payoff and choices.allow(strategy):
            best = Found(strategy, value)
        return value

    for start in filter(choices.allow, starts):
        score(start)
    if climb and math.isfinite(best.payoff) and (choices.upper > choices.lower).any():
        _climb(score, best, choices)
    return best


def _climb(score: Callable[[Floats], float], start: Found, choices: Choices) -> None:
    """In shares of each component's range, with the first slopes scaled to about 1."""
    # It is slow to import, and only a subclass needs it.
    from scipy.optimize import approx_fprime, minimize

    free = choices.upper > choices.lower
    lower, width = choices.lower[free], (choices.upper - choices.lower)[free]

    def loss(shares: Floats) -> float:
        strategy = start.strategy.copy()
        strategy[free] = lower + np.clip(shares, 0, 1) * width
        value = score(strategy)
        return start.payoff - value if math.isfinite(value) else 1 + abs(start.payoff)

    def slopes(shares: Floats) -> Floats:
        return approx_fprime(shares, loss, np.where(shares > 0.5, -NUDGE, NUDGE))

    first = np.clip((start.strategy[free] - lower) / width, 0, 1)
    first_slopes = slopes(first)
    unit = np.abs(first_slopes).max() or 1.0
    rules = _rules_on_total(first, width, start.strategy.sum(), choices.total)
    minimize(
        lambda shares: loss(shares) / unit,
        first,
        jac=lambda shares: (first_slopes if (shares == first).all() else slopes(shares)) / unit,
        method="SLSQP" if rules else "L-BFGS-B",
        bounds=[(0, 1)] * len(first),
        constraints=rules,
        options={"maxiter": STEPS},
    )


def _rules_on_total(
    first: Floats, width: Floats, first_total: float, total: tuple[float, float]
) -> list[dict[str, object]]:
    def rule(kind: str, sign: int, limit: float) -> dict[str, object]:
        weight, room = sign * width / width.max(), sign * (first_total - limit) / width.max()
        return {"type": kind, "fun": lambda x: room + weight @ (x - first), "jac": lambda _: weight}

    least, most = total
    if least == most:
        return [rule("eq", 1, least)]
    return [rule("ineq", sign, end) for sign, end in ((1, least), (-1, most)) if np.isfinite(end)]
