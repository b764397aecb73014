"""Tells when more rounds under the same rule would lead nowhere."""

from typing import Literal, NamedTuple

import numpy as np

from gridgames.mechanisms.core.certificate import Certificate
from gridgames.mechanisms.core.channel import Channel
from gridgames.mechanisms.core.cycles import CycleDetector
from gridgames.mechanisms.core.mechanism import Strategies
from gridgames.mechanisms.core.referee import Referee

PROGRESS = 0.01
"""A round makes progress if the largest relative regret, or the sum of all regrets, is this share
below its last low. The first stays near 100% far from the end; the second hides small agents."""
NEARLY_CLOSED, FORMING = 0.01, 0.5
"""Play without progress is a cycle if it misses its start by the first share of its width."""
CIRCLING = 0.4
"""Strategies go in circles if they end nearer to where they began than this share of their way."""
PATIENCE_BEFORE_A_CHANGE = 6


class Impasse(NamedTuple):
    cause: Literal["cycle", "stalled", "no-progress"]
    period: int | None = None


class Lookout:
    """Watches the rounds in which best responses are iterated."""

    def __init__(self, patience: int | None, referee: Referee, channel: Channel | None) -> None:
        self._patience, self._referee, self._channel = patience, referee, channel
        self.forget()

    def forget(self) -> None:
        """For when the agents begin to play otherwise."""
        self._cycles = CycleDetector()
        self._lows, self._idle_rounds, self._calm_rounds = np.full(2, np.inf), 0, 0

    def impasse(self, strategies: Strategies, certificate: Certificate) -> Impasse | None:
        """Hears a round. Where the rule can change, it does that in place of ending play."""
        referee, period = self._referee, self._period(strategies)
        self._idle_rounds += 1
        regrets = np.array([certificate.max_regret, sum(it.regret for it in certificate.regrets)])
        if (lower := regrets < (1 - PROGRESS) * self._lows).any():
            self._lows, self._idle_rounds = np.where(lower, regrets, self._lows), 0
        if period == 1:
            return Impasse("stalled")
        if referee.can_change_rule:
            if period or self._has_circled(PATIENCE_BEFORE_A_CHANGE):
                referee.change_rule()
                self.forget()
            return None
        if out_of_patience := bool(self._patience and self._has_circled(self._patience)):
            period = self._cycles.period_within(NEARLY_CLOSED)
            if not period and self._is_closing():
                return None
        if period and period > 1 and not referee.is_random:
            return Impasse("cycle", period)
        return Impasse("no-progress") if out_of_patience else None

    def _has_circled(self, rounds: int) -> bool:
        """The largest regret of many may rise for long, while all head for an equilibrium."""
        return self._idle_rounds >= rounds and self._cycles.straightness(rounds) < CIRCLING

    def _is_closing(self) -> bool:
        """A cycle that is still forming gets three times the patience."""
        in_time = self._idle_rounds < 3 * (self._patience or 0) and not self._referee.is_random
        return in_time and bool(self._cycles.period_within(FORMING))

    def _period(self, strategies: Strategies) -> int | None:
        if (channel := self._channel) is None:
            return self._cycles.period(strategies)
        self._calm_rounds = 0 if channel.has_disturbed else self._calm_rounds + 1
        period = self._cycles.period({**strategies, "messages in transit": channel.in_transit()})
        return period if self._calm_rounds > 2 * (period or 0) else None
