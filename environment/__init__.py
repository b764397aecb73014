"""The physical and market world, with no strategy in it."""

from gridgames.environment.errors import InfeasibleError, InputError, SolverError
from gridgames.environment.horizon import Horizon
from gridgames.environment.settings import Section
from gridgames.environment.sources import Series

__all__ = [
    "Horizon",
    "InfeasibleError",
    "InputError",
    "Section",
    "Series",
    "SolverError",
]
