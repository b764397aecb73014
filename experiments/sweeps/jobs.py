"""One piece of work for a worker process, and its answer."""

import pickle
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

from gridgames.agents.devices.registry import DEVICES
from gridgames.environment.errors import InfeasibleError, InputError, SolverError
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.experiments.scenarios.overrides import map_leaves
from gridgames.experiments.sweeps.shipping import pickled, registered_devices, registered_rules
from gridgames.mechanisms.core.agent_classes import Agents
from gridgames.mechanisms.core.registry import find_mechanism, register_mechanism
from gridgames.mechanisms.core.scenario import Scenario
from gridgames.mechanisms.core.update_rules.registry import RULES


class Failure(NamedTuple):
    """Why a job gave no result."""

    status: Literal["infeasible", "bad-input", "crashed"]
    cause: str
    traceback: str = ""

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        if isinstance(error, InputError):
            infeasible = isinstance(error, InfeasibleError)
            return cls("infeasible" if infeasible else "bad-input", str(error))
        cause = f"{type(error).__name__}: {error}"
        return cls("crashed", cause, "".join(traceback.format_exception(error)))


def solver_gave_up(cause: str) -> bool:
    """Of a failure's cause. That says nothing against the input."""
    return cause.startswith(f"{SolverError.__name__}:")


@dataclass(frozen=True)
class Job:
    number: int
    task: Callable[..., Any]
    """Takes the scenario, and `agents` if there are any."""
    scenario: Scenario
    agents: Agents | None = None

    def pack(self) -> bytes:
        """The mechanism, devices and rule go along, so that those of a notebook work too."""
        mechanism = find_mechanism(self.scenario.mechanism.name)
        table = self.scenario.model_dump(exclude_unset=True)
        task = partial(self.task, agents=self.agents) if self.agents else self.task
        devices = registered_devices(table)
        rules = registered_rules([getattr(self.scenario.mechanism, "rule", "")])
        parts = task, self.scenario.mechanism.name, mechanism, devices, rules, table
        return pickled(parts, [*(self.agents or {}).values(), *devices.values(), *rules.values()])


def perform(packed: bytes, copies: Mapping[str, str]) -> Any:
    """The task's value or a `Failure`; an `InputError` if this machine can do no job of the kind.

    `copies` says where this machine keeps the data files, if not where the scenario names them.
    """
    try:
        task, name, mechanism, devices, rules, table = pickle.loads(packed)
    except Exception as error:
        cause = f"a worker cannot load the game ({type(error).__name__}: {error})"
        return InputError("mechanism.name", cause, "Install its package wherever workers run.")
    register_mechanism(name, mechanism)
    DEVICES.registered.update(devices)
    RULES.registered.update(rules)

    def here(leaf: Any) -> Any:
        return copies.get(str(leaf), leaf) if isinstance(leaf, Path) else leaf

    def as_named(leaf: Any) -> Any:
        for original, copy in copies.items():
            leaf = leaf.replace(copy, original) if isinstance(leaf, str) else leaf
        return leaf

    try:
        value = task(load_scenario(map_leaves(table, here)))
    except (Exception, SystemExit) as error:
        return Failure(*map(as_named, Failure.of(error)))
    return map_leaves(value, as_named) if copies else value
