"""Solver `swarm`: particle swarm optimisation over tariffs, after Xiong et al. 2022.

Profit has narrow ridges where prices tie, on which a textbook swarm stalls. So each particle also
drifts toward higher prices where the EVs answered it with more load, and half of its moves weigh
all slots alike, which keeps to a ridge.
"""

import numpy as np

from gridgames.environment.markets.tariff import TariffRules
from gridgames.mechanisms.retail_pricing.solvers.answer import Candidates

# Clerc and Kennedy's constriction coefficients.
INERTIA = 0.7298
PULL = 1.4962
DRIFT = 0.5
"""At first, as a share of the mean range of a price. It fades to nothing by the last generation."""
MOST_GENERATIONS = 250


def swarm(
    rules: TariffRules, particles: int, most_candidates: int, rng: np.random.Generator
) -> Candidates:
    slots, reach = len(rules.floor), float(np.mean(rules.cap - rules.floor))
    starts, targets = rng.uniform(rules.floor, rules.cap, (2, particles, slots))
    position = np.array([rules.nearest(price) for price in starts])
    velocity = (targets - position) / 2
    own_best, own_fitness = position.copy(), [(-np.inf, -np.inf)] * particles
    leader, generations = 0, int(np.clip(most_candidates // particles, 1, MOST_GENERATIONS))
    for generation in range(generations):
        drift = DRIFT * reach * (1 - generation / generations) ** 2
        for particle, (price, speed) in enumerate(zip(position, velocity, strict=True)):
            answer = yield price.copy()
            if (fitness := answer.fitness) > own_fitness[particle]:
                own_best[particle], own_fitness[particle] = price, fitness
            if fitness > own_fitness[leader]:
                leader = particle
            own, social = PULL * rng.random((2, rng.choice([1, slots])))
            busy = answer.load_kw - answer.load_kw.mean()
            speed *= INERTIA
            speed += own * (own_best[particle] - price) + social * (own_best[leader] - price)
            speed += drift * rng.random() * busy / (np.abs(busy).max() or 1.0)
            price[:] = rules.nearest(price + speed)
