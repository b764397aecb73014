"""The certificate: how much each agent could still gain by deviating alone."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridgames.agents.party import Party
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.audit import Audit, Check, Scope, Standing

TURNOVER_SHARE = 0.05
NEGLIGIBLE = 1e-9
"""No regret is measured against less than this share of the largest stake in the game."""
OVERSHOOT = 1e-4
"""A payoff further above its supposed maximum than this share shows that the maximum is false."""
MOST_LISTED = 1_000
"""A larger crowd is one row: its total payoff and regret, and its worst relative regret."""


class Regret(NamedTuple):
    agent: str
    party: str
    kind: str
    agents: int
    """How many agents the row stands for."""
    payoff: float
    regret: float
    relative_regret: float


@dataclass(frozen=True)
class Regrets:
    """The regrets of one party's agents, as arrays."""

    party: Party
    payoff: Floats
    gain: Floats
    """Best payoff − payoff; negative only through rounding or a false maximum."""
    stake: Floats
    worst_part: Floats

    @cached_property
    def relative(self) -> Floats:
        ratio = np.maximum(np.maximum(self.gain, 0) / self.stake, self.worst_part)
        return ratio if np.isfinite(ratio).all() else np.nan_to_num(ratio, nan=np.inf)

    def rows(self, most: int) -> Iterator[Regret]:
        party, regret, relative = self.party, np.maximum(self.gain, 0), self.relative
        if len(regret) > most:
            sums = float(self.payoff.sum()), float(regret.sum()), float(relative.max())
            yield Regret(party.name, party.name, party.kind, len(regret), *sums)
            return
        numbers = zip(self.payoff.tolist(), regret.tolist(), relative.tolist(), strict=True)
        for name, row in zip(party.names, numbers, strict=True):
            yield Regret(name, party.name, party.kind, 1, *row)


def stake_of(payoff: ArrayLike, turnover: ArrayLike) -> Floats:
    """What a regret is measured against."""
    return np.maximum(np.abs(payoff), TURNOVER_SHARE * np.abs(turnover))


def measure_regrets(audit: Audit) -> list[Regrets]:
    """Relative regret = (best payoff − payoff) ÷ max(|payoff|, 5% of turnover)."""
    payoffs = [_per_agent(standing, standing.payoff) for standing in audit.standings]
    stakes = [
        stake_of(payoff, standing.turnover)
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


@dataclass(frozen=True)
class Certificate:
    max_regret: float
    """The largest relative regret of any agent."""
    worst_agent: str
    scope: Scope
    tolerance: float
    checks: tuple[Check, ...]
    notes: tuple[str, ...]
    regrets: tuple[Regret, ...]

    @property
    def failed_checks(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]

    @property
    def holds(self) -> bool:
        """Whether the strategies are physically sound and an equilibrium within the tolerance."""
        return self.max_regret <= self.tolerance and not self.failed_checks

    @classmethod
    def of(cls, audit: Audit, tolerance: float) -> "Certificate":
        parties = measure_regrets(audit)
        worst = max((p for p in parties if len(p.gain)), key=lambda p: p.relative.max())
        overshoot = max((-party.gain / party.stake).max(initial=0) for party in parties)
        sound = Check("no payoff exceeds its maximum", float(np.nan_to_num(overshoot)), OVERSHOOT)
        local = any(standing.scope == "local" for standing in audit.standings)
        return cls(
            max_regret=float(worst.relative.max()),
            worst_agent=worst.party.names[int(worst.relative.argmax())],
            scope="local" if local else "global",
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
            "checks": [{**asdict(check), "passed": check.passed} for check in self.checks],
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return (
            f"Certificate(max_regret={self.max_regret:.3g}, worst_agent={self.worst_agent!r}, "
            f"scope={self.scope!r}, holds={self.holds})"
        )
