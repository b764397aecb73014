"""The one result type of every mechanism."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import entry_points, version
from typing import TYPE_CHECKING, Any, Literal

import networkx as nx
import pandas as pd
from numpy.typing import NDArray

from gridgames.mechanisms.core import verdict
from gridgames.mechanisms.core.agent_classes import PlayedBy
from gridgames.mechanisms.core.certificate import Certificate
from gridgames.mechanisms.core.charts import Chart
from gridgames.mechanisms.core.mechanism import Strategies
from gridgames.mechanisms.core.rounding import share

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RUN_FORMAT = 1
FIRST_RELEASE = "0.1.0"
"""Its runs do not record their version."""
RELEASE = version("gridgames")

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
    """`equilibrium`, `not-converged` or `baseline`."""
    best_round: int
    """The round that is kept."""
    cause: Cause | None = None
    """Why play did not converge, if it did not."""
    period: int | None = None
    """After how many rounds play repeats itself, if it cycles."""

    def explain(self, certificate: Certificate, currency: str = "") -> str:
        """The status and the certificate in plain words. With a `currency`, a gap that is larger
        than the payoff itself is given in money."""
        tolerance, gain = share(certificate.tolerance), verdict.gain(certificate, currency)
        if self.status == "baseline":
            return f"This is a baseline, in which nobody plays: {gain}."
        if self.status == "equilibrium":
            return verdict.of_equilibrium(certificate)
        if certificate.failed_checks:
            failed = ", ".join(check.name for check in certificate.failed_checks)
            return (
                f"No round passed every check. Round {self.best_round} is kept; failed: {failed}."
            )
        allowed = f"An equilibrium allows {tolerance}."
        if self.cause == "own-agents":
            return f"Only your own agents do not play their best: {gain}. {allowed}"
        why = {
            "cycle": f"Play cycles with period {self.period}",
            "stalled": "The strategies stopped moving short of an equilibrium",
            "no-progress": "Play went in circles for mechanism.patience rounds",
            "round-limit": "Play reached mechanism.max_rounds",
            "time-limit": "Play reached mechanism.time_limit_s",
        }.get(self.cause or "", "The solver finished short of an equilibrium")
        return f"{why}. Round {self.best_round} came nearest, and there {gain}. {allowed}"


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A game that was played and certified. `print` or a notebook shows its headline."""

    scenario: Mapping[str, Any]
    """Every setting, with the defaults filled in."""
    ending: Ending
    """How play ended, and why; see `Ending`."""
    certificate: Certificate
    """How much each agent could still gain; see `Certificate`."""
    metrics: Mapping[str, float]
    """The single numbers, by name. Each game's page in the manual lists them."""
    series: pd.DataFrame
    """The prices and powers, with a row per slot."""
    rounds: pd.DataFrame
    """A row per round and agent: payoff, regret and change of strategy."""
    convergence: pd.DataFrame
    """A row per round: the largest relative regret, and the messages sent so far. Where `auto`
    changed the rule, `new_rule` names it in its first round."""
    messages: pd.DataFrame
    """What the agents sent each other, as in `messages.csv`."""
    network: nx.Graph
    """Who may talk to whom. Nodes have a `kind` and a `count` of agents."""
    tables: Mapping[str, pd.DataFrame]
    """The game's own tables, by name."""
    arrays: Mapping[str, NDArray[Any]]
    """Results that are too large for a table, by name."""
    strategies: Strategies
    """What the agents decided, as named arrays."""
    draws: Mapping[str, NDArray[Any]]
    """The random parts of the world, as they were drawn."""
    readings: Mapping[str, Any]
    """How each input file was understood, by scenario key."""
    headline: Mapping[str, str]
    """The answer in a few labelled lines, with rounded numbers."""
    charts: tuple[Chart, ...]
    """Descriptions of the game's own figures."""
    assumptions: tuple[str, ...]
    """Sentences that say what the result rests on."""
    warnings: tuple[str, ...]
    """Sentences that say why the result may mislead."""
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
        """`equilibrium`, `not-converged` or `baseline`."""
        return self.ending.status

    @property
    def mechanism(self) -> str:
        """The name of the mechanism that was played."""
        return self.scenario["mechanism"]["name"]

    @property
    def verdict(self) -> str:
        """How play ended and what was proven, in plain words."""
        return self.ending.explain(self.certificate, self.scenario["currency"])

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

    def plot(self, name: str | None = None) -> "Figure":
        """The main figure, or the one of that name in the run's `figures/`, from Matplotlib."""
        return _display().plot(self, name)

    def _repr_html_(self) -> str:
        return _display().html(self)

    def __str__(self) -> str:
        return _display().text(self)

    def __repr__(self) -> str:
        return f"Result({self.mechanism}, {self.status}, {self.certificate!r})"


def _display() -> Any:
    """Showing is the job of the layer above, which plugs in here as a mechanism does."""
    return entry_points(group="gridgames.displays")["result"].load()
