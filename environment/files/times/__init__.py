"""When each row of a table starts and ends: dates, clocks, zones and durations."""

from gridgames.environment.files.times.clock import (
    SITE_ZONE,
    Clock,
    check_no_clock_change,
    find_clock,
)
from gridgames.environment.files.times.counted_clocks import finer_column, is_decimal_clock
from gridgames.environment.files.times.durations import length_unit, read_durations
from gridgames.environment.files.times.layouts import reshaped
from gridgames.environment.files.times.row_times import (
    Times,
    columns_for,
    read_times,
    stamps_have_offsets,
    stated_zone,
    zone_in_column,
)
from gridgames.environment.files.times.time_columns import (
    Moment,
    Role,
    chosen_moment,
    find_moments,
    lasts,
    role_of,
    stamps_of,
)
from gridgames.environment.files.times.zones import (
    iso,
    offsets_of_utc,
    offsets_of_wall,
    readable,
    winter_offset,
)

__all__ = [
    "SITE_ZONE",
    "Clock",
    "Moment",
    "Role",
    "Times",
    "check_no_clock_change",
    "chosen_moment",
    "columns_for",
    "find_clock",
    "find_moments",
    "finer_column",
    "is_decimal_clock",
    "iso",
    "lasts",
    "length_unit",
    "offsets_of_utc",
    "offsets_of_wall",
    "read_durations",
    "read_times",
    "readable",
    "reshaped",
    "role_of",
    "stamps_have_offsets",
    "stamps_of",
    "stated_zone",
    "winter_offset",
    "zone_in_column",
]
