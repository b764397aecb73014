"""The settings that the dashboard offers, as the model parameters of Mesa's visualization."""

from collections.abc import Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from gridgames.experiments.comparison.variants import variants
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.experiments.scenarios.overrides import parse_value
from gridgames.mechanisms.core.registry import find_mechanism
from gridgames.mechanisms.core.scenario import IterationSettings, Scenario
from gridgames.mechanisms.general.settings import CastScenario


def mechanisms_for(scenario: Scenario) -> list[str]:
    """Those that `gridgames compare` would play. A closed game has only its own."""
    others = variants(scenario, {})[1] if isinstance(scenario, CastScenario) else {}
    return list(dict.fromkeys([*others, scenario.mechanism.name]))


def under(scenario: Scenario, mechanism: str) -> Scenario:
    """The same cast under another mechanism, with those `[mechanism]` keys that it can honour."""
    if mechanism == scenario.mechanism.name:
        return scenario
    return load_scenario(scenario, {"mechanism": variants(scenario, {})[1][mechanism]})


def form_fields(scenario: Scenario) -> dict[str, dict[str, Any]]:
    """The game's main keys and its `[mechanism]`, wherever this scenario has a single value."""
    keys = [
        *find_mechanism(scenario.mechanism.name).main_keys,
        *(f"mechanism.{key}" for key in type(scenario.mechanism).model_fields if key != "name"),
        "seed",
    ]
    return {key: field for key in keys if (field := _field(scenario, key))}


def changes(scenario: Scenario, entered: Mapping[str, Any]) -> dict[str, Any]:
    """What differs from the scenario, as `--set` would read it. An emptied field is unset."""
    return {
        key: _read(entered[key]) if field["type"] == "InputText" else entered[key]
        for key, field in form_fields(scenario).items()
        if entered.get(key, field["value"]) != field["value"]
    }


def _read(entry: object) -> Any:
    text = str(entry)  # Mesa 3.5 makes a number of what looks like one.
    if not text.strip():
        return None
    value = parse_value(text)
    # A table could name a file, and the page is no way to read the server's files.
    return text if isinstance(value, dict | list) else value


def _field(scenario: Scenario, key: str) -> dict[str, Any] | None:
    value: Any = scenario
    annotation = None
    for part in key.split("."):
        if isinstance(value, BaseModel) and part in type(value).model_fields:
            value, annotation = getattr(value, part), type(value).model_fields[part].annotation
        elif isinstance(value, list) and part.isdecimal() and int(part) < len(value):
            value, annotation = value[int(part)], None
        else:
            return None
    if key == "mechanism.rule" and isinstance(scenario.mechanism, IterationSettings):
        return {"type": "Select", "value": value, "values": scenario.mechanism.offered_rules()}
    if get_origin(annotation) is Literal:
        return {"type": "Select", "value": value, "values": list(get_args(annotation))}
    if isinstance(value, bool):
        return {"type": "Checkbox", "value": value}
    if value is None or isinstance(value, int | float | str):
        return {"type": "InputText", "value": "" if value is None else str(value)}
    return None
