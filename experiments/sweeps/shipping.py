"""Takes a user's agent classes to worker processes, and tells when they have been changed."""

import hashlib
import io
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import cloudpickle
import numpy as np

from gridgames.environment.errors import InputError
from gridgames.mechanisms.core.agent_classes import Agents


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, cached_property):  # Before Python 3.12 it holds a lock.
            return cached_property, (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)


def pickled(value: Any, agents: Agents) -> bytes:
    """Classes that are not installed go with their code, as a worker may not find their file."""
    modules = {sys.modules.get(cls.__module__) for own in agents.values() for cls in _local(own)}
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
        if not agents:
            raise
        cause = f"the classes cannot be sent to a worker ({type(error).__name__}: {error})"
        raise InputError("agents", cause, "Define them in a module that workers import.") from error


def fingerprint(own: type) -> str:
    """Of its methods and its plain attributes, and of the plain values that the methods name."""
    parts = [
        part
        for cls in _local(own)
        for name, member in sorted(vars(cls).items())
        if name == "__init__" or not name.startswith("__")
        for part in (name, *_contents(member, set()))
    ]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


def _dumps(value: Any) -> bytes:
    _Pickler(file := io.BytesIO()).dump(value)
    return file.getvalue()


def _local(own: type) -> Iterator[type]:
    """The class, and those of its bases that are not installed."""
    installed = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    for cls in own.__mro__[:-1]:
        file = Path(getattr(sys.modules.get(cls.__module__), "__file__", None) or "")
        if not (
            cls.__module__.startswith("gridgames.") or any(map(file.is_relative_to, installed))
        ):
            yield cls


def _contents(value: Any, seen: set[int]) -> Iterator[str]:
    if isinstance(value, property | cached_property | staticmethod | classmethod):
        value = next(filter(None, (getattr(value, n, None) for n in ("fget", "func", "__func__"))))
    inner: list[Any] = []
    if isinstance(value, bool | int | float | str | bytes | np.number | None):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield repr(value.tolist())
    elif isinstance(value, CodeType):
        inner = [value.co_code, value.co_names, value.co_consts]
    elif isinstance(value, FunctionType) and id(value) not in seen:
        seen.add(id(value))
        own = [value.__globals__.get(name) for name in value.__code__.co_names]
        own = [it for it in own if getattr(it, "__module__", value.__module__) == value.__module__]
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        inner = [value.__code__, value.__defaults__, *cells, *own]
    elif isinstance(value, dict):
        inner = list(value.items())
    elif isinstance(value, list | tuple | set | frozenset):
        inner = list(value) if isinstance(value, list | tuple) else sorted(value, key=repr)
    for each in inner:
        yield from _contents(each, seen)
