"""A table as a time series, and its values on a horizon's slots."""

from gridgames.environment.files.series.resampling import resample
from gridgames.environment.files.series.time_series import TimeSeries, read_series
from gridgames.environment.files.series.units import unit_for

__all__ = ["TimeSeries", "read_series", "resample", "unit_for"]
