"""Changes to a scenario by dotted key, as `--set` makes them."""

import copy
import tomllib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from gridgames.agents.devices.device import Device
from gridgames.agents.devices.registry import kind_of
from gridgames.environment.errors import InputError
from gridgames.environment.pandas_data import as_setting
from gridgames.environment.settings import Section
from gridgames.environment.stand_ins import is_pandas_like


def parse_value(text: str) -> Any:
    """A TOML value; a bare word is a string."""
    try:
        table = tomllib.loads(f"value = {text}")
    except (tomllib.TOMLDecodeError, RecursionError):
        return text.strip()
    return table["value"] if len(table) == 1 else text


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    overrides = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(
                f"--set {assignment}",
                "this is not key=value",
                "Write it like --set storage.capacity_kwh=6000.",
            )
        overrides[key.strip()] = parse_value(text)
    return overrides


def apply_overrides(table: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A changed copy. A list item is addressed by its index; the value None removes a key."""
    changed = copy.deepcopy(dict(table))
    for key, value in overrides.items():
        *path, last = key.split(".")
        parent: Any = changed
        for part, following in zip(path, [*path, last][1:], strict=True):
            parent = _descend(parent, _address(parent, part, key), following)
        address = _address(parent, last, key)
        if value is not None:
            parent[address] = plain_value(value, key)
        elif isinstance(parent, list) or address in parent:
            del parent[address]
    return changed


def map_leaves(value: Any, change: Callable[[Any], Any]) -> Any:
    """A copy of nested tables and lists, with every plain value changed."""
    if isinstance(value, Mapping):
        return {key: map_leaves(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [map_leaves(item, change) for item in value]
    return change(value)


def _descend(parent: Any, address: Any, following: str) -> Any:
    child = parent[address] if isinstance(parent, list) else parent.get(address)
    # A number or a list gives way to a table, as in `tariff.floor.margin=0.1`.
    if not isinstance(child, dict) and not (isinstance(child, list) and _holds(child, following)):
        child = parent[address] = {}
    return child


def _holds(items: list[Any], following: str) -> bool:
    return following.lstrip("-").isdecimal() or any(isinstance(item, dict) for item in items)


def _address(parent: Any, part: str, key: str) -> Any:
    if not isinstance(parent, list):
        return part
    if not part.isdecimal() or int(part) >= len(parent):
        raise InputError(
            key,
            f"'{part}' is not an item of a list of {len(parent)}",
            f"Use an index from 0 to {len(parent) - 1}, or set the whole list.",
        )
    return int(part)


def plain_value(value: Any, key: str = "") -> Any:
    """NumPy and pandas values and tuples as the plain types that a TOML file would give."""
    if is_pandas_like(value):
        return as_setting(key, value)
    if isinstance(value, Device):
        value = {"kind": kind_of(value), **value.model_dump(exclude_unset=True)}
    elif isinstance(value, Section):
        value = value.model_dump(exclude_unset=True)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [plain_value(item, f"{key}.{index}") for index, item in enumerate(value)]
    if isinstance(value, Mapping):
        return {
            name: plain_value(item, f"{key}.{name}".lstrip(".")) for name, item in value.items()
        }
    return value
