"""Tells whether two plays ended in the same equilibrium."""

import math
from collections.abc import Mapping

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.experiments.convergence.paths import NEAR_ZERO
from gridgames.experiments.convergence.trial import Trial

REACH = 3.0
"""Near a smooth optimum regret is the square of the distance to the best response. The
equilibrium may lie a few such distances further on, and further still where play creeps."""
ROUNDING = 1e-4


def number_equilibria(trials: Mapping[int, Trial]) -> dict[int, int]:
    """Settled trials that cannot be told apart get one number. The most exact ones lead."""
    leaders: list[Trial] = []
    numbers = {}
    for key, trial in sorted(trials.items(), key=lambda item: (item[1].final_regret, item[0])):
        if not trial.settled:
            continue
        near = [leader for leader in leaders if _alike(leader, trial)]
        if not near:
            leaders.append(trial)
        nearest = min(near or [trial], key=lambda leader: strategy_distance(leader, trial))
        numbers[key] = next(n for n, leader in enumerate(leaders, 1) if leader is nearest)
    return numbers


def strategy_distance(one: Trial, other: Trial) -> float:
    """The largest relative difference in any part of the strategies, as their units differ."""
    return max(
        _distance(
            part, other.strategies[name], max(it.first_sizes.get(name, 0) for it in (one, other))
        )
        for name, part in one.strategies.items()
    )


def payoff_distance(one: Trial, other: Trial) -> float:
    return _distance(one.payoffs, other.payoffs)


def _alike(one: Trial, other: Trial) -> bool:
    blur = sum(math.sqrt(trial.final_regret) + trial.way_left for trial in (one, other))
    return strategy_distance(one, other) <= REACH * blur + ROUNDING


def _distance(one: Floats, other: Floats, first_size: float = 0.0) -> float:
    if one.shape != other.shape:
        return math.inf
    size = max(float(np.linalg.norm(one)), float(np.linalg.norm(other)), NEAR_ZERO * first_size)
    return float(np.linalg.norm(one - other) / size) if size > 1e-9 else 0.0
