"""The one result type of every mechanism."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from importlib.metadata import version
from typing import Any, Literal

import networkx as nx
import pandas as pd
from numpy.typing import NDArray

from gridgames.mechanisms.core.agent_classes import PlayedBy
from gridgames.mechanisms.core.certificate import Certificate
from gridgames.mechanisms.core.charts import Chart
from gridgames.mechanisms.core.mechanism import Strategies

RUN_FORMAT = 1
FIRST_RELEASE = "0.1.0"
"""Its runs do not record their version."""
RELEASE = version("gridgames")
ROUNDING = 1e-9
"""A smaller relative regret is none."""

Status = Literal["equilibrium", "not-converged", "baseline"]
Cause = Literal[
    "cycle",
    "stalled",
    "no-progress",
    "round-limit",
    "time-limit",
    "fell-short",
    "failed-check",
    "own-agents",
]


@dataclass(frozen=True)
class Ending:
    """How play ended. The result holds the strategies of `best_round`."""

    status: Status
    best_round: int
    cause: Cause | None = None
    period: int | None = None

    def explain(self, certificate: Certificate, currency: str = "") -> str:
        """The status and the certificate in plain words. With a `currency`, a gap that is larger
        than the payoff itself is given in money."""
        tolerance, gain = f"{100 * certificate.tolerance:g}%", _gain(certificate, currency)
        if self.status == "baseline":
            return f"A baseline in which nobody plays: {gain}."
        if self.status == "equilibrium":
            some = certificate.max_regret >= ROUNDING
            limit = f"more than {_share(certificate.max_regret)}" if some else "anything"
            claim = {
                "global": f"No agent can gain {limit} by deviating alone",
                "local": f"A search found no agent that gains {limit} alone",
                "price-taking": f"At fixed prices, no agent can gain {limit} alone",
            }[certificate.scope]
            return f"{claim} (tolerance {tolerance}).{_by_moving_prices(certificate)}"
        if certificate.failed_checks:
            failed = ", ".join(check.name for check in certificate.failed_checks)
            return (
                f"No round passed every check. Round {self.best_round} is kept; failed: {failed}."
            )
        if self.cause == "own-agents":
            return f"Only your own agents do not play their best: {gain} (tolerance {tolerance})."
        why = {
            "cycle": f"Play cycles with period {self.period}; try a damped or averaged rule",
            "stalled": "The strategies stopped moving short of an equilibrium",
            "no-progress": "Play went in circles for mechanism.patience rounds",
            "round-limit": "Play reached mechanism.max_rounds",
            "time-limit": "Play reached mechanism.time_limit_s",
        }.get(self.cause or "", "The solver finished short of an equilibrium")
        return f"{why}. In the best round, {self.best_round}, {gain} (tolerance {tolerance})."


def strategic_headline(certificate: Certificate, currency: str) -> dict[str, str]:
    """A line for the headline, if someone does better than an equilibrium of price takers."""
    if not certificate.can_be_gamed:
        return {}
    gain = f"{certificate.strategic_gain:,.2f} {currency}"
    return {
        "Market power": f"{certificate.strategic_agent} could gain {gain} "
        f"({_share(certificate.strategic_regret or 0)}) "
        "by changing all its choices at once, so this holds only if nobody tries to move the prices"
    }


def _gain(certificate: Certificate, currency: str) -> str:
    agent, most, found = certificate.worst_agent, certificate.max_regret, certificate.found_regret
    if found is None or most - found <= 1e-3 * most + ROUNDING:
        return f"{agent} could still gain {_share(most)} by deviating alone"
    best = f"the best deviation found gains {_share(found)}"
    if found < ROUNDING:
        best = "no better deviation was found"
    gap = _share(most)
    for row in certificate.regrets:
        if currency and row.agent == agent and row.regret > abs(row.payoff):
            gap = f"{row.regret:,.2f} {currency}"
    return f"{agent} could still gain up to {gap} by deviating alone, though {best}"


def _by_moving_prices(certificate: Certificate) -> str:
    if certificate.scope != "price-taking" or certificate.strategic_regret is None:
        return ""
    share = _share(certificate.strategic_regret)
    if certificate.can_be_gamed:
        return f" But {certificate.strategic_agent} can gain {share} by moving the prices."
    return f" A search among moves that change the prices found a gain of {share} at most."


def _share(regret: float) -> str:
    percent = 100 * regret if regret >= ROUNDING else 0
    return f"{Decimal(f'{percent:.3g}'):f}%" if percent < 100 else f"{percent:,.0f}%"


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    scenario: Mapping[str, Any]
    """Every setting, with the defaults filled in."""
    ending: Ending
    certificate: Certificate
    metrics: Mapping[str, float]
    series: pd.DataFrame
    """A row per slot."""
    rounds: pd.DataFrame
    """A row per round and agent: payoff, regret and change of strategy."""
    convergence: pd.DataFrame
    """A row per round: the largest relative regret, and the messages sent so far. Where `auto`
    changed the rule, `new_rule` names it in its first round."""
    messages: pd.DataFrame
    network: nx.Graph
    """Who may talk to whom. Nodes have a `kind` and a `count` of agents."""
    tables: Mapping[str, pd.DataFrame]
    arrays: Mapping[str, NDArray[Any]]
    strategies: Strategies
    draws: Mapping[str, NDArray[Any]]
    """The random parts of the world, as they were drawn."""
    readings: Mapping[str, Any]
    """How each input file was understood, by scenario key."""
    headline: Mapping[str, str]
    charts: tuple[Chart, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    version: str = RELEASE
    """The release of gridgames that played it."""
    agents: Mapping[str, PlayedBy] = field(default_factory=dict)
    """By role, the class that played it. Empty in a run that was saved without them."""
    documents: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """What the game exports for other programs, as plain JSON values."""
    frames: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """For the replay: the state of the world, with a row for each number in `round`."""

    @property
    def status(self) -> Status:
        return self.ending.status

    @property
    def mechanism(self) -> str:
        return self.scenario["mechanism"]["name"]

    @property
    def verdict(self) -> str:
        currency = "" if self.version == FIRST_RELEASE else self.scenario["currency"]
        return self.ending.explain(self.certificate, currency)

    @property
    def rule_changes(self) -> dict[int, str]:
        """By its first round, each rule that `auto` changed to."""
        names = self.convergence.set_index("round").get("new_rule", {})
        return {int(number): name for number, name in names.items() if name}

    @property
    def rules_in_words(self) -> str:
        changes = (f"to {name} in round {number:,}" for number, name in self.rule_changes.items())
        return f"Play went in circles, so the rule changed {', '.join(changes)}."

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return {
            "format": RUN_FORMAT,
            "version": self.version,
            "title": self.scenario["title"],
            "mechanism": self.mechanism,
            **({"agents": dict(self.agents)} if self.agents else {}),
            "currency": self.scenario["currency"],
            "status": self.status,
            "cause": self.ending.cause,
            "period": self.ending.period,
            "verdict": self.verdict,
            "rounds": len(self.convergence),
            "best_round": self.ending.best_round,
            "messages": int(self.convergence["messages"].iloc[-1]),
            "certificate": self.certificate.summary(),
            "metrics": dict(self.metrics),
            "headline": dict(self.headline),
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
            "readings": dict(self.readings),
            "slots": self.series.index.tolist(),
            "series": {name: column.tolist() for name, column in self.series.items()},
        }

    def __repr__(self) -> str:
        return f"Result({self.mechanism}, {self.status}, {self.certificate!r})"
