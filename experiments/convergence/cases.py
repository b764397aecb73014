"""The rules, damping factors and starts under which a scenario can be played."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.mechanisms.core.scenario import IterationSettings, Scenario

DAMPINGS = (0.2, 0.4, 0.7)
STARTS, MOST_STARTS = 3, 1000
PATIENCE = 12
"""For `mechanism.patience`, unless the scenario has its own or chance makes play uneven."""
LEARNER, LEARNER_ROUNDS = "no-regret", 50
"""It needs thousands of rounds, so a study of all rules shows only how one start begins."""


class Case(NamedTuple):
    rule: str
    damping: float | None
    """None for a rule that is played with the scenario's own, or has no use for one."""
    start: int

    @property
    def overrides(self) -> dict[str, Any]:
        given = {key: value for key, value in self._asdict().items() if value is not None}
        return {f"mechanism.{key}": value for key, value in given.items()}


def iteration_of(scenario: Scenario) -> IterationSettings:
    assert isinstance(scenario.mechanism, IterationSettings)
    return scenario.mechanism


def chosen_rules(overrides: Mapping[str, Any], rules: Sequence[str] | None) -> list[str]:
    """Those that the user asked for; none stands for all."""
    if rules is not None and not len(rules):
        raise InputError("--rule", "no rule is named", "Name one, or leave it out to play all.")
    rules = [rules] if isinstance(rules, str) else list(dict.fromkeys(rules or ()))
    if overrides.get("mechanism.rule") is None:
        return rules
    if rules:
        raise InputError("--rule", "mechanism.rule is set as well", "Drop one of the two.")
    return [overrides["mechanism.rule"]]


def list_cases(
    scenario: Scenario, chosen: Sequence[str], dampings: Sequence[float | None], starts: int
) -> list[Case]:
    """Start 0 is the game's own opening, and the others are random."""
    if not isinstance(starts, int | np.integer) or not 0 <= starts <= MOST_STARTS:
        raise InputError(
            "--starts", f"{starts} is not allowed", f"Use a whole number from 0 to {MOST_STARTS:,}."
        )
    return [
        Case(rule, damping, start)
        for rule in chosen or iteration_of(scenario).offered_rules()
        for damping in (dampings if rule == "damped" else [None])
        for start in range(1 if rule == LEARNER and not chosen else starts + 1)
    ]


def playing(scenario: Scenario, case: Case, chosen: Sequence[str] = ()) -> Scenario:
    settings, changes = iteration_of(scenario), case.overrides
    uneven = settings.imperfections or (case.rule == LEARNER and chosen)
    if settings.patience is None and not uneven:
        changes["mechanism.patience"] = PATIENCE
    if case.rule == LEARNER and not chosen:
        changes["mechanism.max_rounds"] = min(settings.max_rounds, LEARNER_ROUNDS)
    return load_scenario(scenario, changes)


def pilot(scenario: Scenario, case: Case | None = None) -> Scenario:
    """For the run that looks for an equilibrium to examine. Its messages all arrive."""
    settings = iteration_of(scenario)
    rule = "auto" if "auto" in settings.offered_rules() else settings.rule
    perfect = load_scenario(scenario, {f"mechanism.{key}": 0 for key in settings.imperfections})
    return playing(perfect, case or Case(rule, None, 0))


def rule_label(rule: str, damping: float | None) -> str:
    return f"{rule} {damping:g}" if damping and damping > 0 else rule
