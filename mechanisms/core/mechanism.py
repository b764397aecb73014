"""The plug-in interface: one subclass is one game."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from operator import attrgetter
from typing import Any, ClassVar, Generic, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gridgames.environment.inputs import Inputs
from gridgames.mechanisms.core.agent_classes import AgentClasses
from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.charts import Chart
from gridgames.mechanisms.core.post import Post
from gridgames.mechanisms.core.referee import Referee
from gridgames.mechanisms.core.scenario import IterationSettings, Scenario

Strategies: TypeAlias = Mapping[str, NDArray[Any]]
"""Everything that the agents have decided, as named numeric arrays."""

Table: TypeAlias = Mapping[str, ArrayLike | Sequence[str]]
"""Columns of numbers or text."""

Frame: TypeAlias = Mapping[str, NDArray[Any]]
"""The state of the world in one round, as named arrays whose shapes never change."""

SettingsT = TypeVar("SettingsT", bound=Scenario)
WorkT = TypeVar("WorkT")


class Model(Protocol):
    """The `GameModel`, as far as a mechanism knows it."""

    agent_classes: AgentClasses
    inputs: Inputs
    post: Post
    referee: Referee
    settings: Any
    rng: np.random.Generator
    show_progress: Callable[[str], None]

    @property
    def round(self) -> int: ...
    @property
    def seconds_left(self) -> float: ...
    def once(self, key: Hashable, work: Callable[[], WorkT]) -> WorkT: ...


class Progress(Enum):
    """What a round says about the next one."""

    OPENING = auto()
    """Nothing is decided yet: the clock cannot end play here, and any later round is better."""
    ITERATING = auto()
    """Stop once the certificate holds, or play repeats itself."""
    SEARCHING = auto()
    """There is more to try, whatever the certificate says."""
    FINISHED = auto()
    """There is nothing left to play."""
    OUT_OF_TIME = auto()
    """It cut its search short, to keep within `mechanism.time_limit_s`."""


@dataclass(frozen=True)
class Outcome:
    """What a set of strategies leads to. Names end in their unit, as in `peak_kw`."""

    metrics: Mapping[str, float]
    """Single numbers, which become the columns of a sweep."""
    series: Mapping[str, ArrayLike] = field(default_factory=dict)
    """One value per slot."""
    tables: Mapping[str, Table] = field(default_factory=dict)
    """Saved as CSV under their names."""
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """What is too large for a table."""
    headline: Mapping[str, str] = field(default_factory=dict)
    """The answer in a few labelled lines. Default: the metrics."""
    charts: Sequence[Chart] = ()
    """The game's own figures: any of `DayChart`, `StepChart`, `BarChart` and `HeatMap`."""
    assumptions: Sequence[str] = ()
    """Sentences that say what the result rests on."""
    warnings: Sequence[str] = ()
    """Sentences that say why the result may mislead."""
    documents: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For other programs. Saved as JSON under their names."""


def nothing_to_iterate(name: str) -> tuple[str, str]:
    """The cause and the remedy, for a mechanism whose settings are no `IterationSettings`."""
    cause = f"{name} has nothing to iterate: it is solved without an update rule"
    return cause, "`gridgames run` records the regret of each of its rounds."


class Mechanism(ABC, Generic[SettingsT]):
    """The rules of one game. The first line of a subclass's docstring describes it to users.

    `audit` and `outcome` must depend on the scenario and their argument alone, not on the rounds
    played: `gridgames verify` calls them on a mechanism that has played none.
    """

    Settings: ClassVar[type[Scenario]] = Scenario
    """The subclass of `Scenario` that declares this game's keys."""
    iterating_keys: ClassVar[Mapping[str, Any]] = {}
    """Scenario keys that `gridgames converge` must set for `mechanism.rule` to take effect."""
    main_keys: ClassVar[Sequence[str]] = ()
    """The scenario keys that the dashboard offers, besides those under `[mechanism]`."""
    search_metrics: ClassVar[Sequence[str]] = ()
    """Metrics that depend on how long a search ran, so that `verify` cannot repeat them."""
    metered_metrics: ClassVar[Sequence[str]] = ()
    """Metrics that follow from the strategies whichever classes played, so that `verify` can
    insist on them without those classes."""

    def __init__(self, model: Model, scenario: SettingsT) -> None:
        """Create the agents, and connect them with `model.post.connect`."""
        self.model = model
        """The `GameModel` that plays it."""
        self.scenario = scenario
        """The validated scenario, an instance of `Settings`."""
        self.horizon = model.inputs.horizon
        """The slots of the game; see `Horizon`."""

    @abstractmethod
    def play_round(self) -> Progress:
        """Let the agents exchange one round of messages."""

    @abstractmethod
    def strategies(self) -> Strategies:
        """The current strategies. They must be complete after every round."""

    @abstractmethod
    def audit(self, strategies: Strategies) -> Audit:
        """Every agent's payoff and best deviation, and the checks of physics and money."""

    @abstractmethod
    def outcome(self, strategies: Strategies) -> Outcome:
        """The metrics, series and tables that follow from the strategies."""

    def estimate(self, strategies: Strategies) -> Audit | None:
        """A cheaper audit of the round just played, for the trace. It certifies nothing."""
        return None

    def payoffs(self) -> Mapping[str, float] | None:
        """By name, what those whom the rule moves have earned in the round just played, where that
        is much quicker to find than an estimate. Learning agents need it in every step."""
        return None

    def frame(self) -> Frame:
        """What the replay should show of the round just played. It certifies nothing."""
        return {}

    def take_up(self, audit: Audit) -> bool:
        """Hears an audit that refuted the estimate, so that the agents can learn its deviations.

        Gives True if they learnt something that will change their play.
        """
        return False

    def strategic_payoffs(self, strategies: Strategies) -> Mapping[str, ArrayLike]:
        """For each party that the audit treats as a price taker, by name: the best payoff found
        when it changes all that it controls at once, and the market answers."""
        return {}

    def recall(self, search_metrics: Mapping[str, float]) -> Sequence[str]:
        """From now on, take these values of `search_metrics` for what a search would find.

        `gridgames verify` first searches anew, then checks all that follows from the saved ones.
        Gives, in words, where the new search refutes them.
        """
        return ()

    @property
    def is_baseline(self) -> bool:
        """True for a reference case in which nobody plays, so that no equilibrium is claimed."""
        return False

    @property
    def why_not_iterating(self) -> tuple[str, str] | None:
        """The cause and the remedy, if this scenario is not played by iterating best responses."""
        name = self.scenario.mechanism.name
        if not isinstance(self.scenario.mechanism, IterationSettings):
            return nothing_to_iterate(name)
        if self.is_baseline:
            cause = "this scenario has nothing to iterate: it is a baseline in which nobody plays"
            return cause, "Choose settings under which the game is played."
        for key, wanted in self.iterating_keys.items():
            if (value := attrgetter(key)(self.scenario)) != wanted:
                return (
                    f"{name} has nothing to iterate with {key} = {value!r}",
                    f"Set it to {wanted!r}.",
                )
        return None

    def random_start(self) -> np.random.Generator | None:
        """What to draw the opening strategies from, if `mechanism.start` asks for random ones."""
        settings = self.scenario.mechanism
        if isinstance(settings, IterationSettings) and settings.start:
            return self.model.inputs.rng(f"mechanism.start.{settings.start}")
        return None
