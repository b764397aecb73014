"""One cast as a scenario for each general mechanism that has what it needs."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal, get_args, get_origin

from gridgames.environment.errors import InputError, suggest
from gridgames.experiments.scenarios.loading import ScenarioSource, load_scenario
from gridgames.mechanisms.core.registry import find_mechanism, mechanism_names
from gridgames.mechanisms.general.game import GeneralMechanism
from gridgames.mechanisms.general.settings import CastScenario

ORDER = ("clearing-price", "load-price", "posted-price", "bargaining")
PREFIX = "mechanism."


def variants(
    source: ScenarioSource, overrides: Mapping[str, Any]
) -> tuple[CastScenario, dict[str, dict[str, Any]]]:
    """The cast, and a `[mechanism]` table for each. A key goes to those that can honour it."""
    if "mechanism.name" in overrides:
        raise InputError("mechanism.name", "compare sets this key itself", "Leave it out.")
    cast = load_scenario(source, {k: v for k, v in overrides.items() if not k.startswith(PREFIX)})
    if not isinstance(cast, CastScenario):
        cause = f"{cast.mechanism.name} is a closed game, whose agents no other mechanism can play"
        remedy = (
            "Describe a cast with [[participant]]; `gridgames init energy-community` writes one."
        )
        raise InputError("mechanism.name", cause, remedy)
    keys = cast.mechanism.model_dump(exclude_unset=True, exclude={"name"})
    keys |= {k.removeprefix(PREFIX): v for k, v in overrides.items() if k.startswith(PREFIX)}
    fields = {name: _fields(name) for name in _suited(cast)}
    tables = {
        name: {"name": name, **{k: v for k, v in keys.items() if _takes(own, k, v)}}
        for name, own in fields.items()
    }
    for key, value in keys.items():
        if value is not None and not any(key in table for table in tables.values()):
            known = {name for own in fields.values() for name in own}
            cause = f"none of {', '.join(tables)} takes {key} = {value!r}"
            raise InputError(PREFIX + key, cause, "" if key in known else suggest(key, known))
    return cast, tables


def _suited(cast: CastScenario) -> list[str]:
    names = []
    for name in dict.fromkeys([*ORDER, *mechanism_names()]):
        with suppress(InputError):  # A broken plug-in is no reason not to compare the others.
            mechanism = find_mechanism(name)
            if issubclass(mechanism, GeneralMechanism) and mechanism.suits(cast):
                names.append(name)
    return names


def _fields(name: str) -> dict[str, Any]:
    section: Any = find_mechanism(name).Settings.model_fields["mechanism"].annotation
    fields = {key: field.annotation for key, field in section.model_fields.items()}
    return fields | {"rule": Literal[tuple(section.offered_rules())]}


def _takes(fields: Mapping[str, Any], key: str, value: Any) -> bool:
    if key not in fields or value is None:
        return False
    return get_origin(fields[key]) is not Literal or value in get_args(fields[key])
