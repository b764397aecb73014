"""Takes a user's agents, devices and update rules to worker processes."""

import io
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from functools import cached_property
from typing import Any

import cloudpickle

from gridgames.agents.devices.device import Device
from gridgames.agents.devices.registry import DEVICES
from gridgames.environment.errors import InputError
from gridgames.experiments.scenarios.overrides import map_leaves
from gridgames.experiments.sweeps.fingerprint import is_local
from gridgames.mechanisms.core.update_rules import UpdateRule
from gridgames.mechanisms.core.update_rules.registry import BUILT_IN, RULES


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, cached_property):  # Before Python 3.12 it holds a lock.
            return cached_property, (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)


def registered_devices(table: Mapping[str, Any]) -> dict[str, type[Device]]:
    """Those of this process that a scenario names."""
    leaves: list[Any] = []
    map_leaves(table, leaves.append)
    return {kind: own for kind, own in DEVICES.registered.items() if kind in leaves}


def registered_rules(names: Iterable[str]) -> dict[str, type[UpdateRule]]:
    """Those of these that this process has registered."""
    own = RULES.registered.keys() - BUILT_IN.keys()
    return {name: RULES.registered[name] for name in names if name in own}


def pickled(value: Any, classes: Collection[type]) -> bytes:
    """Classes that are not installed go with their code, as a worker may not find their file."""
    modules = {sys.modules.get(cls.__module__) for own in classes for cls in _local(own)}
    known = cloudpickle.list_registry_pickle_by_value()
    with suppress(Exception), ExitStack() as stack:
        for module in filter(None, modules):
            if module.__name__ not in known:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return _dumps(value)
    try:
        return _dumps(value)
    except Exception as error:
        if not classes:
            raise
        cause = f"the classes cannot be sent to a worker ({type(error).__name__}: {error})"
        raise InputError("agents", cause, "Define them in a module that workers import.") from error


def _dumps(value: Any) -> bytes:
    _Pickler(file := io.BytesIO()).dump(value)
    return file.getvalue()


def _local(own: type) -> Iterator[type]:
    """The class, and those of its bases that are not installed."""
    return (cls for cls in own.__mro__ if is_local(cls.__module__))
