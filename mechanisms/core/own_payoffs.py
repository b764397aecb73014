"""Judges agents by a payoff that a subclass defines, for which no best response is known."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from gridgames.agents.decider import Decider
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.audit import Standing
from gridgames.mechanisms.core.certificate import stake_of

MOST_CLIMBS = 100
"""Every member tries a few plain alternatives, and an even sample of this many a whole search."""

DeciderT = TypeVar("DeciderT", bound=Decider)


def with_own_payoffs(
    built_in: Standing,
    agents: Sequence[DeciderT],
    judge: Callable[[DeciderT, bool], tuple[float, float]],
    climbs: int = MOST_CLIMBS,
) -> Standing:
    """`judge` gives an agent's payoff and the best found, and is told whether to search in full.

    A constant in the payoff must not shrink the regret, so the stake is at most the built-in one.
    """
    sample = set(np.linspace(0, len(agents) - 1, climbs).round().tolist())
    payoff, best = np.transpose([judge(agent, row in sample) for row, agent in enumerate(agents)])
    best = np.fmax(best, payoff)
    own, usual = _stake(replace(built_in, payoff=payoff, best_payoff=best)), _stake(built_in)
    stake = np.where(usual > 0, np.minimum(own, usual), own)
    return Standing(
        built_in.party, payoff, best, built_in.turnover, built_in.strategy, "local", stake=stake
    )


def against_best(standing: Standing) -> Standing:
    """For payoffs that are gains: one that forgoes all of its gain has a regret of 100%."""
    return replace(standing, stake=_stake(replace(standing, stake=None)))


def _stake(standing: Standing) -> Floats:
    if standing.stake is not None:
        return np.ravel(standing.stake)
    payoff = np.ravel(standing.payoff)
    return stake_of(
        np.maximum(np.abs(payoff), np.ravel(standing.best_payoff)), np.ravel(standing.turnover)
    )
