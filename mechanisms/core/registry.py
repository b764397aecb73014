"""Finds mechanisms by name."""

from typing import Any

from gridgames.environment.plug_ins import PlugIns
from gridgames.mechanisms.core.mechanism import Mechanism

ENTRY_POINT_GROUP = "gridgames.mechanisms"

MECHANISMS = PlugIns[Any](ENTRY_POINT_GROUP, Mechanism, "mechanism.name")


def register_mechanism(name: str, mechanism: type[Mechanism[Any]]) -> None:
    """Make a mechanism known to this process without packaging it, as in a notebook."""
    MECHANISMS.registered[name] = mechanism


def mechanism_names() -> list[str]:
    return MECHANISMS.names()


def find_mechanism(name: str) -> type[Mechanism[Any]]:
    return MECHANISMS.find(name)
