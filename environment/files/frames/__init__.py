"""A charging log or a time series as a DataFrame."""

from gridgames.environment.files.frames.reading import FrameAndReading, read_series, read_sessions

__all__ = ["FrameAndReading", "read_series", "read_sessions"]
