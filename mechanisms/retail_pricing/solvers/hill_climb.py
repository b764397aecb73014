"""A stochastic hill climb over tariffs, judged by nothing but the EVs' answers.

It serves where the EVs or the operator's payoff are not those that the exact solvers assume. Many
drivers heed only the order of the prices, so half of its moves change that order and then raise the
tariff as far as the order allows. The others shift the prices a little, for drivers who answer
smoothly.
"""

from collections.abc import Generator, Sequence

import numpy as np
from scipy import sparse

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.markets.tariff import TariffRules, price_levels
from gridgames.mechanisms.retail_pricing.solvers.answer import Answer, Candidates

PATIENCE = 250
"""It ends after this many moves in a row that gain next to nothing."""
NEXT_TO_NOTHING = 1e-4
"""Of the drivers' bill."""
APART = 1e-6
"""Prices are kept this share of the highest apart, so that no EV takes them for equal."""


class HillClimb:
    def __init__(self, rules: TariffRules, slot_hours: float, rng: np.random.Generator) -> None:
        self._rules, self._hours, self._rng = rules, slot_hours, rng
        self.price = rules.flattest()
        self.answer = Answer(np.inf, -np.inf, np.zeros(len(self.price)))
        """To `price`, the best tariff so far."""

    def candidates(self, guesses: Sequence[Floats], ties_by: Floats) -> Candidates:
        """Each guess is tried as it is, and with its equal prices in the order of `ties_by`."""
        for guess in guesses:
            answer = yield from self._try(guess)
            yield from self._try_order(np.lexsort((ties_by, price_levels(guess))), answer.load_kw)
        failures = 0
        while failures < PATIENCE:
            before = self.answer
            if self._rng.random() < 0.5:
                yield from self._try_order(self._other_order(), before.load_kw)
            else:
                yield from self._try_shift()
            failures = 0 if self.clearly_beats(before) else failures + 1

    def clearly_beats(self, other: Answer) -> bool:
        least = NEXT_TO_NOTHING * abs(self.price @ other.load_kw) * self._hours
        return self.answer.fitness > (-other.breach, other.payoff + least)

    def _try(self, price: Floats) -> Generator[Floats, Answer, Answer]:
        answer = yield price
        if answer.fitness > self.answer.fitness:
            self.price, self.answer = price, answer
        return answer

    def _try_order(self, order: Ints, load_kw: Floats) -> Candidates:
        """The load that the order is expected to bring is corrected once, by the answer."""
        if (first := self._dearest(order, load_kw)) is None:
            return
        answer = yield from self._try(first)
        second = self._dearest(order, answer.load_kw)
        if second is not None and not np.allclose(first, second, rtol=APART, atol=0):
            yield from self._try(second)

    def _try_shift(self) -> Candidates:
        """A shift that gains is doubled, for as long as it does."""
        rules, rng, slots = self._rules, self._rng, len(self.price)
        busy = self.answer.load_kw - self.answer.load_kw.mean()
        shift = rng.standard_normal(slots) * (rng.random(slots) < rng.choice([2 / slots, 1]))
        shift += rng.choice([0, 2]) * busy / (np.abs(busy).max() or 1.0)
        shift *= (rules.cap - rules.floor).mean() * 10 ** rng.uniform(-2.5, -0.5)
        while not np.allclose(price := rules.nearest(self.price + shift), self.price, APART, 0):
            if (yield from self._try(price)) is not self.answer:
                return
            shift *= 2

    def _other_order(self) -> Ints:
        """A few slots move up or down the order, mostly not far."""
        rng, slots = self._rng, len(self.price)
        places = np.lexsort((-self.answer.load_kw, self.price)).argsort().astype(float)
        moved = rng.choice(slots, rng.geometric(0.6))
        distance = rng.geometric(rng.choice([0.5, 2 / (slots + 2)]), len(moved)) + 0.5
        places[moved] += rng.choice([-1, 1], len(moved)) * distance
        return places.argsort(kind="stable")

    def _dearest(self, order: Ints, load_kw: Floats) -> Floats | None:
        """The tariff that earns most from this load, among those that rise in this order."""
        from scipy.optimize import linprog  # It is slow to import, and only a subclass needs it.

        rules, slots = self._rules, len(order)
        unit = np.abs([rules.floor, rules.cap]).max() or 1.0
        unit_kw = np.abs(load_kw).max() or 1.0
        ranked = sparse.eye_array(slots, format="csr")[order]
        rows, limits = [ranked[:-1] - ranked[1:]], [-APART] * (slots - 1)
        if rules.bill_cap < np.inf:
            rows.append(sparse.csr_array(load_kw[None] / unit_kw))
            limits.append(rules.bill_cap / (self._hours * unit * unit_kw))
        found = linprog(
            -load_kw / unit_kw,
            A_ub=sparse.vstack(rows),
            b_ub=limits,
            A_eq=np.ones((1, slots)),
            b_eq=[slots * rules.mean / unit],
            bounds=np.column_stack([rules.floor, rules.cap]) / unit,
        )
        return rules.nearest(found.x * unit) if found.success else None
