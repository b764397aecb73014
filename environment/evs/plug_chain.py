"""Whether an EV is plugged in at home: a two-state Markov chain (Yu eq. 16)."""

from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.distributions import Distribution, quantiles
from gridgames.environment.horizon import MINUTES_PER_DAY, Horizon

LEVELS = (np.arange(4096) + 0.5) / 4096
"""A time of day is read at these quantiles, which cuts a normal one off at 3.7 deviations."""


@dataclass(frozen=True)
class PlugChain:
    """The chances of a change at the start of each slot, from one day before the horizon."""

    leaves: Floats
    """ε(t) = Pr(away in t | plugged in t − 1)."""
    returns: Floats
    """δ(t) = Pr(plugged in t | away in t − 1)."""
    slots_per_day: int

    @classmethod
    def of(
        cls,
        departure_h: Distribution,
        arrival_h: Distribution,
        trip_probability: float,
        horizon: Horizon,
    ) -> "PlugChain":
        per_day = MINUTES_PER_DAY // horizon.slot_minutes
        since_start_h = horizon.clock_h - horizon.starts_at_minutes / 60
        of_day = np.rint(since_start_h / horizon.slot_hours).astype(int) % per_day
        of_day = np.concatenate([np.arange(per_day), of_day])
        leaves = _hazards(departure_h, trip_probability, horizon)
        return cls(leaves[of_day], _hazards(arrival_h, 1.0, horizon)[of_day], per_day)

    def sample(self, count: int, rng: np.random.Generator) -> Bools:
        """Plug states, EVs × slots, from one day before the horizon."""
        plugged = np.empty((count, len(self.leaves)), dtype=bool)
        state = rng.random(count) < self._plugged_at_first()
        for slot, (leaves, returns) in enumerate(zip(self.leaves, self.returns, strict=True)):
            state = plugged[:, slot] = state ^ (
                rng.random(count) < np.where(state, leaves, returns)
            )
        return plugged

    def _plugged_at_first(self) -> float:
        """The chance p that a day leaves unchanged: a day maps p to offset + slope · p."""
        offset, slope = 0.0, 1.0
        for slot in range(self.slots_per_day):
            kept = 1 - self.leaves[slot] - self.returns[slot]
            offset, slope = self.returns[slot] + kept * offset, kept * slope
        return offset / (1 - slope) if slope < 1 else 1.0


def _hazards(time_h: Distribution, probability: float, horizon: Horizon) -> Floats:
    """For each slot of a day: Pr(it happens at its start | it has not happened yet)."""
    since_start_h = quantiles(time_h, LEVELS) - horizon.starts_at_minutes / 60
    edges, counts = np.unique(
        np.floor(since_start_h / horizon.slot_hours + 0.5), return_counts=True
    )
    chance = probability * counts / len(LEVELS)
    spared = np.ones(MINUTES_PER_DAY // horizon.slot_minutes)
    hazard = chance / (1 - chance.cumsum() + chance)
    np.multiply.at(spared, (edges % len(spared)).astype(int), 1 - hazard)
    return 1 - spared
