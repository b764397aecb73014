"""Plays one rule from one start, and keeps what a comparison of rules needs."""

import math
import time
from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.experiments.convergence.paths import Tracker
from gridgames.experiments.convergence.shared_work import shared_work
from gridgames.experiments.scenarios.iterating import require_iterating
from gridgames.mechanisms.core.agent_classes import Agents
from gridgames.mechanisms.core.certificate import Certificate
from gridgames.mechanisms.core.mechanism import Strategies
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.scenario import Scenario

FINEST_TOLERANCE = 1e-6
MOST_FURTHER_ROUNDS, PATIENCE = 40, 2
PROGRESS = 0.05
"""Play that gains less of its regret in a round would not get far in so few."""
NOISE = 1e-13
"""A relative regret below this is rounding error."""
MOST_NUMBERS = 20_000
"""Of a larger strategy only an even sample is compared."""


def _nothing() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True)
class Trial:
    status: str
    cause: str | None
    period: int | None
    rounds: int
    messages: int
    max_regret: float
    rule_changes: str
    metrics: dict[str, float] = field(default_factory=dict)
    """A map's trials have neither this nor the fields below."""
    warnings: list[str] = field(default_factory=list)
    regret_by_round: Floats = field(default_factory=_nothing)
    """This and the fields below come from play that goes on beyond the tolerance."""
    final_regret: float = math.nan
    strategies: dict[str, Floats] = field(default_factory=dict)
    first_sizes: dict[str, float] = field(default_factory=dict)
    """Of the strategies after one round, as a scale for those that end near zero."""
    payoffs: Floats = field(default_factory=_nothing)
    measured_rate: float = math.nan
    """The factor by which the strategies' steps shrink in a round."""
    way_left: float = 0.0
    """How far they would still go at that rate, as a share of their size."""
    path: Floats = field(default_factory=_nothing)
    """Rounds × strategies, as a `Tracker` keeps them."""
    units: Floats = field(default_factory=_nothing)

    @property
    def settled(self) -> bool:
        return self.status == "equilibrium"

    @property
    def rate(self) -> float:
        return math.nan if self.cause == "cycle" else estimate_rate(self.regret_by_round)


def play_trial(
    scenario: Scenario,
    agents: Agents | None = None,
    world: Hashable | None = None,
    briefly: bool = False,
) -> Trial:
    """`briefly` tells only how play ended."""
    model = GameModel(scenario, agents=agents, shared=shared_work(world))
    try:
        require_iterating(model)
        model.keep_no_records()
        tracker, regrets = Tracker(model), []
        while model.running:
            model.step()
            tracker.note()
            regrets.append(model.max_regret)
            if model.round == 1 and not briefly:
                first = model.mechanism.strategies().items()
                sizes = {name: float(np.linalg.norm(_sample(part))) for name, part in first}
        ending, certificate, strategies = model.kept_round()
        changes = [name for number, name in model.referee.changes.items() if number <= model.round]
        counts = model.round, model.messages, certificate.max_regret, ", ".join(changes)
        trial = Trial(ending.status, ending.cause, ending.period, *counts)
        if briefly:
            return trial
        outcome = model.describe(strategies, certificate)
        if trial.settled:
            certificate, strategies = _play_on(model, tracker, regrets, certificate, strategies)
        return replace(
            trial,
            metrics=dict(outcome.metrics),
            warnings=list(outcome.warnings),
            regret_by_round=np.array(regrets),
            final_regret=certificate.max_regret,
            strategies={name: _sample(part) for name, part in strategies.items()},
            first_sizes=sizes,
            payoffs=np.array([row.payoff for row in certificate.regrets]),
            measured_rate=1.0 if ending.cause == "cycle" else tracker.rate(trial.settled),
            way_left=tracker.way_left,
            path=np.array(tracker.points, dtype=np.float32),
            units=tracker.units,
        )
    finally:
        model.release()


def estimate_rate(by_round: Floats) -> float:
    """The factor per round: a least-squares line through the logarithms, in the later half."""
    rounds = np.flatnonzero(np.isfinite(by_round) & (by_round > NOISE))
    if len(rounds) < 3:
        return math.nan
    later = rounds[-max(len(rounds) // 2, 3) :]
    return math.exp(np.polyfit(later, np.log(by_round[later]), 1)[0])


def _play_on(
    model: GameModel, tracker: Tracker, regrets: list[float], best: Certificate, kept: Strategies
) -> tuple[Certificate, Strategies]:
    """A regret of 1% leaves strategies some 10% apart: too coarse to tell equilibria apart."""
    settings, idle = model.settings.mechanism, 0
    finer = max(settings.tolerance / 1000, FINEST_TOLERANCE)
    rounds = min(3 * model.round + 10, MOST_FURTHER_ROUNDS, settings.max_rounds - model.round)
    deadline = time.monotonic() + model.seconds_left
    for _ in range(rounds):
        if best.max_regret <= finer or idle >= PATIENCE or time.monotonic() > deadline:
            break
        model.play_unrecorded()
        tracker.note()
        strategies, certificate = model.estimate()
        regrets.append(certificate.max_regret)
        idle = 0 if certificate.max_regret < (1 - PROGRESS) * best.max_regret else idle + 1
        if certificate.max_regret < best.max_regret and not certificate.failed_checks:
            best, kept = certificate, strategies
    return best, kept


def _sample(strategy: Floats) -> Floats:
    flat = np.asarray(strategy, dtype=float).ravel()
    return flat[np.linspace(0, flat.size - 1, min(flat.size, MOST_NUMBERS)).round().astype(int)]
