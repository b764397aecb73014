"""Lets the runs of one study that a process plays share what does not depend on the play."""

from collections.abc import Hashable
from functools import lru_cache
from typing import Any


def shared_work(world: Hashable | None) -> dict[Hashable, Any] | None:
    """For `GameModel`. `world` is the same for runs that differ only in how they are iterated."""
    return None if world is None else _of_world(world)


@lru_cache(maxsize=2)
def _of_world(world: Hashable) -> dict[Hashable, Any]:
    return {}
