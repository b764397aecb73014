"""What a mechanism finds when it examines a set of strategies: the evidence for a certificate."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridgames.agents.party import Party

Scope = Literal["global", "local", "price-taking"]
"""From the strongest claim to the weakest."""

PRECISION = 1e-6
"""A physical rule may be missed by this share of the quantities involved."""


class Peers(NamedTuple):
    """Players of one kind who are judged together, as a crowd is, because that is quicker."""

    name: str
    kind: str
    names: Sequence[str]


@dataclass(frozen=True)
class Standing:
    """What one player gets, and the most that it could get. For a crowd, every field has a row per
    member."""

    party: Party | Peers
    """The `Player` or `Crowd` that is judged."""
    payoff: ArrayLike
    """What it gets under the strategies that are audited, in currency."""
    best_payoff: ArrayLike
    """The most that it could get by deviating alone, or an upper bound on that."""
    turnover: ArrayLike
    """Its receipts or its payments, whichever is more."""
    strategy: ArrayLike
    """Its own part of the strategies, to record how far it moved."""
    scope: Scope = "global"
    """`local` if the best deviation was searched for, and a better one may exist. `price-taking`
    if it was found at fixed prices, although the agent could move them."""
    worst_part: ArrayLike = 0.0
    """Where parts of the game, such as slots, must each be an equilibrium: its largest relative
    regret in any of them. The certificate reports no less."""
    stake: ArrayLike | None = None
    """What the game can change of its payoff, against which its regret is measured. Give it where
    the payoff holds sunk costs or fixed earnings. Default: the size of the payoff, and at least 5%
    of the turnover."""
    found_payoff: ArrayLike | None = None
    """The payoff of the best deviation found, where `best_payoff` is only a bound."""
    bound: ArrayLike | None = None
    """A proven upper bound on its payoff, where the scope is not `global` and one is known."""
    deviation: ArrayLike | None = None
    """A better strategy that a search came upon, for `Mechanism.take_up`."""


@dataclass(frozen=True)
class Check:
    """A rule of physics or accounting, with the largest amount by which it is missed."""

    name: str
    """What the certificate calls the rule."""
    violation: float
    """The largest amount by which it is missed, in the rule's own unit."""
    allowed: float
    """The largest violation that is put down to rounding."""

    @property
    def passed(self) -> bool:
        """Whether the violation is within what is allowed."""
        return self.violation <= self.allowed

    @classmethod
    def within(
        cls,
        name: str,
        values: ArrayLike,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        *,
        scale: float = 0.0,
    ) -> "Check":
        """Check that lower ≤ values ≤ upper.

        Give the usual size as `scale` where all values might be near zero.
        """
        array = np.asarray(values, dtype=float)
        size = float(np.abs(array).max(initial=0))
        if not math.isfinite(size):
            return cls(name, sys.float_info.max, 0.0)
        excess = float(np.maximum(lower - array, array - upper).max(initial=0))
        violation = excess if math.isfinite(excess) else sys.float_info.max
        return cls(name, violation, PRECISION * max(scale, size))

    @classmethod
    def equal(cls, name: str, left: ArrayLike, right: ArrayLike, *, scale: float = 0.0) -> "Check":
        """Check that two arrays are equal. `scale` is as in `within`."""
        return cls.within(name, left, right, right, scale=scale)


@dataclass(frozen=True)
class Audit:
    """The evidence for a certificate, which `Mechanism.audit` returns."""

    standings: Sequence[Standing]
    """A `Standing` for each player or crowd that is judged."""
    checks: Sequence[Check] = ()
    """A `Check` for each rule of physics or accounting."""
    notes: Sequence[str] = ()
    """The limits of this certificate, in plain sentences."""
    merit: float | None = None
    """The round with the most is kept. By default that is the one with the least regret."""
