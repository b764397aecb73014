"""The base of every update rule, which is also the simplest: all go the whole way at once."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from gridgames.agents import decider
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.mechanisms.core.movers import Mover, model_of

MoverT = TypeVar("MoverT", bound=Mover)


class RuleSettings(Protocol):
    """The `[mechanism]` table, as far as a rule knows it."""

    @property
    def rule(self) -> str: ...
    @property
    def damping(self) -> float: ...


class Turn(NamedTuple):
    """A mover that is awake in this round."""

    seat: int
    """Its place among the movers, which is the same in every round."""
    mover: Any
    inform: Callable[[], None]
    """Has its market, if it has one, send it the latest news."""


class Referee(Protocol):
    """The model's `Referee`, as far as a rule knows it."""

    @property
    def rng(self) -> np.random.Generator: ...
    def hold(self, rule: "UpdateRule", turns: Sequence[Turn]) -> None: ...
    def payoff_of(self, mover: Mover) -> float: ...


class UpdateRule:
    """How best responses become the next strategies.

    In this base class all answer the last round at once, and go the whole way. A rule of your own
    is a subclass that overrides `next_strategy`.
    """

    takes_turns: ClassVar[bool] = False
    """Whether each mover hears those who moved before it in the same round."""
    moves_single_agents: ClassVar[bool] = False
    """Whether the members of a crowd must be moved one by one, although all move at once."""
    is_random: ClassVar[bool] = False
    """If so, rounds that repeat themselves are chance, and no cycle."""
    settings: RuleSettings
    """The scenario's `[mechanism]` table. It is set after the constructor has run."""

    @classmethod
    def of(cls, settings: RuleSettings) -> Self:
        """A fresh rule for one game."""
        rule = cls()
        rule.settings = settings
        return rule

    def next_strategy(self, seat: int, strategy: Floats, response: Floats) -> Floats:
        """What the mover in this seat plays next, given its strategy and its best response."""
        return response

    def play(
        self, movers: Sequence[MoverT], inform: Callable[[MoverT], None] | None = None
    ) -> None:
        """One round, in which every mover that is awake moves once. Pass the same movers each time.

        `inform` is called just before a mover answers, for a market to send it the latest news.
        """
        tell = inform or (lambda mover: None)
        turns = [Turn(seat, mover, partial(tell, mover)) for seat, mover in enumerate(movers)]
        if turns and hasattr(model_of(movers[0]), "referee"):
            referee_of(turns).hold(self, turns)
        else:
            self.move(turns)

    def move(self, turns: Sequence[Turn]) -> None:
        """Lets each hear the news, decide and announce."""
        if not self.takes_turns:
            self._move_at_once(turns)
            return
        for seat, mover, inform in turns:
            inform()
            if isinstance(mover, decider.Mover):
                self._let_step(seat, mover)
            else:
                mover.strategy = self._next(seat, mover.strategy, mover.best_response())
                mover.announce()

    @property
    def can_change(self) -> bool:
        """Whether it has another way to play, for when this one leads nowhere."""
        return False

    def change(self) -> str:
        """Takes up that other way, and gives its name."""
        raise NotImplementedError

    def _next(self, seat: int, strategy: Floats, response: Floats) -> Floats:
        """A fault in a user's rule is blamed on it here, and not later on the game."""
        chosen = self.next_strategy(seat, strategy, response)
        if type(self).__module__.startswith("gridgames."):
            return chosen
        if chosen is None or np.shape(chosen) != np.shape(strategy) or np.isnan(chosen).any():
            remedy = f"Return an array of numbers with the shape {np.shape(strategy)}."
            raise InputError(
                f"{type(self).__name__}.next_strategy", f"it gave {chosen!r:.60}", remedy
            )
        return np.asarray(chosen, dtype=float)

    def _move_at_once(self, turns: Sequence[Turn]) -> None:
        responses: list[tuple[int, Mover, Floats]] = []
        held: list[Callable[[], None]] = []
        for seat, mover, inform in turns:
            inform()
            if isinstance(mover, decider.Mover):
                held += self._step_unheard(seat, mover)
            else:
                responses.append((seat, mover, mover.best_response()))
        for seat, mover, response in responses:
            mover.strategy = self._next(seat, mover.strategy, response)
        for _, mover, _ in responses:
            mover.announce()
        for deliver in held:
            deliver()

    def _let_step(self, seat: int, mover: decider.Mover) -> None:
        mover.pace = partial(self._next, seat)
        mover.step()
        mover.pace = None

    def _step_unheard(self, seat: int, mover: Any) -> list[Callable[[], None]]:
        """Lets it step, and gives the deliveries of what it sent, for when all have moved."""
        with getattr(mover, "crowd", mover).holding_messages() as sent:
            self._let_step(seat, mover)
        return [partial(mover.model.post.deliver, message) for message in sent]


def referee_of(turns: Sequence[Turn]) -> Referee:
    mover = turns[0].mover
    if (referee := getattr(model_of(mover), "referee", None)) is None:
        cause = f"it needs the model, and a {type(mover).__name__} is no agent of one"
        raise InputError("mechanism.rule", cause, "Let the movers extend Player, Crowd or Member.")
    return referee


def part_way(strategy: Floats, response: Floats, share: float) -> Floats:
    """A point between the two, which is allowed wherever the allowed strategies are convex."""
    return (1 - share) * strategy + share * response
