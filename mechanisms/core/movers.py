"""The agents that an update rule moves, whether built in or from a plug-in."""

from typing import Any, Protocol

import numpy as np

from gridgames.agents.decider import Decider
from gridgames.agents.party import Crowd, Member
from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Floats


class Mover(Protocol):
    """An agent that can be iterated. A built-in one makes the whole move in its own `step`.

    It may also have a `strategy_set`, which tells rules and learners what it is allowed to play.
    """

    strategy: Floats

    def best_response(self) -> Floats:
        """Its best strategy, given the messages that it has heard."""

    def announce(self) -> None:
        """Send the messages that make its current strategy known."""


def address_of(mover: Any) -> tuple[str, int | None]:
    """Its party's name, and its row if it is one member of a crowd."""
    if isinstance(mover, Member):
        return mover.crowd.name, mover.first_row
    return getattr(mover, "name", type(mover).__name__), None


def model_of(mover: Any) -> Any:
    """None for a mover that is no Mesa agent."""
    return getattr(mover.members[0] if isinstance(mover, Crowd) else mover, "model", None)


def stated_set(mover: Any) -> StrategySet | None:
    return getattr(mover, "strategy_set", None)


def strategy_set_of(mover: Mover) -> StrategySet:
    """The set that it states. Else one is assumed, for which it must have heard the news: up to
    twice the largest value of its strategy and its best response, and from 0 unless one is below.
    """
    if stated := stated_set(mover):
        return stated
    known = np.array([mover.strategy, mover.best_response()], dtype=float)
    upper = np.full(known.shape[1:], 2 * np.abs(known).max() or 1.0)
    return StrategySet(-upper if known.min() < 0 else 0 * upper, upper)


def why_no_learner(mover: Any) -> str:
    """What keeps a learner from making its moves; empty if nothing does."""
    if isinstance(mover, Decider) and not mover.has_stake:
        return f"the {mover.name} only follows a rule, and has no payoff to learn from"
    if isinstance(mover, Decider) and mover.overrides.decision:
        return f"a learner would ignore what {type(mover).__name__} decides for {mover.name}"
    return ""


def put(mover: Mover, strategy: Floats) -> None:
    """Makes it play this, whatever it would have chosen."""
    mover.strategy = strategy
    mover.announce()
