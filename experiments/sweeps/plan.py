"""`sweep.json`: what a folder's runs were made from, to tell a resumed sweep from another one."""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gridgames.environment.errors import InputError, abridge
from gridgames.experiments.scenarios.overrides import map_leaves
from gridgames.experiments.sweeps.fingerprint import fingerprint
from gridgames.experiments.sweeps.grid import Grid, as_cell
from gridgames.experiments.sweeps.shipping import registered_devices, registered_rules
from gridgames.mechanisms.core.agent_classes import AgentClasses
from gridgames.mechanisms.core.result import RELEASE

SWEEP_FORMAT = 1
PLAN = "sweep.json"


def plan_of(grid: Grid, classes: AgentClasses) -> dict[str, Any]:
    """Files are known by name and content, and only keys that were given count.

    So a sweep still resumes after a move to another machine, or to a release with more keys.
    """

    def portable(leaf: Any) -> Any:
        if isinstance(leaf, Path):
            return f"{leaf.name} (sha256 {grid.files.sha256[leaf][:16]})"
        return None if leaf is None else as_cell(leaf)

    scenario = grid.first_feasible
    agents = {
        role.__name__: f"{own.__name__} (code {fingerprint(own)})"
        for role, own in classes.given.items()
        if own is not role
    }
    devices = registered_devices(scenario.model_dump(exclude_unset=True))
    others = devices | registered_rules([getattr(scenario.mechanism, "rule", "")])
    agents |= {kind: f"{own.__name__} (code {fingerprint(own)})" for kind, own in others.items()}
    return {
        **({"agents": agents} if agents else {}),
        "format": SWEEP_FORMAT,
        "gridgames": RELEASE,
        "title": scenario.title or scenario.mechanism.name,
        "currency": scenario.currency,
        "vary": {key: [as_cell(value) for value in values] for key, values in grid.axes.items()},
        "scenario": map_leaves(scenario.model_dump(exclude_unset=True), portable),
        "data": [[file.name, sha256] for file, sha256 in grid.files.sha256.items()],
    }


def read_plan(folder: Path) -> dict[str, Any]:
    file = folder / PLAN
    if not file.is_file():
        cause = f"this is not a sweep folder: it has no {PLAN}"
        raise InputError(str(folder), cause, "Name the folder that `gridgames sweep` wrote.")
    try:
        plan = json.loads(file.read_text(encoding="utf-8-sig"))
        if plan["format"] <= SWEEP_FORMAT:
            plan["vary"] = {key: list(values) for key, values in plan["vary"].items()}
            plan["data"] = [[name, sha256] for name, sha256 in plan["data"]]
            plan["scenario"], plan["gridgames"] = dict(plan["scenario"]), str(plan["gridgames"])
            return plan
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        cause = f"this file is damaged ({type(error).__name__}: {error})"
        raise InputError(str(file), cause, "Restore it, or pass --force to start anew.") from None
    cause = f"sweep format {plan['format']} is newer than this release, which reads {SWEEP_FORMAT}"
    raise InputError(str(folder), cause, "Upgrade gridgames.")


def planned_runs(plan: Mapping[str, Any]) -> int:
    return math.prod(map(len, plan["vary"].values()))


def require_same(folder: Path, saved: Mapping[str, Any], plan: Mapping[str, Any]) -> None:
    if change := change_between(saved, plan):
        remedy = "Undo the change to resume, choose another --out, or pass --force to start anew."
        raise InputError(str(folder), f"this sweep cannot be resumed, because {change}", remedy)


def change_between(saved: Mapping[str, Any], plan: Mapping[str, Any]) -> str:
    """In words; empty if there is none."""
    if list(saved["vary"]) != list(plan["vary"]):
        return f"it varied {', '.join(saved['vary'])} and not {', '.join(plan['vary'])}"
    for key, values in saved["vary"].items():
        if values != plan["vary"][key]:
            return f"the values of {key} changed: they were {abridge(list(map(str, values)))}"
    before, given = (each.get("agents") or "the built-in ones" for each in (saved, plan))
    if before != given:
        return f"its agents were {before} and are {given}"
    pairs = zip(saved["data"], plan["data"], strict=False)
    if files := [now[0] for was, now in pairs if was[0] == now[0] and was != now]:
        return f"the content of {abridge(files)} changed"
    was, now = dict(_flat(saved["scenario"])), dict(_flat(plan["scenario"]))
    changes = [
        f"{key} was {was.get(key, 'not set')} and is {now.get(key, 'not set')}"
        for key in was | now
        if was.get(key) != now.get(key)
    ]
    if changes:
        return f"the scenario changed: {abridge(changes, most=3)}"
    return "" if saved["data"] == plan["data"] else "its data files changed"


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Dotted keys and their values. An empty table counts, as it may switch a section on."""
    if isinstance(value, dict | list) and value:
        for part, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flat(item, f"{key}.{part}" if key else str(part))
    else:
        yield key, json.dumps(value, ensure_ascii=False)
