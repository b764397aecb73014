"""Follows the movers' strategies from round to round."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.experiments.convergence.profile import Profile
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.update_rules.rule import Turn

MOST_NUMBERS = 2_000
MOST_POINTS = 60
"""Of a longer path the beginning is kept, where most happens, and the last points."""
LAST_POINTS = 10
SMALL_STEP, LEAST_STEP = 1e-3, 1e-7
"""As shares of the longest so far. Small steps that no longer shrink are a solver's noise."""
NEAR_ZERO = 0.25
"""No distance is measured against less than this share of the size at which play began."""
MOST_MEASURED, SLOWEST = 500, 0.99


class Tracker:
    """Call `note` after each round. Of many strategies it keeps a sample, unless `whole`."""

    def __init__(self, model: GameModel, whole: bool = False) -> None:
        self._model, self._whole = model, whole
        self.profile: Profile | None = None
        self.points: list[Floats] = []
        self.steps: list[float] = []
        """How far the strategies moved in each round, in shares of their size."""
        self._openings: dict[int, Floats] = {}
        model.referee.observer = self._see

    def note(self) -> None:
        if self.profile is None:
            if not self._model.referee.movers:
                return
            self.profile, self._model.referee.observer = Profile(self._model), None
            self._last = np.concatenate([self._openings[id(it)] for it in self.profile.movers])
            self._units = self.profile.units([self._last, self.profile.read()])
            self._first_size = self._size
            self._keep(self._last)
        now = self.profile.read()
        self.steps.append(float(np.linalg.norm((now - self._last) / self._units)))
        self._last = now
        self._keep(now)

    @property
    def units(self) -> Floats:
        """Of the numbers that are kept."""
        return self._units[sample_of(len(self._units))] if self.profile else np.zeros(0)

    def rate(self, settled: bool) -> float:
        """The factor by which the steps shrink in a round, in the later half of play. It is the
        median over all pairs of rounds (Theil and Sen), which one jump does not throw off."""
        steps = np.array(self.steps)
        shares = steps / np.maximum(np.maximum.accumulate(steps), 1e-300)
        noisy = (shares[2:] < SMALL_STEP) & (shares[2:] >= shares[:-2]) & settled
        rounds = np.flatnonzero(shares[: 2 + noisy.argmax() if noisy.any() else None] > LEAST_STEP)
        if len(rounds) < 3:
            return math.nan
        later = rounds[-min(max(len(rounds) // 2, 3), MOST_MEASURED) :]
        one, other = (later[side] for side in np.triu_indices(len(later), 1))
        return math.exp(np.median(np.log(steps[other] / steps[one]) / (other - one)))

    @property
    def way_left(self) -> float:
        """The sum of all further steps at that rate, as a share of the strategies' size."""
        if math.isnan(rate := self.rate(settled=True)):
            return 0.0
        rate, size = min(rate, SLOWEST), max(self._size, NEAR_ZERO * self._first_size)
        return self.steps[-1] * rate / (1 - rate) / (size or 1.0)

    @property
    def _size(self) -> float:
        return float(np.linalg.norm(self._last / self._units))

    def _see(self, turns: Sequence[Turn]) -> None:
        for _, mover, _ in turns:
            self._openings.setdefault(id(mover), np.array(mover.strategy, dtype=float).ravel())

    def _keep(self, point: Floats) -> None:
        self.points.append(point if self._whole else point[sample_of(len(point))])
        if len(self.points) > (LAST_POINTS + 1 if self._whole else MOST_POINTS):
            del self.points[-LAST_POINTS - 1]


@lru_cache(maxsize=8)
def sample_of(size: int) -> Ints:
    """Always the same. An even one could fall in step with the slots."""
    if size <= MOST_NUMBERS:
        return np.arange(size)
    return np.sort(np.random.default_rng(0).choice(size, MOST_NUMBERS, replace=False))
