"""Tables whose slots run across the columns, or that have no times, brought to a row per slot."""

from gridgames.environment.files.times.layouts.reshaping import reshaped

__all__ = ["reshaped"]
