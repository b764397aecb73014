"""Solver `swarm`: particle swarm optimisation over tariffs, as in Xiong et al. 2022."""

from collections.abc import Generator

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.tariff import TariffRules

# Clerc and Kennedy's constriction coefficients.
INERTIA = 0.7298
PULL = 1.4962
PATIENCE = 25
"""The swarm gives up after this many generations without a gain."""

Fitness = tuple[float, float]
"""Minus how far a tariff breaks the rules, then its profit: compared in that order."""


def swarm(
    rules: TariffRules, particles: int, rng: np.random.Generator
) -> Generator[Floats, Fitness, None]:
    """Yields one candidate at a time, and must be sent its fitness. It knows nothing else."""
    shape = (particles, len(rules.floor))
    position = np.array([rules.nearest(p) for p in rng.uniform(rules.floor, rules.cap, shape)])
    velocity = (rng.uniform(rules.floor, rules.cap, shape) - position) / 2
    own_best, own_fitness = position.copy(), [(-np.inf, -np.inf)] * particles
    leader, idle = 0, 0
    while idle < PATIENCE:
        record = own_fitness[leader]
        for particle in range(particles):
            fitness = yield position[particle].copy()
            if fitness > own_fitness[particle]:
                own_best[particle], own_fitness[particle] = position[particle], fitness
            if fitness > own_fitness[leader]:
                leader = particle
        gained = own_fitness[leader] > (record[0], record[1] + 1e-7 * abs(own_fitness[leader][1]))
        idle = 0 if gained else idle + 1
        own, social = PULL * rng.random((2, *shape))
        velocity = INERTIA * velocity + own * (own_best - position)
        velocity += social * (own_best[leader] - position)
        position = np.array([rules.nearest(price) for price in position + velocity])
