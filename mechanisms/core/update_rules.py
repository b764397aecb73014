"""How best responses become the next strategies.

Every rule moves along the line from a strategy to its best response, so a strategy from a convex
set never leaves it.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np

from gridgames.agents import decider
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.scenario import IterationSettings


class Mover(Protocol):
    """An agent that can be iterated. A built-in one makes the whole move in its own `step`."""

    strategy: Floats

    def best_response(self) -> Floats:
        """Its best strategy, given the messages that it has heard."""

    def announce(self) -> None:
        """Send the messages that make its current strategy known."""


MoverT = TypeVar("MoverT", bound=Mover)


class UpdateRule:
    """`simultaneous`: all answer the last round at once, and go the whole way."""

    def play(
        self, movers: Sequence[MoverT], inform: Callable[[MoverT], None] | None = None
    ) -> None:
        """One round, in which every mover moves once. Pass the same movers each time.

        `inform` is called just before a mover answers, for a market to send it the latest news.
        """
        responses: dict[int, Floats] = {}
        held: list[Callable[[], None]] = []
        for seat, mover in enumerate(movers):
            if inform is not None:
                inform(mover)
            if isinstance(mover, decider.Mover):
                held += _step_unheard(mover, partial(self._paced, seat))
            else:
                responses[seat] = mover.best_response()
        for seat, response in responses.items():
            movers[seat].strategy = self._paced(seat, movers[seat].strategy, response)
        for seat in responses:
            movers[seat].announce()
        for deliver in held:
            deliver()

    def _paced(self, seat: int, strategy: Floats, response: Floats) -> Floats:
        step = self._step(seat, response - strategy)
        return (1 - step) * strategy + step * response

    def _step(self, seat: int, residual: Floats) -> float:
        return 1.0


class InTurn(UpdateRule):
    """Gauss-Seidel: each hears those who moved before it in the same round."""

    def play(
        self, movers: Sequence[MoverT], inform: Callable[[MoverT], None] | None = None
    ) -> None:
        for mover in movers:
            if inform is not None:
                inform(mover)
            if isinstance(mover, decider.Mover):
                mover.step()
            else:
                mover.strategy = mover.best_response()
                mover.announce()


class Damped(UpdateRule):
    """Krasnoselskii-Mann: s ← s + damping · (best response − s)."""

    def __init__(self, damping: float) -> None:
        self._damping = damping

    def _step(self, seat: int, residual: Floats) -> float:
        return self._damping


class Averaged(UpdateRule):
    """Fictitious play: a strategy is the mean of all its best responses so far."""

    def __init__(self) -> None:
        self._rounds = 0

    def play(
        self, movers: Sequence[MoverT], inform: Callable[[MoverT], None] | None = None
    ) -> None:
        self._rounds += 1
        super().play(movers, inform)

    def _step(self, seat: int, residual: Floats) -> float:
        return 1 / self._rounds


class Adaptive(UpdateRule):
    """Aitken's relaxation: each mover fits its step to how its last one changed its residual r.

    step ← −step · r_old·(r − r_old) ÷ |r − r_old|², kept between `SMALLEST_STEP` and 1.
    """

    SMALLEST_STEP = 0.02

    def __init__(self, first_step: float) -> None:
        self._first_step = first_step
        self._last: dict[int, tuple[float, Floats]] = {}

    def _step(self, seat: int, residual: Floats) -> float:
        step, previous = self._last.get(seat, (self._first_step, residual))
        change = residual - previous
        shrinkage = -float(np.vdot(previous, change))
        if shrinkage > 0:
            step *= shrinkage / float(np.vdot(change, change))
            step = min(max(step, self.SMALLEST_STEP), 1.0)
        self._last[seat] = step, residual
        return step


def update_rule(settings: IterationSettings) -> UpdateRule:
    """A fresh rule, as `mechanism.rule` and `mechanism.damping` ask."""
    return {
        "simultaneous": UpdateRule(),
        "in-turn": InTurn(),
        "damped": Damped(settings.damping),
        "averaged": Averaged(),
        "adaptive": Adaptive(settings.damping),
    }[settings.rule]


def _step_unheard(mover: Any, pace: Callable[[Floats, Floats], Floats]) -> list[Callable[[], None]]:
    """Lets it step, and gives the deliveries of what it sent, for when all have moved."""
    mover.pace = pace
    with getattr(mover, "crowd", mover).holding_messages() as sent:
        mover.step()
    mover.pace = None
    return [partial(mover.model.post.deliver, message) for message in sent]
