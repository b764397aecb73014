"""Kelley's cutting planes: maximises a concave function over the allowed tariffs."""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.markets.tariff import TariffRules
from gridgames.mechanisms.core import highs as lp

STABILITY = 0.7
"""Plain cutting planes stall, so a cut is taken this far from the LP's tariff toward the best."""
MOST_ENTRIES = 2_000_000
"""Of the cuts that are kept. A cut has one for each slot."""


class Cut(NamedTuple):
    """The function is at most offset + slope · price."""

    offset: float
    slope: Floats

    def at(self, price: Floats) -> float:
        return self.offset + float(self.slope @ price)


Oracle = Callable[[Floats], Cut]


class CuttingPlanes:
    """An LP over the tariff and a height that stays under every cut."""

    def __init__(self, rules: TariffRules, cuts: list[Cut]) -> None:
        self.rules, self.cuts, slots = rules, list[Cut](), len(rules.floor)
        self._highs = highs = lp.new_solver(presolve="off")
        self._columns = np.arange(slots + 1, dtype=np.int32)
        highs.addVars(slots + 1, np.append(rules.floor, -np.inf), np.append(rules.cap, np.inf))
        highs.addRow(rules.mean * slots, rules.mean * slots, slots, self._columns, np.ones(slots))
        self._last_used: list[int] = []
        self._solves = 0
        for cut in cuts:
            self.add(cut)

    def add(self, cut: Cut) -> None:
        entries = np.append(-cut.slope, 1)
        self._highs.addRow(-np.inf, cut.offset, len(entries), self._columns, entries)
        self.cuts.append(cut)
        self._last_used.append(self._solves)

    def maximise(
        self,
        oracle: Oracle,
        start: Floats,
        precision: float,
        stop: Callable[[], bool],
        tilt: Floats | float = 0.0,
        enough: float = -np.inf,
        most_cuts: float = np.inf,
    ) -> tuple[Floats, float]:
        """The best tariff found for function + tilt · price, and an upper bound on the maximum.

        It stops early once the bound is down to `enough`, or after `most_cuts` cuts.
        """
        tilt = np.broadcast_to(tilt, len(start))
        best, best_value = start, self._probe(oracle, start) + float(tilt @ start)
        stability = STABILITY
        for made in count():
            found = self.optimum(np.append(tilt, 1), least_height=-np.inf)
            if found is None:
                return best, -np.inf
            price, bound = found
            if bound - best_value <= precision or bound <= enough or made >= most_cuts or stop():
                break
            probe = stability * best + (1 - stability) * price
            value = self._probe(oracle, probe) + float(tilt @ probe)
            # A cut that spares the LP's tariff shows that the function rises all the way there.
            spared = self.cuts[-1].at(price) + float(tilt @ price) > bound - precision / 2
            stability = 0.0 if spared else STABILITY
            if value > best_value:
                best, best_value = probe, value
        return best, bound

    def optimum(self, weights: Floats, least_height: float) -> tuple[Floats, float] | None:
        """Maximise weights · (price, height) under the cuts so far. None if nothing is allowed."""
        highs = self._highs
        self._forget_idle_cuts()
        lp.set_costs(highs, self._columns, -weights)
        highs.changeColBounds(len(weights) - 1, least_height, np.inf)
        if not lp.is_feasible(highs):
            return None
        self._solves += 1
        solution = highs.getSolution()
        for row in np.flatnonzero(solution.row_dual[1:]).tolist():
            self._last_used[row] = self._solves
        return np.array(solution.col_value[:-1]), -highs.getObjectiveValue()

    def restrict(self, rules: TariffRules) -> None:
        self.rules = rules
        lp.set_bounds(self._highs, self._columns[:-1], rules.floor, rules.cap)

    def _probe(self, oracle: Oracle, price: Floats) -> float:
        self.add(oracle(price))
        return self.cuts[-1].at(price)

    def _forget_idle_cuts(self) -> None:
        keep = min(50 + 4 * len(self._columns), MOST_ENTRIES // len(self._columns))
        if len(self.cuts) > 1.5 * keep:
            by_use = np.argsort(self._last_used, kind="stable")
            idle, kept = np.sort(by_use[:-keep]), np.sort(by_use[-keep:]).tolist()
            self._highs.deleteRows(len(idle), (idle + 1).astype(np.int32))
            self.cuts = [self.cuts[row] for row in kept]
            self._last_used = [self._last_used[row] for row in kept]
