"""The one result type of every mechanism."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import networkx as nx
import pandas as pd
from numpy.typing import NDArray

from gridgames.mechanisms.certificate import Certificate
from gridgames.mechanisms.charts import Chart
from gridgames.mechanisms.mechanism import Strategies

RUN_FORMAT = 1

Status = Literal["equilibrium", "not-converged", "baseline"]
Cause = Literal["cycle", "stalled", "round-limit", "time-limit", "fell-short", "failed-check"]


@dataclass(frozen=True)
class Ending:
    """How play ended. The result holds the strategies of `best_round`."""

    status: Status
    best_round: int
    cause: Cause | None = None
    period: int | None = None

    def explain(self, certificate: Certificate) -> str:
        """The status and the certificate in plain words."""
        share, tolerance = (
            f"{100 * certificate.max_regret:.3g}%",
            f"{100 * certificate.tolerance:g}%",
        )
        gain = f"{certificate.worst_agent} could still gain {share} by deviating alone"
        if self.status == "baseline":
            return f"A baseline in which nobody plays: {gain}."
        if self.status == "equilibrium":
            limit = f"more than {share}" if certificate.max_regret >= 1e-9 else "anything"
            if certificate.scope == "global":
                return f"No agent can gain {limit} by deviating alone (tolerance {tolerance})."
            return f"A search found no agent that gains {limit} alone (tolerance {tolerance})."
        if certificate.failed_checks:
            failed = ", ".join(check.name for check in certificate.failed_checks)
            return (
                f"No round passed every check. Round {self.best_round} is kept; failed: {failed}."
            )
        why = {
            "cycle": f"Play cycles with period {self.period}; try a damped or averaged rule",
            "stalled": "The strategies stopped moving short of an equilibrium",
            "round-limit": "Play reached mechanism.max_rounds",
            "time-limit": "Play reached mechanism.time_limit_s",
        }.get(self.cause or "", "The solver finished short of an equilibrium")
        return f"{why}. In the best round, {self.best_round}, {gain} (tolerance {tolerance})."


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
    """A row per round: the largest relative regret, and the messages sent so far."""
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

    @property
    def status(self) -> Status:
        return self.ending.status

    @property
    def mechanism(self) -> str:
        return self.scenario["mechanism"]["name"]

    @property
    def verdict(self) -> str:
        return self.ending.explain(self.certificate)

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return {
            "format": RUN_FORMAT,
            "title": self.scenario["title"],
            "mechanism": self.mechanism,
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
