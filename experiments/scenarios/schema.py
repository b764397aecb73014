"""The JSON Schema of scenario files, with which an editor completes and checks their keys."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from pydantic import BaseModel
from pydantic.errors import PydanticUserError
from pydantic.json_schema import JsonSchemaMode, models_json_schema

from gridgames.agents.devices.registry import DEVICES
from gridgames.environment.errors import InputError
from gridgames.mechanisms.core.registry import find_mechanism, mechanism_names

DIALECT = "http://json-schema.org/draft-07/schema#"
"""TOML editors lag behind the newer drafts."""
ANY_DEVICE = {"type": "object", "title": "Device"}
"""What stands for a device in the settings' own schema, since devices are plug-ins."""

Schema: TypeAlias = dict[str, Any]


def scenario_schema(
    mechanism: str | None = None, warn: Callable[[str], None] = warnings.warn
) -> Schema:
    """Of one mechanism, or of all that are installed. Each `mechanism.name` has its own keys."""
    if mechanism is None:
        games = _described(mechanism_names(), lambda name: find_mechanism(name).Settings, warn)
    else:
        games = {mechanism: find_mechanism(mechanism).Settings}
    devices = _described(DEVICES.names(), DEVICES.find, warn)
    models: list[tuple[type[BaseModel], JsonSchemaMode]] = [
        (model, "validation") for model in (*games.values(), *devices.values())
    ]
    links, whole = models_json_schema(models, ref_template="#/definitions/{model}")
    tables: dict[str, Schema] = _for_toml(whole["$defs"])

    def table_of(link: Schema) -> Schema:
        return tables[link["$ref"].rpartition("/")[2]]

    def named(link: Schema, key: str, name: str) -> Schema:
        table = table_of(link)
        keys = {**table.get("properties", {}), key: {"type": "string", "enum": [name]}}
        return table | {"properties": keys, "required": sorted({key, *table.get("required", ())})}

    def scenario(name: str, model: type[BaseModel]) -> Schema:
        table = table_of(links[model, "validation"])
        section = named(table["properties"]["mechanism"], "name", name)
        return table | {"title": name, "properties": table["properties"] | {"mechanism": section}}

    scenarios = [scenario(name, model) for name, model in games.items()]
    kinds = [named(links[model, "validation"], "kind", kind) for kind, model in devices.items()]
    return {
        "$schema": DIALECT,
        **(scenarios[0] if len(scenarios) == 1 else {"anyOf": scenarios}),
        "title": "A gridgames scenario",
        "definitions": tables | {"any-device": {"anyOf": kinds}},
    }


def _described(
    names: Iterable[str], find: Callable[[str], type[BaseModel]], warn: Callable[[str], None]
) -> dict[str, type[BaseModel]]:
    """A broken plug-in is no reason to leave out the others."""
    models = {}
    for name in names:
        try:
            find(name).model_json_schema()
            models[name] = find(name)
        except (InputError, PydanticUserError) as error:
            warn(f"{name} is left out of the schema: {str(error).splitlines()[0]}")
    return models


def _for_toml(schema: Any) -> Any:
    """TOML has no null, and the forms of a value may overlap, which `oneOf` would forbid."""
    if isinstance(schema, list):
        return [_for_toml(item) for item in schema if item != {"type": "null"}]
    if not isinstance(schema, dict):
        return schema
    if schema.items() >= ANY_DEVICE.items():
        return {"$ref": "#/definitions/any-device"}
    return {
        "anyOf" if key == "oneOf" else key: _for_toml(value)
        for key, value in schema.items()
        if value is not None
    }
