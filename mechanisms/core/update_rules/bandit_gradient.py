"""`no-regret`."""

from collections.abc import Sequence

import numpy as np

from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.mechanisms.core.movers import put, strategy_set_of, why_no_learner
from gridgames.mechanisms.core.update_rules.rule import Turn, UpdateRule, referee_of

FIRST_TRIAL, FIRST_STEP = 0.1, 0.1
"""As shares of the width of the strategy set. Both shrink as the rounds go by."""


class BanditLearner:
    """Gradient ascent without a gradient (Flaxman, Kalai and McMahan 2005).

    It plays its plan plus a small random trial, and moves the plan along that trial in proportion
    to how much more it earned than of late. The steps are AdaGrad's, so no unit of money matters.
    """

    def __init__(self, plan: Floats, allowed: StrategySet, rng: np.random.Generator) -> None:
        self.plan = allowed.nearest(plan)
        self._allowed, self._rng, width = allowed, rng, allowed.upper - allowed.lower
        self._width = np.where(np.isfinite(width), width, 2 * np.abs(plan).max() or 1.0)
        self._trial = np.zeros(plan.shape)
        self._plays, self._squares = 0, 0.0
        self._usual: float | None = None

    def play(self) -> Floats:
        self._plays += 1
        self._trial = self._rng.choice([-1.0, 1.0], self.plan.shape)
        return self._allowed.nearest(self.plan + self._reach * self._width * self._trial)

    def learn(self, payoff: float) -> None:
        """From what its last play earned."""
        usual = payoff if self._usual is None else self._usual
        slope, self._usual = (payoff - usual) / self._reach, (payoff + usual) / 2
        self._squares += slope**2
        if self._squares:
            step = FIRST_STEP * slope / np.sqrt(self._squares)
            self.plan = self._allowed.nearest(self.plan + step * self._width * self._trial)

    @property
    def _reach(self) -> float:
        return FIRST_TRIAL * self._plays**-0.25


class NoRegret(UpdateRule):
    """Each mover is a `BanditLearner`: it sees its own payoff, and no price or best response."""

    moves_single_agents = True
    is_random = True

    def __init__(self) -> None:
        self._learners: dict[int, BanditLearner] = {}

    def move(self, turns: Sequence[Turn]) -> None:
        referee = referee_of(turns)
        for seat, mover, inform in turns:
            inform()
            if seat not in self._learners:
                if cause := why_no_learner(mover):
                    raise InputError(
                        "mechanism.rule", f"under no-regret, {cause}", "Choose another."
                    )
                plan = np.array(mover.strategy, dtype=float)
                self._learners[seat] = BanditLearner(plan, strategy_set_of(mover), referee.rng)
            else:
                self._learners[seat].learn(referee.payoff_of(mover))
        for seat, mover, _ in turns:
            put(mover, self._learners[seat].play())
