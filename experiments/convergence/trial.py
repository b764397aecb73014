"""Plays one rule from one start, and keeps what a comparison of rules needs."""

import math
from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.experiments.runs.running import run
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.mechanisms.core.agent_classes import Agents
from gridgames.mechanisms.core.result import Ending, Result
from gridgames.mechanisms.core.scenario import Scenario

FINEST_TOLERANCE = 1e-6
NOISE = 1e-13
"""A relative regret below this is rounding error."""
MOST_NUMBERS = 20_000
"""Of a larger strategy only an even sample is compared."""


@dataclass(frozen=True)
class Trial:
    ending: Ending
    rounds: int
    messages: int
    max_regret: float
    metrics: dict[str, float]
    warnings: tuple[str, ...]
    regret_by_round: Floats
    """This and the fields below come from play that goes on beyond the tolerance."""
    final_regret: float
    strategies: dict[str, Floats]
    payoffs: Floats

    @property
    def settled(self) -> bool:
        return self.ending.status == "equilibrium"

    @property
    def rate(self) -> float:
        return math.nan if self.ending.cause == "cycle" else estimate_rate(self.regret_by_round)


def play_trial(scenario: Scenario, agents: Agents | None = None) -> Trial:
    result = run(scenario, agents=agents)
    refined = _refined(scenario, agents, result)
    return Trial(
        ending=result.ending,
        rounds=len(result.convergence),
        messages=int(result.convergence["messages"].iloc[-1]),
        max_regret=result.certificate.max_regret,
        metrics=dict(result.metrics),
        warnings=result.warnings,
        regret_by_round=refined.convergence["max_regret"].to_numpy(dtype=float),
        final_regret=refined.certificate.max_regret,
        strategies={name: _sample(part) for name, part in refined.strategies.items()},
        payoffs=np.array([row.payoff for row in refined.certificate.regrets]),
    )


def estimate_rate(regret_by_round: Floats) -> float:
    """The factor per round: a least-squares line through log regret, in the later half of play."""
    rounds = np.flatnonzero(np.isfinite(regret_by_round) & (regret_by_round > NOISE))
    if len(rounds) < 3:
        return math.nan
    later = rounds[-max(len(rounds) // 2, 3) :]
    return math.exp(np.polyfit(later, np.log(regret_by_round[later]), 1)[0])


def _refined(scenario: Scenario, agents: Agents | None, result: Result) -> Result:
    """A regret of 1% leaves strategies some 10% apart: too coarse to tell equilibria apart."""
    settings = scenario.mechanism
    tolerance = max(settings.tolerance / 1000, FINEST_TOLERANCE)
    if result.status != "equilibrium" or result.certificate.max_regret <= tolerance:
        return result
    rounds = min(4 * len(result.convergence) + 10, settings.max_rounds)
    finer = {"mechanism.tolerance": tolerance, "mechanism.max_rounds": rounds}
    refined = run(load_scenario(scenario, finer), agents=agents)
    return refined if refined.certificate.max_regret <= result.certificate.max_regret else result


def _sample(strategy: Floats) -> Floats:
    flat = np.asarray(strategy, dtype=float).ravel()
    return flat[np.linspace(0, flat.size - 1, min(flat.size, MOST_NUMBERS)).round().astype(int)]
