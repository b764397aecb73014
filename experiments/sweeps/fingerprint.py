"""Tells when a user's class has changed, so that a resumed sweep does not mix two of them."""

import hashlib
import pickle
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_INSTALLED = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]


def is_local(module: str) -> bool:
    """Whether it is the user's own file, script or notebook, and not an installed package."""
    if module.partition(".")[0] in ("gridgames", *sys.stdlib_module_names):
        return False
    if module == "__main__":  # An installed program, such as a debugger, may have started it.
        return True
    file = Path(getattr(sys.modules.get(module), "__file__", None) or "")
    return not any(map(file.is_relative_to, _INSTALLED))


def fingerprint(own: type) -> str:
    """Of its code, and of all the values and local code that this names."""
    return hashlib.sha256("\n".join(_contents(own, {})).encode()).hexdigest()[:16]


def _contents(value: Any, seen: dict[int, Any]) -> Iterator[str]:
    if isinstance(value, bool | int | float | str | bytes | None):
        yield repr(value)
    elif isinstance(value, tuple) or id(value) not in seen:
        seen[id(value)] = value  # It is kept, so that no other value gets its id.
        for part in _parts(value):
            yield from _contents(part, seen)


def _parts(value: Any) -> list[Any]:
    if isinstance(value, property | cached_property | staticmethod | classmethod):
        return [getattr(value, name, None) for name in ("fget", "func", "__func__")]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, FunctionType | type):
        return _definition(value) if is_local(value.__module__ or "") else [value.__qualname__]
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, list | tuple | set | frozenset):
        return list(value) if isinstance(value, list | tuple) else sorted(value, key=repr)
    if is_local(type(value).__module__) and hasattr(value, "__dict__"):
        return [type(value), vars(value)]
    with suppress(Exception):
        return [pickle.dumps(value)]
    return []


def _definition(value: FunctionType | type) -> list[Any]:
    if isinstance(value, type):
        members = sorted(vars(value).items())
        own = [(n, it) for n, it in members if n == "__init__" or not n.startswith("__")]
        # A device's defaults are kept by pydantic, and its other attributes differ by process.
        if fields := getattr(value, "__pydantic_fields__", None):
            own = [(n, it) for n, it in own if not n.startswith(("_abc", "model_"))]
            own += [(name, repr(field.default)) for name, field in fields.items()]
        return [*value.__bases__, *own]
    names = sorted(_names(value.__code__))
    named = [value.__globals__.get(name) for name in names]
    modules = [it for it in named if isinstance(it, ModuleType) and is_local(it.__name__)]
    named += [vars(module).get(name) for module in modules for name in names]
    for cell in value.__closure__ or ():
        with suppress(ValueError):  # Its variable has no value yet.
            named.append(cell.cell_contents)
    return [value.__code__, value.__defaults__, value.__kwdefaults__, *named]


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)
