"""Finds a good tariff quickly, and a first bound. Both give SCIP its start."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridgames.agents.programs.interior_point import InteriorPoint, Optimum
from gridgames.agents.programs.presolve import presolve
from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.errors import SolverError
from gridgames.mechanisms.posted_price.solvers.bilevel import Bilevel

WEIGHTS = 0.7 ** np.arange(14)
MOST_PIVOTS = 30
ZERO = 1e-6


class Relaxed(NamedTuple):
    bound: float
    price: Floats


def relax(game: Bilevel) -> Relaxed:
    """Profit = the followers' least outlay − all costs of devices and supply. The first is at most
    its largest over all tariffs, and the second at least its least over all plans."""
    nothing, dual = 0 * game.rules.floor, game.dual()
    outlay = InteriorPoint(dual).solve(nothing)
    costs = InteriorPoint(game.primal(1.0)).solve(nothing)
    return Relaxed(-outlay.value - costs.value, dual.draw.at(outlay.x))


def alternate(game: Bilevel, price: Floats, first: int, in_time: Callable[[], bool]) -> Floats:
    """Plans and tariffs answer each other, under an ever dearer penalty on the followers' regret.

    This is the penalty alternating direction method. It gives a point of `game.kkt`.
    """
    dual = InteriorPoint(game.dual(), precision=1e-8)
    for weight in WEIGHTS[first:]:
        primal, last = InteriorPoint(game.primal(weight), precision=1e-8), None
        for _ in range(4):
            plan = primal.solve((1 - weight) * price).x
            answer = dual.solve((1 - weight) * primal.program.draw.at(plan)).x
            price, last = dual.program.draw.at(answer), price
            if np.abs(price - last).max() < 1e-4:
                break
        point = game.point(plan, answer)
        if not in_time() or point[game.kkt.pairs].prod(axis=1).sum() < 1e-7 * len(point):
            break
    return point


def pivot(game: Bilevel, point: Floats, in_time: Callable[[], bool]) -> Optimum | None:
    """The best tariff while the same rules bind as at this point. Where a slack and its multiplier
    both end at 0, the other of them is freed, for as long as that helps."""
    pairs, best = game.kkt.pairs, None
    second = point[pairs[:, 1]] < point[pairs[:, 0]]
    for _ in range(MOST_PIVOTS):
        found = _with_closed(game, point, second)
        if found is None or (best and found.value > best.value - 1e-7 * abs(best.value)):
            break
        best, point = found, found.x
        if not (both := (point[pairs] < ZERO).all(axis=1)).any() or not in_time():
            break
        second = second ^ both
    return best


def _with_closed(game: Bilevel, near: Floats, second: Bools) -> Optimum | None:
    """`second` says which of each pair is held at 0."""
    kkt = game.within_bill_cap(near)
    upper = kkt.upper.copy()
    upper[np.where(second, kkt.pairs[:, 1], kkt.pairs[:, 0])] = 0
    small = presolve(replace(kkt, upper=upper, pairs=kkt.pairs[:0]))
    try:
        found = InteriorPoint(small.program).solve(0 * game.rules.floor)
    except SolverError:
        return None
    return Optimum(small.restore(found.x), found.value)
