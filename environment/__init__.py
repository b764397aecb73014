"""The physical and market world, with no strategy in it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gridgames.environment.errors import InfeasibleError, InputError, SolverError
from gridgames.environment.horizon import Horizon
from gridgames.environment.settings import Section
from gridgames.environment.sources import Series

if TYPE_CHECKING:
    from gridgames.environment.files.frames import read_series, read_sessions

__all__ = [
    "Horizon",
    "InfeasibleError",
    "InputError",
    "Section",
    "Series",
    "SolverError",
    "read_series",
    "read_sessions",
]


def __getattr__(name: str) -> Any:
    """The readers are imported on first use, because they need pandas."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.files.frames"), name)


def __dir__() -> list[str]:
    return __all__
