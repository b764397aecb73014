"""The rules, damping factors and starts under which a scenario can be played."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, get_args

from gridgames.environment.errors import InputError
from gridgames.experiments.scenarios.loading import ScenarioSource, load_scenario
from gridgames.mechanisms.core.registry import find_mechanism
from gridgames.mechanisms.core.scenario import IterationSettings, RuleName, Scenario

DAMPINGS = (0.2, 0.4, 0.7)
MOST_STARTS = 1000


class Case(NamedTuple):
    rule: str
    damping: float | None
    """None for a rule that is played with the scenario's own, or has no use for one."""
    start: int

    @property
    def overrides(self) -> dict[str, Any]:
        given = {key: value for key, value in self._asdict().items() if value is not None}
        return {f"mechanism.{key}": value for key, value in given.items()}


def iterating_scenario(source: ScenarioSource, overrides: Mapping[str, Any]) -> Scenario:
    """The scenario with the keys under which its game is played by iterating best responses."""
    if "mechanism.start" in overrides:
        raise InputError("mechanism.start", "converge sets this key itself", "Use --starts.")
    name = load_scenario(source, overrides).mechanism.name
    scenario = load_scenario(source, {**find_mechanism(name).iterating_keys, **overrides})
    if not isinstance(scenario.mechanism, IterationSettings):
        cause = f"{name} has nothing to iterate: it is solved without an update rule"
        remedy = "`gridgames run` records the regret of each of its rounds."
        raise InputError("mechanism.name", cause, remedy)
    return scenario


def list_cases(
    scenario: Scenario, overrides: Mapping[str, Any], dampings: Sequence[float] | None, starts: int
) -> list[Case]:
    """Start 0 is the game's own opening, and the others are random."""
    if not 0 <= starts <= MOST_STARTS:
        raise InputError("--starts", f"{starts} is not allowed", f"Use 0 to {MOST_STARTS:,}.")
    settings = scenario.mechanism
    assert isinstance(settings, IterationSettings)
    offered = get_args(type(settings).model_fields["rule"].annotation) or get_args(RuleName)
    rules = [settings.rule] if "mechanism.rule" in overrides else offered
    factors = sorted(set(dampings or [*DAMPINGS, settings.damping]))
    return [
        Case(rule, damping, start)
        for rule in rules
        for damping in (factors if rule == "damped" else [None])
        for start in range(starts + 1)
    ]


def rule_label(rule: str, damping: float) -> str:
    return f"{rule} {damping:g}" if damping > 0 else rule
