"""The keys that every scenario has. Each mechanism extends them with its own sections."""

from typing import ClassVar, Literal, TypeAlias, get_args, get_origin

from pydantic import Field, field_validator

from gridgames.environment.errors import InputError
from gridgames.environment.horizon import TimeSettings
from gridgames.environment.settings import Name, Positive, Section, Share
from gridgames.mechanisms.core.update_rules.registry import BUILT_IN, rule_names
from gridgames.mechanisms.core.update_rules.registry import RuleName as RuleName

SCENARIO_FORMAT = 1

Rule: TypeAlias = Literal[RuleName, "no-regret"] | str
"""A built-in update rule, or one that was registered."""


class MechanismSettings(Section):
    """The `[mechanism]` table of a scenario. Subclass it to add keys of your own."""

    name: Name
    """The game to play; see `gridgames list`."""
    tolerance: float = Field(default=0.01, gt=0, le=1)
    """The largest relative regret that counts as an equilibrium."""
    max_rounds: int = Field(default=200, ge=1, le=1_000_000)
    """Play stops after this many rounds."""
    time_limit_s: Positive = 300
    """Play stops with the round in which this much time has passed."""


class IterationSettings(MechanismSettings):
    """The `[mechanism]` table of a game that is played by iterating best responses."""

    own_rules: ClassVar[tuple[str, ...]] = ()
    """Values of `rule` that the game plays by itself, with no `UpdateRule`."""

    rule: Rule = "damped"
    """How a best response becomes the next strategy. Other text names a rule of your own."""
    damping: float = Field(default=0.4, gt=0, le=1)
    """The share of the way to its best response that an agent goes under `damped`, and at
    first under `adaptive` and `anderson`."""
    start: int = Field(default=0, ge=0)
    """0 starts from the game's own opening strategies; any other number picks random ones."""
    patience: int | None = Field(default=None, ge=1, le=1_000_000)
    """Play stops once the strategies have gone in circles for this many rounds, with no new low
    of the regret. Default: it goes on."""
    delay: int = Field(default=0, ge=0, le=1000)
    """Messages arrive this many rounds late."""
    loss: Share = 0
    """The chance that a message is lost."""
    asleep: Share = 0
    """The chance that an agent sleeps through a round: it hears nothing, and is not heard."""

    @classmethod
    def offered_rules(cls) -> list[str]:
        """A game may narrow them to a `Literal`."""
        annotation = cls.model_fields["rule"].annotation
        if get_origin(annotation) is Literal:
            return list(get_args(annotation))
        return list(dict.fromkeys([*cls.own_rules, *rule_names()]))

    @property
    def imperfections(self) -> list[str]:
        """The keys by which messages do not all arrive at once."""
        return [key for key in ("delay", "loss", "asleep") if getattr(self, key)]

    @field_validator("rule")
    @classmethod
    def _is_known(cls, rule: str) -> str:
        if rule not in BUILT_IN and rule not in (offered := cls.offered_rules()):
            remedy = f"Choose from {', '.join(map(repr, offered))}, or register your own."
            raise InputError("", f"there is no rule called {rule!r}", remedy)
        return rule


class Scenario(Section):
    """A validated scenario. A mechanism subclasses it to declare its own keys."""

    format: Literal[1] = 1
    """Version of the scenario format."""
    title: str = ""
    """Shown in the summary and the report."""
    currency: Name = "EUR"
    """The currency of all prices, which are per kWh. A price file in another one is refused."""
    seed: int = Field(default=0, ge=0, lt=2**63)
    """The source of all randomness."""
    mechanism: MechanismSettings
    """Which game is played, and how."""
    time: TimeSettings = Field(default_factory=TimeSettings)
    """The horizon and its slots."""
