"""Proves an upper bound on the profit, by narrowing boxes of prices and branching on them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.markets.tariff import TariffRules
from gridgames.mechanisms.retail_pricing.solvers.cutting_planes import Cut, CuttingPlanes, Oracle
from gridgames.mechanisms.retail_pricing.solvers.dispatch import Dispatcher
from gridgames.mechanisms.retail_pricing.solvers.envelope import Envelope, Envelopes
from gridgames.mechanisms.retail_pricing.solvers.marginal_costs import MarginalCosts
from gridgames.mechanisms.retail_pricing.solvers.problem import Problem

CUTS_PER_SIDE = 3
MOST_TURNS = 8
PADDING = 1e-7
"""A narrowed range is widened again by this much, to stay clear of the LP's tolerance."""
BATCH = 12
"""The bound is worked out anew after narrowing this many slots, the loosest first."""
STALLED = 0.7
"""A box is split once narrowing leaves more than this share of its bound's excess."""


@dataclass(frozen=True)
class Box:
    """A range of prices for each slot, and what is known about the tariffs within."""

    rules: TariffRules
    bound: float
    cuts: list[Cut]
    centre: Floats
    """The tariff that looks best in the relaxation."""
    marginal_cost: Floats


class Relaxation:
    """What all attempts at a proof share."""

    def __init__(self, problem: Problem, dispatcher: Dispatcher, stop: Callable[[], bool]) -> None:
        self.problem, self.stop, self.envelopes = problem, stop, Envelopes(problem)
        self._intercept = lru_cache(100)(lambda costs: dispatcher.intercept(np.array(costs)))
        self._marginal_costs = MarginalCosts(problem, stop)

    def envelope(self, rules: TariffRules, marginal_cost: Floats) -> Envelope:
        return Envelope(self.envelopes, rules, marginal_cost, self._intercept(tuple(marginal_cost)))

    def relax(
        self, box: Box, planes: CuttingPlanes, hint: Floats, cutoff: float, precision: float
    ) -> Box:
        """Alternate between the tariff that looks best and the marginal costs that deflate it."""
        envelope_for = partial(self.envelope, box.rules)
        box = replace(box, centre=box.rules.nearest(box.centre))
        for turn in range(MOST_TURNS):
            close = max(precision, 0.05 * (box.bound - cutoff))
            marginal_cost, at_centre = self._marginal_costs.tightest(
                envelope_for, box.centre, [hint, box.marginal_cost], close
            )
            if self.stop() or (turn and at_centre >= box.bound - 2 * close):
                break
            oracle = envelope_for(marginal_cost).cut
            centre, bound = planes.maximise(oracle, box.centre, close, self.stop, enough=cutoff)
            box = Box(box.rules, min(bound, box.bound), [*planes.cuts], centre, marginal_cost)
            if box.bound <= cutoff or self.stop():
                break
        return box


class BranchAndBound:
    """One attempt to prove that no tariff earns more than a cutoff."""

    def __init__(self, relaxation: Relaxation, root: Box) -> None:
        self._relaxation, self._boxes = relaxation, [root]
        self._discarded = -np.inf
        """No tariff outside the open boxes earns more."""

    @property
    def bound(self) -> float:
        return max([self._discarded, *(box.bound for box in self._boxes)])

    @property
    def open(self) -> bool:
        return bool(self._boxes)

    def tighten(self, cutoff: float, precision: float, hint: Floats) -> Iterator[Floats]:
        """Narrow the loosest box in every slot, dropping the tariffs that cannot beat `cutoff`.

        `hint` is a guess at good marginal costs. Wherever the bound may have moved, it yields a
        tariff that may be worth trying.
        """
        relaxation, boxes = self._relaxation, self._boxes
        boxes.sort(key=lambda box: box.bound)
        planes = CuttingPlanes(boxes[-1].rules, boxes[-1].cuts)
        box = boxes[-1] = relaxation.relax(boxes[-1], planes, hint, cutoff, precision)
        excess, left = box.bound - cutoff, np.flatnonzero(self._sizes(box.rules) > 0)
        while box.bound > cutoff and len(left) and not relaxation.stop():
            yield box.centre
            looseness = relaxation.envelope(box.rules, box.marginal_cost).looseness(box.centre)
            order = np.lexsort((-self._sizes(box.rules)[left], -looseness[left]))
            batch, left = np.split(left[order], [BATCH])
            self._discarded = max(self._discarded, cutoff)
            if self._narrow(box, planes, batch, cutoff):
                box = relaxation.relax(
                    replace(box, rules=planes.rules), planes, hint, cutoff, precision
                )
            else:
                box = replace(box, bound=-np.inf)
            boxes[-1] = box
        if box.bound <= cutoff:
            self._discarded = max(self._discarded, boxes.pop().bound)
        elif box.bound - cutoff > STALLED * excess:
            boxes[-1:] = self._halves(box)
        yield box.centre

    def _narrow(self, box: Box, planes: CuttingPlanes, batch: Ints, cutoff: float) -> bool:
        """Shrink these slots' ranges to what could still beat the cutoff. False if nothing can."""
        slots, stop = len(box.centre), self._relaxation.stop
        for slot in batch.tolist():
            if stop() or planes.rules.cap[slot] - planes.rules.floor[slot] < 10 * PADDING:
                continue
            oracle, reach = self._relaxation.envelope(planes.rules, box.marginal_cost).cut, []
            for sign in (-1, 1):
                direction = sign * (np.arange(slots + 1) == slot)
                extreme = _farthest(planes, oracle, direction.astype(float), box.centre, cutoff)
                if extreme is None:
                    return False
                reach.append(sign * (extreme + PADDING))
            planes.restrict(_with_range(planes.rules, slot, *reach))
        return True

    def _sizes(self, rules: TariffRules) -> Floats:
        cohorts = self._relaxation.problem.cohorts
        return (rules.cap - rules.floor) * (cohorts.most_kw - cohorts.fixed_kw)

    def _halves(self, box: Box) -> list[Box]:
        rules = box.rules
        slot = int(self._sizes(rules).argmax())
        middle = (rules.floor[slot] + rules.cap[slot]) / 2
        halves = _with_range(rules, slot, -np.inf, middle), _with_range(rules, slot, middle, np.inf)
        return [
            replace(box, rules=half)
            for half in halves
            if half.floor.mean() - PADDING <= half.mean <= half.cap.mean() + PADDING
        ]


def _farthest(
    planes: CuttingPlanes, oracle: Oracle, direction: Floats, centre: Floats, cutoff: float
) -> float | None:
    """How far one can go in a direction and still beat the cutoff, at the most."""
    for cuts_left in range(CUTS_PER_SIDE, -1, -1):
        if (found := planes.optimum(direction, least_height=cutoff)) is None:
            return None
        price, distance = found
        if not cuts_left:
            break
        cut = oracle(np.clip((price + centre) / 2, planes.rules.floor, planes.rules.cap))
        if cut.at(price) >= cutoff:
            cut = oracle(price)
        if cut.at(price) >= cutoff:
            break
        planes.add(cut)
    return distance


def _with_range(rules: TariffRules, slot: int, lowest: float, highest: float) -> TariffRules:
    floor, cap = rules.floor.copy(), rules.cap.copy()
    floor[slot], cap[slot] = np.clip([lowest, highest], floor[slot], cap[slot])
    return replace(rules, floor=floor, cap=cap)
