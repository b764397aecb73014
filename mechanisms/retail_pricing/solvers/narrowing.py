"""The exact optimum, starting from a good tariff.

The MILP's relaxation is nearly tight, but branching closes the rest slowly. Only a narrow range of
each slot's price can beat a good tariff, and the big-Ms of those ranges leave little to branch on.
"""

from collections.abc import Callable
from dataclasses import replace

import highspy
import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core import highs as lp
from gridgames.mechanisms.retail_pricing.solvers.kkt import Followers, KktProgram
from gridgames.mechanisms.retail_pricing.solvers.problem import Offer, Problem, Step

FEW_FOLLOWERS = 10
"""The MILP of so few is solved about as soon as a good tariff is found."""
PADDING = 1e-3
"""Each range is this much wider than it must be, which keeps it clear of the solver's noise."""
CLOSED = 1e-8
"""Of the profit and the bills. A tariff that is no more than this ahead counts as no better."""
_PRIMAL_SIMPLEX = 4


def improve_on(
    offer: Offer,
    problem: Problem,
    followers: Followers,
    seconds_left: Callable[[], float],
    report: Callable[[float, float], None],
) -> Step:
    margin = CLOSED * (abs(offer.profit) + abs(problem.revenue(offer.price)))
    cutoff, rules = offer.profit + margin, problem.rules
    highs, prices = KktProgram(problem, followers).relaxation()
    lp.require_solution(highs)
    bound = max(-highs.getObjectiveValue(), offer.profit)
    report(offer.profit, bound)
    if bound <= cutoff:
        return Step(offer, bound, final=True)
    ends = np.array([rules.floor, rules.cap])
    floor, cap = _ranges(highs, prices, ends, offer, 100 * margin, seconds_left)
    narrowed = replace(problem, rules=replace(rules, floor=floor, cap=cap))
    step = KktProgram(narrowed, followers).best_tariff(
        seconds_left(),
        lambda profit, most: report(max(profit, offer.profit), min(max(most, cutoff), bound)),
        cutoff=cutoff,
    )
    if step is None:
        return Step(offer, cutoff, final=True)
    best = step.offer if step.offer and step.offer.profit > cutoff else offer
    return replace(step, offer=best, bound=min(max(step.bound, cutoff), bound))


def _ranges(
    highs: highspy.Highs,
    prices: np.ndarray,
    ends: Floats,
    offer: Offer,
    slack: float,
    seconds_left: Callable[[], float],
) -> Floats:
    """Each slot's lowest and highest price among the relaxed plans that earn as much as `offer`."""
    loss = np.array(highs.getLp().col_cost_)
    costly = np.flatnonzero(loss).astype(np.int32)
    highs.addRow(-np.inf, slack - offer.profit, len(costly), costly, loss[costly])
    lp.set_costs(highs, costly, 0)
    highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)  # Only the objective changes.
    ends, signs = ends.copy(), np.array([[1.0], [-1.0]])
    # An end that some such plan reaches cannot move, which spares most of the programs.
    reached = signs * (offer.price - ends) <= PADDING
    for side, slot in np.ndindex(ends.shape):
        if reached[side, slot] or seconds_left() <= 0:
            continue
        lp.set_costs(highs, prices, signs[side] * (np.arange(len(prices)) == slot))
        if lp.solve(highs):
            price = lp.solution(highs)[prices]
            reached |= signs * (price - ends) <= PADDING
            if not reached[side, slot]:
                ends[side, slot] = price[slot] - signs[side, 0] * PADDING
    return ends
