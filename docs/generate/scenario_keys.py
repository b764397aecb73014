"""Writes docs/reference/scenario-keys.md from the settings of the built-in mechanisms.

python docs/generate/scenario_keys.py
"""

import json
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from gridgames.agents.devices.registry import DEVICES
from gridgames.agents.devices.registry import ENTRY_POINT_GROUP as DEVICE_GROUP
from gridgames.environment.distributions import Lognormal, Normal, Uniform
from gridgames.environment.markets.tariff import FactorAndMargin
from gridgames.environment.settings import NonNegative
from gridgames.environment.sources import DailySeries, FileOptions, LogSource, SeriesFile
from gridgames.mechanisms import IterationSettings, Scenario
from gridgames.mechanisms.core.registry import ENTRY_POINT_GROUP, find_mechanism
from gridgames.mechanisms.general.game import GeneralMechanism
from gridgames.mechanisms.general.settings import CastScenario

PAGE = Path(__file__).parents[1] / "reference/scenario-keys.md"
INTRODUCTION = """\
# Scenario keys

<!-- Written by `python docs/generate/scenario_keys.py`. Edit the settings' docstrings instead. -->

This page lists every key that a scenario may have. A scenario is a TOML file, and
`gridgames init NAME` writes one to start from. With the JSON Schema from
[`gridgames schema`](commands.md#schema), an editor completes the keys as you type.

Keys stand here in the dotted form that `--set` and `--vary` take. `N` is an index from 0 into a
list of tables, which a file writes as `[[fleet.group]]`. A key is *required* only if its table is
there. A mechanism's section adds to the keys of every scenario, and repeats those whose default it
changes.

A **series** is one number, a list that covers the horizon evenly, a
[daily shape](#daily-shapes) or a [file](#series-files). A **distribution** is one number, a list to
choose from evenly, or one of [three tables](#distributions). A price given as
[`{ factor, margin }`](#prices-tied-to-the-market) takes either key or both.
"""
ANY_CAST = "The four [general mechanisms](../models/casts.md) that follow share these keys."
FIRST = ("retail-pricing", "time-of-use")
TYPES = {"integer": "whole number", "string": "text", "boolean": "true or false", "object": "table"}
LIMITS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}

Schema = dict[str, Any]


class Common(Scenario):
    mechanism: IterationSettings
    """Which game is played, and how."""


class Tied(FactorAndMargin):
    factor: NonNegative = 1.0
    """Times the market price."""
    margin: float = 0.0
    """Added after that."""


def schema_of(model: type[BaseModel]) -> Schema:
    """Its JSON schema, with every reference written out."""
    root = model.model_json_schema()

    def resolved(node: Any) -> Any:
        if isinstance(node, list):
            return [resolved(item) for item in node]
        if not isinstance(node, dict):
            return node
        own = {key: resolved(item) for key, item in node.items() if key not in ("$ref", "$defs")}
        if "$ref" in node:
            table = resolved(root["$defs"][node["$ref"].rpartition("/")[2]])
            return table | {"description": ""} | own
        return own

    return resolved(root)


def forms(schema: Schema) -> list[Schema]:
    """The members of a union, without None."""
    members = schema.get("anyOf") or schema.get("oneOf")
    if members is None:
        return [] if schema.get("type") == "null" else [schema]
    return [form for member in members for form in forms(member)]


def table_in(schema: Schema) -> tuple[str, Schema] | None:
    """The table that a key holds, and what leads from the key to the table's own keys."""
    match forms(schema):
        case [{"properties": _} as table]:
            return ".", table
        case [{"items": {"properties": _} as table}]:
            return ".N.", table
    return None


def describe(schema: Schema) -> str:
    members = forms(schema)
    if tied := [member for member in members if member.get("title") == "FactorAndMargin"]:
        members = [it for it in members if it.get("title") not in ("Factor", "Margin")]
    titles = {member.get("title") for member in members}
    if {"DailySeries", "SeriesFile"} <= titles:
        return " or ".join(["series", *map(describe_form, tied)])
    if {"Normal", "Lognormal"} <= titles:
        return "distribution"
    if nested := table_in(schema):
        return "table" if nested[0] == "." else "list of tables"
    return " or ".join(dict.fromkeys(map(describe_form, members)))


def describe_form(form: Schema) -> str:
    if "enum" in form or "const" in form:
        return ", ".join(f"`{choice}`" for choice in form.get("enum") or [form["const"]])
    if "properties" in form:
        return f"`{{ {', '.join(form.get('required') or form['properties'])} }}`"
    if form["type"] == "array":
        return "list"
    name = form.get("format") or TYPES.get(form["type"], form["type"])
    limits = [f"{sign} {form[key]:,}" for key, sign in LIMITS.items() if key in form]
    return f"{name} {', '.join(limits)}".strip().replace(f"{2**63:,}", "2⁶³")


def default_of(schema: Schema, required: bool) -> str:
    default = schema.get("default")
    if required or default is None or default == [] or table_in(schema):
        return "*required*" if required else ""
    if isinstance(default, dict):
        return f"`{{ {', '.join(f'{key} = {value}' for key, value in default.items())} }}`"
    return f"`{json.dumps(default, ensure_ascii=False)}`"


class Reference:
    """Lists each key once. A table that has been listed before is linked to."""

    def __init__(self) -> None:
        self._listed = [(schema_of(SeriesFile)["properties"], "a [series file](#series-files)")]

    def section(
        self, heading: str, models: list[type[BaseModel]], known: Schema, about: str = ""
    ) -> str:
        """Keys that `known` has in the same form are left out."""
        self._heading, self._anchor = heading, heading.lower().replace(" ", "-")
        rows = [row for model in models for row in self._rows(schema_of(model), "", known)]
        lines = ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
        lines += [
            "| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows
        ]
        return "\n\n".join(filter(None, [f"## {heading}", about, "\n".join(lines)])) + "\n"

    def _rows(self, table: Schema, path: str, known: Schema) -> Iterator[list[str]]:
        for name, schema in table["properties"].items():
            shared = known.get("properties", {}).get(name, {})
            if schema == shared or (shared and schema == shared | {"description": ""}):
                continue
            key, meaning = path + name, " ".join(schema.get("description", "").split())
            required = name in table.get("required", ())
            row = [f"`{key}`", describe(schema), default_of(schema, required)]
            if (nested := table_in(schema)) is None:
                yield [*row, meaning]
                continue
            step, inner = nested
            keys = inner["properties"]
            if earlier := next((link for seen, link in self._listed if seen == keys), None):
                yield [*row, f"{meaning} Has the keys of {earlier}.".strip()]
                continue
            self._listed.append((keys, f"`{key}` in [{self._heading}](#{self._anchor})"))
            if set(LogSource.model_fields) <= set(keys):
                shared = schema_of(LogSource)
                meaning += " Also takes the keys of a [charging log](#charging-logs)."
            if meaning or not shared:  # Else it only adds keys to a table of every scenario.
                yield [*row, meaning.strip()]
            yield from self._rows(inner, key + step, shared)


def purpose(plug_in: type) -> str:
    return (plug_in.__doc__ or "").strip().partition("\n")[0]


def page() -> str:
    entries = distribution("gridgames").entry_points
    names = sorted(entries.select(group=ENTRY_POINT_GROUP).names)
    general = [name for name in names if issubclass(find_mechanism(name), GeneralMechanism)]
    published = sorted(set(names) - set(general), key=lambda name: (name not in FIRST, name))
    reference, common, options = Reference(), schema_of(Common), schema_of(FileOptions)
    cast = schema_of(CastScenario)

    def game(name: str, known: Schema) -> str:
        mechanism = find_mechanism(name)
        return reference.section(name, [mechanism.Settings], known, purpose(mechanism))

    def device(kind: str) -> str:
        model = DEVICES.find(kind)
        return "#" + reference.section(f"kind {kind}", [model], {}, purpose(model))

    sections = [
        reference.section("Every scenario", [Common], {}),
        reference.section("Any cast", [CastScenario], common, ANY_CAST),
        *(game(name, cast) for name in general),
        "## Devices\n\nEach is a table in `participant.N.device` or `seller.N.device`.\n",
        *map(device, sorted(entries.select(group=DEVICE_GROUP).names)),
        *(game(name, common) for name in published),
        reference.section("Daily shapes", [DailySeries], {}),
        reference.section("Series files", [SeriesFile], options),
        reference.section("Charging logs", [LogSource], options),
        reference.section("Any series file or charging log", [FileOptions], {}),
        reference.section("Distributions", [Normal, Lognormal, Uniform], {}),
        reference.section("Prices tied to the market", [Tied], {}),
    ]
    return "\n".join([INTRODUCTION, *sections])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
