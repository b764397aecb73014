"""The certificate: how much each agent could still gain by deviating alone."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from gridgames.agents.party import Party
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.audit import Audit, Check, Peers, Scope, Standing

TURNOVER_SHARE = 0.05
NEGLIGIBLE = 1e-9
"""No regret is measured against less than this share of the largest stake in the game."""
OVERSHOOT = 1e-4
"""A payoff further above its supposed maximum than this share shows that the maximum is false."""
MOST_LISTED = 1_000
"""A larger crowd is one row: its total payoff and regret, and its worst relative regret."""
FINDINGS = (
    "found_regret",
    "proven_regret",
    "strategic_regret",
    "strategic_agent",
    "strategic_gain",
)
"""The certificate's optional fields."""


class Regret(NamedTuple):
    """One row of a certificate: what an agent gets, and how much more it could get."""

    agent: str
    """The agent's name, or that of a crowd which is listed as one row."""
    party: str
    """The crowd to which it belongs, or else its own name."""
    kind: str
    """What sort of agent it is, such as `operator`."""
    agents: int
    """How many agents the row stands for."""
    payoff: float
    """What it gets, in currency."""
    regret: float
    """How much more it could get by deviating alone, in currency."""
    relative_regret: float
    """The regret as a share of what the agent has at stake."""


@dataclass(frozen=True)
class Regrets:
    """The regrets of one party's agents, as arrays."""

    party: Party | Peers
    payoff: Floats
    gain: Floats
    """Best payoff − payoff; negative only through rounding or a false maximum."""
    stake: Floats
    worst_part: Floats

    @cached_property
    def relative(self) -> Floats:
        ratio = np.maximum(np.maximum(self.gain, 0) / self.stake, self.worst_part)
        return ratio if np.isfinite(ratio).all() else np.nan_to_num(ratio, nan=np.inf)

    def against(self, other_payoff: ArrayLike | None) -> "Regrets":
        """The regrets if that were the best payoff. None leaves them as they are."""
        if other_payoff is None:
            return self
        return replace(self, gain=np.reshape(other_payoff, self.payoff.shape) - self.payoff)

    def rows(self, most: int) -> Iterator[Regret]:
        party, regret, relative = self.party, np.maximum(self.gain, 0), self.relative
        if len(regret) > most:
            sums = float(self.payoff.sum()), float(regret.sum()), float(relative.max())
            yield Regret(party.name, party.name, party.kind, len(regret), *sums)
            return
        numbers = zip(self.payoff.tolist(), regret.tolist(), relative.tolist(), strict=True)
        for name, row in zip(party.names, numbers, strict=True):
            yield Regret(
                name, name if isinstance(party, Peers) else party.name, party.kind, 1, *row
            )


def stake_of(payoff: ArrayLike, turnover: ArrayLike) -> Floats:
    """What a regret is measured against: |payoff|, and at least 5% of the turnover."""
    return np.maximum(np.abs(payoff), TURNOVER_SHARE * np.abs(turnover))


def stake_beyond(idle_payoff: float, best_payoff: float, moved: float, usual: ArrayLike) -> float:
    """What a choice can change: the best payoff less that of the choice made without a game, and
    at least 5% of the money that it moves. Never more than the `usual` stake."""
    return float(np.minimum(stake_of(max(best_payoff - idle_payoff, 0), moved) or np.inf, usual))


def measure_regrets(audit: Audit) -> list[Regrets]:
    """Relative regret = (best payoff − payoff) ÷ stake."""
    payoffs = [_per_agent(standing, standing.payoff) for standing in audit.standings]
    stakes = [
        stake_of(payoff, standing.turnover)
        if standing.stake is None
        else _per_agent(standing, standing.stake)
        for payoff, standing in zip(payoffs, audit.standings, strict=True)
    ]
    least = NEGLIGIBLE * (max(stake.max(initial=0) for stake in stakes) or 1.0)
    return [
        Regrets(
            standing.party,
            payoff,
            _per_agent(standing, standing.best_payoff) - payoff,
            np.maximum(stake, least),
            np.asarray(standing.worst_part, dtype=float),
        )
        for standing, payoff, stake in zip(audit.standings, payoffs, stakes, strict=True)
    ]


def _per_agent(standing: Standing, values: Any) -> Floats:
    return np.asarray(values, dtype=float).reshape(len(standing.party.names))


def _strategic(found: Regrets, payoffs: Mapping[str, ArrayLike]) -> Regrets:
    if found.party.name not in payoffs:
        return found
    return replace(found.against(payoffs[found.party.name]), worst_part=np.zeros(1))


class _Worst(NamedTuple):
    agent: str
    relative: float
    gain: float


def _worst(parties: list[Regrets]) -> _Worst:
    worst = max((each for each in parties if len(each.gain)), key=lambda p: p.relative.max())
    row = int(worst.relative.argmax())
    return _Worst(
        worst.party.names[row], float(worst.relative[row]), max(float(worst.gain[row]), 0.0)
    )


@dataclass(frozen=True)
class Certificate:
    """How much each agent could still gain by deviating alone, and whether every check passes."""

    max_regret: float
    """The largest relative regret of any agent, which decides the status."""
    worst_agent: str
    """The agent that has that regret."""
    scope: Scope
    """How much is claimed: `global`, `local` or `price-taking`."""
    tolerance: float
    """The largest relative regret that counts as an equilibrium."""
    checks: tuple[Check, ...]
    """A `Check` for each rule of physics or accounting."""
    notes: tuple[str, ...]
    """The limits of this certificate, in plain sentences."""
    regrets: tuple[Regret, ...]
    """A `Regret` for each agent."""
    found_regret: float | None = None
    """The largest relative gain of a deviation that was really found, within the scope. This and
    the fields below are None in a run that was saved without them."""
    proven_regret: float | None = None
    """No agent can gain more, whatever it does. None where nothing is proven."""
    strategic_regret: float | None = None
    """The largest relative gain found when an agent changes all that it controls at once, and the
    market answers. Only under `price-taking` can it differ from `found_regret`."""
    strategic_agent: str | None = None
    """The agent that has the strategic regret."""
    strategic_gain: float | None = None
    """What that agent gains, in currency."""

    @property
    def failed_checks(self) -> list[Check]:
        """The checks that did not pass."""
        return [check for check in self.checks if not check.passed]

    @property
    def holds(self) -> bool:
        """Whether the strategies are physically sound and an equilibrium within the tolerance."""
        return self.max_regret <= self.tolerance and not self.failed_checks

    @property
    def can_be_gamed(self) -> bool:
        """Whether an agent was found that gains more than the tolerance by moving the prices."""
        return self.scope == "price-taking" and (self.strategic_regret or 0) > self.tolerance

    @classmethod
    def of(
        cls,
        audit: Audit,
        tolerance: float,
        strategic_payoffs: Mapping[str, ArrayLike] | None = None,
    ) -> "Certificate":
        """`strategic_payoffs` are those of `Mechanism.strategic_payoffs`."""
        parties = measure_regrets(audit)
        pairs = list(zip(audit.standings, parties, strict=True))
        found = [regrets.against(standing.found_payoff) for standing, regrets in pairs]
        proven = [
            r.against(s.bound) for s, r in pairs if s.scope == "global" or s.bound is not None
        ]
        strategic = [_strategic(regrets, strategic_payoffs or {}) for regrets in found]
        overshoot = max((-party.gain / party.stake).max(initial=0) for party in parties)
        sound = Check("no payoff exceeds its maximum", float(np.nan_to_num(overshoot)), OVERSHOOT)
        worst, schemer = _worst(parties), _worst(strategic)
        scope = max((standing.scope for standing in audit.standings), key=get_args(Scope).index)
        # Where nobody tried to move the prices, nothing is known of what that would gain.
        tried = scope != "price-taking" or bool(strategic_payoffs)
        return cls(
            max_regret=worst.relative,
            worst_agent=worst.agent,
            scope=scope,
            found_regret=_worst(found).relative,
            proven_regret=_worst(proven).relative if len(proven) == len(pairs) else None,
            strategic_regret=schemer.relative if tried else None,
            strategic_agent=schemer.agent if tried else None,
            strategic_gain=schemer.gain if tried else None,
            tolerance=tolerance,
            checks=(*audit.checks, sound),
            notes=tuple(audit.notes),
            regrets=tuple(row for party in parties for row in party.rows(MOST_LISTED)),
        )

    def summary(self) -> dict[str, Any]:
        """Plain values for `summary.json`. The regrets of single agents have their own table."""
        return {
            "max_regret": self.max_regret,
            "scope": self.scope,
            "worst_agent": self.worst_agent,
            "tolerance": self.tolerance,
            **{name: getattr(self, name) for name in FINDINGS},
            "checks": [{**asdict(check), "passed": check.passed} for check in self.checks],
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return (
            f"Certificate(max_regret={self.max_regret:.3g}, worst_agent={self.worst_agent!r}, "
            f"scope={self.scope!r}, holds={self.holds})"
        )
