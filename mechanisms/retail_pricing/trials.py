"""Tariffs tried on the EVs, where no solver can foresee what they are worth."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from gridgames.agents.retail.ev import EVs
from gridgames.agents.retail.retailer import Retailer
from gridgames.environment.arrays import Floats
from gridgames.environment.assets.plant import Dispatch
from gridgames.mechanisms.retail_pricing.solvers.answer import Answer, Candidates
from gridgames.mechanisms.retail_pricing.solvers.dispatch import Dispatcher
from gridgames.mechanisms.retail_pricing.solvers.hill_climb import HillClimb
from gridgames.mechanisms.retail_pricing.solvers.search import Search
from gridgames.mechanisms.retail_pricing.strategy_profile import StrategyProfile

TRIED_ANSWERS = 100_000
FEWEST_TRIALS, MOST_TRIALS = 12, 400
"""The audit tries as many tariffs as make `TRIED_ANSWERS` answers of single EVs, within these."""
MOST_CLIMBS = 5
MOST_ROUNDS_HELD = 50


def answer_in(profile: StrategyProfile, operator: Retailer, load_kw: Floats) -> Answer:
    breach = sum(check.violation for check in profile.operator_checks if not check.passed)
    payoff = operator.payoff(profile.price, load_kw, profile.dispatch)
    return Answer(breach, operator.checked_payoff(payoff), load_kw)


class Trials:
    def __init__(
        self, operator: Retailer, crowds: Sequence[EVs], search: Search, like: StrategyProfile
    ) -> None:
        self._operator, self._crowds, self._search, self._like = operator, crowds, search, like
        self._audited: dict[bytes, HillClimb] = {}
        self._best_played = -np.inf
        self._beginnings = [crowd.state() for crowd in crowds]
        # Many tariffs bring the same load.
        self._serve = lru_cache(256)(lambda load: search.dispatcher.serve(np.frombuffer(load)))

    def dispatch(self, load_kw: Floats) -> Dispatch:
        return self._serve(load_kw.tobytes())

    def profile(self, price: Floats, rounds: int = 1) -> StrategyProfile:
        """What a tariff leads to in so many rounds. The EVs are asked as they were before play."""
        like, seller = self._like, self._operator.name
        answers = [
            crowd.would_answer(seller, "tariff", price, state=state, rounds=rounds)
            for crowd, state in zip(self._crowds, self._beginnings, strict=True)
        ]
        loads_kw = np.concatenate([answer.values for answer in answers])
        dispatch, schedule_kw = (
            self.dispatch(loads_kw.sum(axis=0)),
            loads_kw / like.fleet.count[:, None],
        )
        return StrategyProfile(like.rules, like.plant, like.fleet, price, schedule_kw, dispatch)

    def held(self, price: Floats) -> StrategyProfile:
        """Where EVs with a memory end up under one tariff."""
        return self.profile(price, self._allowance(FEWEST_TRIALS, MOST_ROUNDS_HELD))

    def candidates(self, starts: Sequence[Floats]) -> Candidates:
        """For play: a hill climb, and another from wherever the audit of its end does better."""
        for _ in range(MOST_CLIMBS):
            climb, candidates = self._hill_climb("tariffs", starts)
            yield from candidates
            audit = self._audit(climb.price)
            if not audit.clearly_beats(climb.answer):
                return
            starts = [audit.price]

    def best_near(self, price: Floats) -> float:
        """The best payoff of a short climb from this tariff, with random moves of its own."""
        return _payoff_if_allowed(self._audit(price))

    def with_idle_battery(self, profile: StrategyProfile) -> float:
        """The payoff if the battery rested, which a payoff other than profit may prefer."""
        problem = self._search.problem
        idle = replace(problem.plant, battery=problem.plant.battery.with_arrays(np.zeros_like))
        dispatch = Dispatcher(replace(problem, plant=idle)).serve(profile.load_kw)
        answer = answer_in(replace(profile, dispatch=dispatch), self._operator, profile.load_kw)
        return -np.inf if answer.breach else answer.payoff

    def best_so_far(self, played: Answer) -> float:
        """Of all rounds up to this one, and of all audits."""
        if not played.breach:
            self._best_played = max(self._best_played, played.payoff)
        return max([self._best_played, *map(_payoff_if_allowed, self._audited.values())])

    @cached_property
    def idle_payoff(self) -> float:
        idle_kw = np.zeros(self._like.fleet.slots)
        return self._operator.payoff(self._like.rules.flattest(), idle_kw, self.dispatch(idle_kw))

    def _hill_climb(self, purpose: str, starts: Sequence[Floats]) -> tuple[HillClimb, Candidates]:
        """It also guesses the flattest tariff, and the one that would be best with built-in EVs."""
        rules, plant = self._like.rules, self._like.plant
        climb = HillClimb(rules, plant.slot_hours, self._operator.model.inputs.rng(purpose))
        guesses = [*starts, self._search.tariff, rules.flattest()]
        return climb, climb.candidates([g for g in guesses if g is not None], plant.price)

    def _allowance(self, fewest: int, most: int) -> int:
        return min(max(TRIED_ANSWERS // len(self._like.fleet), fewest), most)

    def _audit(self, price: Floats) -> HillClimb:
        if (key := price.tobytes()) not in self._audited:
            climb, candidates = self._hill_climb("certificate", [price])
            trials = self._allowance(FEWEST_TRIALS, MOST_TRIALS)
            with suppress(StopIteration):
                candidate = next(candidates)
                for _ in range(trials):
                    tried = self.profile(candidate)
                    candidate = candidates.send(answer_in(tried, self._operator, tried.load_kw))
            self._audited[key] = climb
        return self._audited[key]


def _payoff_if_allowed(climb: HillClimb) -> float:
    return -np.inf if climb.answer.breach else climb.answer.payoff
