"""A game that is played round after round, with its price setters' moves made from outside."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError, abridge, suggest
from gridgames.experiments.scenarios.iterating import iterating_scenario, require_iterating
from gridgames.experiments.scenarios.loading import ScenarioSource, load_scenario
from gridgames.mechanisms.core.agent_classes import Agents
from gridgames.mechanisms.core.certificate import Certificate
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.movers import put, strategy_set_of, why_no_learner
from gridgames.mechanisms.core.update_rules import InTurn
from gridgames.mechanisms.core.update_rules.rule import Turn

Policy: TypeAlias = Callable[[Floats], ArrayLike] | ArrayLike
"""From an observation to an action, or one action for every round."""

UNUSED_KEYS = ("rule", "damping", "start", "patience", "max_rounds")
MOST_OPENING_ROUNDS = 10


class RepeatedGame:
    """Those whom the update rule would move are the learners, or only `leader` if `alone`."""

    def __init__(
        self,
        source: ScenarioSource,
        overrides: Mapping[str, Any],
        agents: Agents | None,
        rounds: int,
        alone: bool = False,
        leader: str | None = None,
    ) -> None:
        for key in (f"mechanism.{name}" for name in UNUSED_KEYS):
            if key in overrides:
                remedy = "The learners make the moves, `reset` draws the start, `rounds` ends play."
                raise InputError(key, "it has no effect in a learning environment", remedy)
        if not isinstance(rounds, int | np.integer) or rounds < 1:
            raise InputError("rounds", f"{rounds!r} is not allowed", "Give a whole number from 1.")
        scenario = iterating_scenario(source, overrides)
        if "in-turn" in scenario.mechanism.offered_rules():  # type: ignore[attr-defined]
            # Under this rule a crowd's members move one by one.
            scenario = load_scenario(scenario, {"mechanism.rule": "in-turn"})
        self.scenario, self.rounds, self._agents = scenario, int(rounds), agents
        self._shared: dict[Hashable, Any] = {}
        self._sets: dict[str, StrategySet] = {}
        self._open(start=0)
        self.learners = [_one_of(list(self._sets), leader)] if alone else list(self._sets)
        for name in self.learners:
            if cause := why_no_learner(self._movers[name]):
                remedy = "A learner needs a price setter with a payoff, and no rule of its own."
                raise InputError("learning", cause, remedy)
        self.played: int | None = None
        """Rounds of this episode; None before the first."""

    def bounds(self, name: str) -> tuple[Floats, Floats]:
        return self._sets[name].lower, self._sets[name].upper

    def observation_bounds(self) -> tuple[Floats, Floats]:
        lower, upper = zip(*map(self.bounds, self._sets), strict=True)
        return np.concatenate(lower, axis=None), np.concatenate(upper, axis=None)

    def observation(self) -> Floats:
        """The last strategies of all price setters, one after another."""
        strategies = [
            np.clip(self._movers[name].strategy, *self.bounds(name)) for name in self._sets
        ]
        return np.concatenate(strategies, axis=None, dtype=float)

    def reset(self, rng: np.random.Generator) -> None:
        """The world stays the scenario's, so that every episode is of the same game."""
        self._open(start=int(rng.integers(1, 2**31)))
        self.played = 0

    def play(self, actions: Mapping[str, ArrayLike]) -> dict[str, float]:
        """One round, and each learner's payoff in it."""
        if self.played is None or self.is_over:
            raise InputError("step", "no episode is under way", "Call reset() first.")
        self._require_one_each("actions", actions)
        strategies = {name: self._allowed(name, action) for name, action in actions.items()}

        def move(turns: Sequence[Turn]) -> None:
            for _, mover, inform in turns:
                if mover.name in strategies:
                    inform()
                    put(mover, strategies[mover.name])

        def answer(turns: Sequence[Turn]) -> None:
            InTurn().move([turn for turn in turns if turn.mover.name not in strategies])

        model = self.model
        model.play_unrecorded(move)
        if len(strategies) < len(self._movers):
            # In a round of their own, since they may hear of the leader only through followers.
            model.play_unrecorded(answer)
        self.played += 1
        if (payoffs := model.mechanism.payoffs()) is not None:
            return {name: float(payoffs[name]) for name in self.learners}
        model.estimate()
        return {name: model.referee.payoff_of(self._movers[name]) for name in self.learners}

    @property
    def is_over(self) -> bool:
        return self.played == self.rounds

    def certificate(self) -> Certificate:
        if self.played is None:
            raise InputError("certificate", "nothing has been played", "Call reset() first.")
        return self.model.certify(self.model.mechanism.strategies())

    def score(self, policies: Mapping[str, Policy], rng: np.random.Generator) -> Certificate:
        self._require_one_each("policies", policies)
        self.reset(rng)
        while not self.is_over:
            seen = self.observation()
            self.play({name: it(seen) if callable(it) else it for name, it in policies.items()})
        return self.certificate()

    def _require_one_each(self, where: str, given: object) -> None:
        names = [*map(str, given)] if isinstance(given, Mapping) else []
        if set(names) != set(self.learners):
            remedy = f"Give a dictionary with one for each of {abridge(self.learners)}."
            raise InputError(where, f"they are for {abridge(names) or 'nobody'}", remedy)

    def _open(self, start: int) -> None:
        """Plays the opening rounds, up to the first in which anyone may move."""
        scenario = load_scenario(self.scenario, {"mechanism.start": start})
        self.model = model = GameModel(scenario, agents=self._agents, shared=self._shared)
        require_iterating(model)
        model.keep_no_records()
        while not model.referee.movers and model.round < MOST_OPENING_ROUNDS:
            model.play_unrecorded(self._hold)
        model.release()
        if not model.referee.movers:
            cause = "it has nothing to iterate: no update rule moves its agents"
            raise InputError("mechanism.name", cause, "Move them with `update_rule(...).play`.")
        self._movers = {mover.name: mover for mover in model.referee.movers}
        if model.post.channel:
            model.estimate()  # It tells the post who may fall asleep.

    def _hold(self, turns: Sequence[Turn]) -> None:
        for _, mover, inform in turns:
            inform()
            if mover.name not in self._sets:
                self._sets[mover.name] = strategy_set_of(mover)
            put(mover, self._sets[mover.name].nearest(mover.strategy))

    def _allowed(self, name: str, action: ArrayLike) -> Floats:
        shape = self._sets[name].lower.shape
        try:
            values = np.array(action, dtype=float)
        except (TypeError, ValueError):
            values = np.array(np.nan)
        if values.shape != shape or not np.isfinite(values).all():
            cause = f"that of {name} is not an array of finite numbers with the shape {shape}"
            raise InputError("actions", cause, "Give one from its action space.")
        return self._sets[name].nearest(values)


def _one_of(names: list[str], leader: str | None) -> str:
    if leader is None and len(names) > 1:
        cause = f"this game has {len(names):,} price setters"
        raise InputError("leader", cause, f"Name one of {abridge(names)}, or use learning_env.")
    if leader is not None and leader not in names:
        raise InputError("leader", f"nobody called {leader!r} sets a price", suggest(leader, names))
    return leader or names[0]
