"""Finds mechanisms by name. The built-in ones arrive by entry point, like anyone else's."""

from functools import cache
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Any

from gridgames.environment.errors import InputError, suggest
from gridgames.mechanisms.core.mechanism import Mechanism

ENTRY_POINT_GROUP = "gridgames.mechanisms"

_registered: dict[str, type[Mechanism[Any]]] = {}


def register_mechanism(name: str, mechanism: type[Mechanism[Any]]) -> None:
    """Make a mechanism known to this process without packaging it, as in a notebook."""
    _registered[name] = mechanism


def mechanism_names() -> list[str]:
    return sorted({*_registered, *_installed()})


def find_mechanism(name: str) -> type[Mechanism[Any]]:
    """Only the named plug-in is imported, so a broken one does no harm to the others."""
    if name in _registered:
        return _registered[name]
    targets = sorted(_installed().get(name, ()))
    if not targets:
        remedy = suggest(name, mechanism_names())
        raise InputError("mechanism.name", f"no mechanism called {name!r} is installed", remedy)
    if len(targets) > 1:
        cause = f"{' and '.join(targets)} both claim the name {name!r}"
        raise InputError("mechanism.name", cause, "Uninstall one of them.")
    try:
        mechanism = resolve_name(targets[0])
        if not (isinstance(mechanism, type) and issubclass(mechanism, Mechanism)):
            raise TypeError("it is not a subclass of Mechanism")
    except (Exception, SystemExit) as error:
        raise InputError(
            "mechanism.name",
            f"the plug-in {name!r} ({targets[0]}) is broken: {type(error).__name__}: {error}",
            "Repair or uninstall its package.",
        ) from error
    return mechanism


@cache
def _installed() -> dict[str, set[str]]:
    targets: dict[str, set[str]] = {}
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        targets.setdefault(entry.name, set()).add(entry.value)
    return targets
