"""The runs of a convergence study, as numbered jobs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import Any
from uuid import uuid4

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.experiments.convergence.cases import (
    DAMPINGS,
    STARTS,
    Case,
    chosen_rules,
    iteration_of,
    list_cases,
    pilot,
    playing,
    rule_label,
)
from gridgames.experiments.convergence.stability.diagnosis import diagnose
from gridgames.experiments.convergence.trial import play_trial
from gridgames.experiments.scenarios.iterating import iterating_changes, iterating_scenario
from gridgames.experiments.scenarios.loading import ScenarioSource, load_scenario
from gridgames.experiments.sweeps.axes import MOST_RUNS, too_many_runs
from gridgames.experiments.sweeps.fingerprint import fingerprint
from gridgames.experiments.sweeps.grid import Grid, as_cell
from gridgames.experiments.sweeps.jobs import Job
from gridgames.experiments.sweeps.plan import plan_of
from gridgames.experiments.sweeps.shipping import registered_rules
from gridgames.mechanisms.core.agent_classes import AgentClasses, Agents, in_words
from gridgames.mechanisms.core.registry import find_mechanism

DAMPING, START = "mechanism.damping", "mechanism.start"
PLAY_KEYS = {f"mechanism.{key}" for key in ("damping", "delay", "loss", "asleep", "patience")}
"""They change how a game is played, and not the game."""
UNDAMPED = {"simultaneous", "in-turn", "averaged", "random-order", "no-regret", "forecast"}
NOT_VARIED = {
    "mechanism": "Vary the keys within it.",
    "mechanism.name": "Study each mechanism by itself.",
    "mechanism.rule": "Every rule is played anyway; choose among them with --rule.",
    START: "Use --starts.",
}
PILOT, SECOND_PILOT, FIRST_CASE = 0, 1, 2
"""Job numbers. After the cases come, for each point of the map, a pilot and its cases."""


class Design:
    def __init__(
        self,
        source: ScenarioSource,
        agents: Agents | None,
        overrides: Mapping[str, Any],
        rules: Sequence[str] | None,
        dampings: Sequence[float] | None,
        starts: int | None,
        vary: Mapping[str, Iterable[Any]],
    ) -> None:
        if START in overrides:
            raise InputError(START, "converge sets this key itself", "Use --starts.")
        self._agents, self._classes, self._name = agents, AgentClasses(agents), uuid4().hex
        as_given = load_scenario(source, overrides)
        changed = {k: v for k, v in iterating_changes(as_given).items() if k not in overrides}
        self.solved_by = {key: attrgetter(key)(as_given) for key in changed}
        """The scenario's own values of the keys that were changed to make it iterate."""
        self.scenario = scenario = iterating_scenario(source, overrides)
        self.chosen = chosen = chosen_rules(overrides, rules)
        dampings = None if dampings is None else np.atleast_1d(dampings).tolist()
        if DAMPING in vary and chosen and set(chosen) <= UNDAMPED:
            cause = f"it has no effect under {', '.join(chosen)}"
            raise InputError(f"--vary {DAMPING}", cause, "Add --rule damped.")
        if dampings and chosen and "damped" not in chosen:
            cause = "it is for the rule `damped`, which is not played"
            raise InputError("--damping", cause, "Add --rule damped, or set mechanism.damping.")
        _require_variable(vary, find_mechanism(scenario.mechanism.name).iterating_keys, dampings)
        factors = sorted(set(dampings or [*DAMPINGS, iteration_of(scenario).damping]))
        self.cases = list_cases(scenario, chosen, factors, STARTS if starts is None else starts)
        for case in self.cases:
            playing(scenario, case._replace(start=0))
        self.grid = Grid(source, vary or {START: [0]}, {**changed, **overrides})
        on_the_map = [None] if DAMPING in vary else factors
        self.map_cases = list_cases(scenario, chosen, on_the_map, starts or 0) if vary else []
        if (size := self.grid.size * len(self.map_cases)) > MOST_RUNS:
            raise too_many_runs("--vary", f"{size:,}")
        self.pilots: dict[int, int] = {}
        """For each point of the map that can be played, the job that examines its game."""
        first: dict[str, int] = {}
        for point in self.grid.numbers if vary else ():
            if point not in self.grid.infeasible:
                self.pilots[point] = first.setdefault(self._world(point), self.map_job(point, -1))

    @property
    def title(self) -> str:
        played_by, scenario = in_words(self._classes.chosen()), self.scenario
        return (scenario.title or scenario.mechanism.name) + f", with {played_by}" * bool(played_by)

    @property
    def size(self) -> int:
        on_the_map = len(set(self.pilots.values())) + len(self.pilots) * len(self.map_cases)
        return 1 + len(self.cases) + on_the_map

    def map_job(self, point: int, case: int) -> int:
        return FIRST_CASE + len(self.cases) + (point - 1) * (len(self.map_cases) + 1) + case + 1

    def jobs(self) -> Iterator[Job]:
        """A pilot comes first, as it takes longest."""
        scenario, agents, chosen = self.scenario, self._agents, self.chosen
        yield self.pilot_job(PILOT)
        play = partial(play_trial, world=self._name)
        for number, case in enumerate(self.cases, FIRST_CASE):
            yield Job(number, play, playing(scenario, case, chosen), agents)
        for point, examiner in self.pilots.items():
            scenario, world = self.grid.scenario(point), self._world(point)
            if examiner == self.map_job(point, -1):
                yield Job(examiner, partial(diagnose, world=world), pilot(scenario), agents)
            play = partial(play_trial, world=world, briefly=True)
            for row, case in enumerate(self.map_cases):
                yield Job(self.map_job(point, row), play, playing(scenario, case, chosen), agents)

    def pilot_job(self, number: int, case: Case | None = None) -> Job:
        task = partial(diagnose, world=self._name)
        return Job(number, task, pilot(self.scenario, case), self._agents)

    def plan(self) -> dict[str, Any]:
        """What tells this study from another, when it is resumed."""
        own = registered_rules(case.rule for case in self.cases)
        return plan_of(self.grid, self._classes) | {
            "runs": [
                [f"{rule_label(*case[:2])} from start {case.start}" for case in cases]
                for cases in (self.cases, self.map_cases)
            ],
            "rules": {name: fingerprint(rule) for name, rule in own.items()},
        }

    def _world(self, point: int) -> str:
        values = self.grid.point(point).items()
        return self._name + "".join(f" {as_cell(v)!r}" for k, v in values if k not in PLAY_KEYS)


def _require_variable(
    vary: Mapping[str, Any], iterating_keys: Mapping[str, Any], dampings: Sequence[float] | None
) -> None:
    if len(vary) > 2:
        cause = f"a map has one or two keys, and {len(vary)} are varied"
        raise InputError("--vary", cause, "Fix the others with --set, or use `gridgames sweep`.")
    refused = NOT_VARIED | {
        key: f"The game iterates only where it is {value!r}."
        for key, value in iterating_keys.items()
    }
    if dampings:
        refused[DAMPING] = "Leave out --damping, which sets it."
    for key in vary:
        if key in refused:
            raise InputError(f"--vary {key}", "this key cannot be varied here", refused[key])
