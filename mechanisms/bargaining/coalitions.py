"""What any group of members would pay by itself, and what each adds on joining."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gridgames.agents.programs.branch_and_bound import BranchAndBound
from gridgames.agents.programs.presolve import presolve
from gridgames.agents.programs.program import Program, together
from gridgames.agents.programs.trade import trading
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.markets.outside import OutsideMarket
from gridgames.mechanisms.core.shapley import shapley_values

Members = frozenset[int]


class Shares(NamedTuple):
    cost: Floats
    error: Floats
    """The standard error of each."""


class Coalitions:
    def __init__(
        self, programs: Sequence[Program], market: OutsideMarket, progress: Callable[[str], None]
    ) -> None:
        self._programs, self._market, self._progress = programs, market, progress
        self.size = len(programs)
        self.costs: dict[Members, float] = {frozenset(): 0.0}
        """Of all that have been worked out."""
        self.bounds: dict[Members, float] = {}
        """Below those costs. They differ only where a search was cut short."""

    def cost(self, members: Iterable[int]) -> float:
        """The least total cost of these members, against the outside market."""
        key = frozenset(members)
        if key not in self.costs:
            joint = together([self._programs[member] for member in sorted(key)])
            whole = together([joint, trading(self._market, joint.reach_kw)]).drawing(0)
            answer = BranchAndBound(presolve(whole).program).solve(0 * self._market.price)
            self.costs[key], self.bounds[key] = answer.value, answer.bound
            self._progress(f"{len(self.costs):,} coalitions are worked out")
        return self.costs[key]

    def bound(self, members: Iterable[int]) -> float:
        self.cost(key := frozenset(members))
        return self.bounds[key]

    def every(self) -> list[tuple[int, ...]]:
        everyone = range(self.size)
        return [part for size in range(self.size + 1) for part in combinations(everyone, size)]

    def shapley(self) -> Shares:
        shares = np.array(list(shapley_values(range(self.size), self.cost).values()))
        return Shares(shares, 0 * shares)

    def sampled_shapley(self, orders: Ints) -> Shares:
        """Each order is also taken backwards, which cancels much of the error."""
        pairs = np.array([(self._added(order) + self._added(order[::-1])) / 2 for order in orders])
        return Shares(pairs.mean(axis=0), pairs.std(axis=0, ddof=1) / math.sqrt(len(pairs)))

    def _added(self, order: Ints) -> Floats:
        costs = [self.cost(order[:joined].tolist()) for joined in range(self.size + 1)]
        return np.diff(costs)[np.argsort(order)]
